pct_library(pct_packing HEADERS actor SOURCES env/*.c policy/*.c pack/*.c USES pct_common PkgConfig::READERS)
set_source_files_properties(policy/measures.c PROPERTIES COMPILE_OPTIONS "-ffinite-math-only;-fno-signed-zeros")
file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/results/models/*.h5)
pct_embed(pct_packing pct_shipped_models actor/pack/models.h pct_shipped_model ${models})

pct_library(pct_actor HEADERS actor SOURCES *.c USES pct_packing pct_wire OpenMP::OpenMP_C)

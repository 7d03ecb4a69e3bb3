pct_library(pct_packing HEADERS actor SOURCES env/*.c policy/*.c policy/descriptors/*.c pack/*.c pack/orders/*.c
  USES pct_common PkgConfig::READERS)
set_source_files_properties(policy/measures.c policy/prospects.c
  PROPERTIES COMPILE_OPTIONS "-ffinite-math-only;-fno-signed-zeros")
file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/results/models/*.h5)
pct_embed(pct_packing pct_shipped_models actor/pack/models.h pct_shipped_model ${models})

if(PCT_PROGRAM)
  pct_library(pct_actor HEADERS actor SOURCES *.c USES pct_packing pct_wire OpenMP::OpenMP_C)
endif()

# libpct is the same objects that the program uses, with only the names of pct.h visible.
add_library(libpct SHARED $<TARGET_OBJECTS:pct_packing>)
add_library(pct::pct ALIAS libpct)
set_target_properties(libpct PROPERTIES OUTPUT_NAME pct EXPORT_NAME pct VERSION ${PROJECT_VERSION} SOVERSION 0
  PUBLIC_HEADER ${CMAKE_CURRENT_SOURCE_DIR}/pack/pct.h)
configure_file(pack/pct.h ${PROJECT_BINARY_DIR}/include/public/pct.h COPYONLY)
target_include_directories(libpct INTERFACE $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include/public>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(libpct PRIVATE pct_common PkgConfig::READERS)
target_link_options(libpct PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)

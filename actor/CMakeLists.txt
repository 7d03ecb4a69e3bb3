# One target for each folder. It sees its own headers and those of what it uses.
add_library(pct_interface INTERFACE)
pct_export_headers(pct_interface actor/include)
pct_library(pct_env HEADERS actor/env SOURCES env/*.c USES pct_interface pct_common)
pct_library(pct_input HEADERS actor/input SOURCES input/*.c USES pct_interface pct_common found::jansson found::zip found::expat)
pct_embed(pct_input pct_vocabularies actor/input/vocabulary.h pct_embedded_text
  ${CMAKE_CURRENT_SOURCE_DIR}/input/vocabulary.txt)
pct_library(pct_policy HEADERS actor/policy SOURCES policy/*.c policy/descriptors/*.c USES pct_env)
pct_library(pct_value HEADERS actor/value SOURCES value/*.c USES pct_policy)
pct_library(pct_search HEADERS actor/search SOURCES search/*.c USES pct_value)
pct_library(pct_planner HEADERS actor/planner SOURCES planner/*.c USES pct_search)
pct_library(pct_depth HEADERS actor/depth SOURCES depth/*.c USES pct_input found::png)
pct_library(pct_pack HEADERS actor/pack SOURCES pack/*.c USES pct_planner pct_depth)
pct_library(pct_flags HEADERS actor/flags SOURCES flags/*.c USES pct_pack)
pct_library(pct_research HEADERS actor/research SOURCES research/*.c USES pct_flags)
if(PCT_PROGRAM)
  pct_library(pct_rollout HEADERS actor/rollout SOURCES rollout/episode.c rollout/step.c rollout/value_step.c
    USES pct_search)
  pct_library(pct_actor HEADERS actor/rollout SOURCES rollout/actor.c USES pct_rollout pct_wire OpenMP::OpenMP_C)
endif()

set_source_files_properties(policy/measures.c policy/prospects.c value/probes.c value/inputs.c value/places.c
  value/glance.c value/outlook.c
  PROPERTIES COMPILE_OPTIONS "-ffinite-math-only;-fno-signed-zeros")
file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/results/models/*.h5)
pct_embed(pct_policy pct_shipped_models actor/policy/models.h pct_shipped_model ${models})

# libpct is the same objects that the program uses, with only the names of its public headers visible.
add_library(libpct SHARED $<TARGET_OBJECTS:pct_pack> $<TARGET_OBJECTS:pct_flags> $<TARGET_OBJECTS:pct_research>)
add_library(pct::pct ALIAS libpct)
set_target_properties(libpct PROPERTIES OUTPUT_NAME pct EXPORT_NAME pct VERSION ${PROJECT_VERSION} SOVERSION 0
  PUBLIC_HEADER "${CMAKE_CURRENT_SOURCE_DIR}/include/pct.h;${CMAKE_CURRENT_SOURCE_DIR}/include/pct_research.h")
target_include_directories(libpct INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(libpct PRIVATE pct_planner pct_depth)
target_link_options(libpct PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)

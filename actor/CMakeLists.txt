# One target for each folder. It sees its own headers and those of what it uses.
add_library(pct_interface INTERFACE)
pct_export_headers(pct_interface actor/include)
pct_library(pct_env HEADERS actor/env SOURCES env/*.c USES pct_interface pct_common)
pct_library(pct_policy HEADERS actor/policy USES pct_env
  SOURCES policy/*.c policy/pointer/*.c policy/pointer/descriptors/*.c policy/value/*.c)
pct_library(pct_search HEADERS actor/search SOURCES search/*.c USES pct_policy)
pct_library(pct_planner HEADERS actor/planner SOURCES planner/*.c USES pct_env)
pct_library(pct_pack HEADERS actor/pack SOURCES pack/*.c USES pct_search pct_planner pct_depth)
if(PCT_PROGRAM)
  pct_library(pct_rollout HEADERS actor/rollout SOURCES rollout/episode.c rollout/step.c rollout/value_step.c
    USES pct_policy)
  pct_library(pct_actor HEADERS actor/rollout SOURCES rollout/actor.c USES pct_rollout pct_wire OpenMP::OpenMP_C)
endif()
set_source_files_properties(policy/measures.c policy/pointer/prospects.c policy/value/probes.c policy/value/inputs.c
  policy/value/places.c policy/value/scout.c policy/value/box_forecast.c policy/value/bearing.c policy/value/strain.c
  PROPERTIES COMPILE_OPTIONS "-ffinite-math-only;-fno-signed-zeros")

file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/results/models/*.h5)
pct_embed(pct_policy pct_shipped_models actor/policy/models.h pct_shipped_model ${models})

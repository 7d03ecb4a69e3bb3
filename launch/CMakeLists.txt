pct_library(pct_flags HEADERS launch/flags SOURCES flags/*.c USES pct_results)
pct_library(pct_gym HEADERS launch/gym SOURCES gym/*.c USES pct_flags)

# libpct is the same objects that the program uses, with only the names of its public headers visible.
set(public ${PROJECT_SOURCE_DIR}/actor/include)
add_library(libpct SHARED $<TARGET_OBJECTS:pct_pack> $<TARGET_OBJECTS:pct_flags> $<TARGET_OBJECTS:pct_gym>)
add_library(pct::pct ALIAS libpct)
set_target_properties(libpct PROPERTIES OUTPUT_NAME pct EXPORT_NAME pct VERSION ${PROJECT_VERSION} SOVERSION 0
  PUBLIC_HEADER "${public}/pct.h;${public}/pct_research.h")
target_include_directories(libpct INTERFACE $<BUILD_INTERFACE:${public}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(libpct PRIVATE pct_results pct_search pct_planner pct_depth)
target_link_options(libpct PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)

if(PCT_PROGRAM)
  file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
  set(commit ${CMAKE_CURRENT_BINARY_DIR}/commit.c)
  add_custom_target(pct_commit BYPRODUCTS ${commit} VERBATIM COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR}
    -DOUTPUT=${commit} -P ${CMAKE_CURRENT_SOURCE_DIR}/cli/commit.cmake)
  add_executable(pct ${sources} ${commit})
  add_dependencies(pct pct_commit)
  pct_export_headers(pct launch)
  target_link_libraries(pct PRIVATE pct_flags pct_actor pct_learner pct_results pct_mpi)

  add_executable(place_boxes examples/place_boxes.c)
  target_link_libraries(place_boxes PRIVATE pct_options pct::pct)
  add_subdirectory(python)
endif()

if(NOT SKBUILD)
  add_subdirectory(install)
endif()

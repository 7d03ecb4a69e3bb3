if(PCT_PROGRAM)
  file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
  add_executable(pct ${sources})
  pct_export_headers(pct launch)
  target_link_libraries(pct PRIVATE pct_flags pct_actor pct_learner pct_results pct_mpi)

  add_executable(place_boxes examples/place_boxes.c)
  target_link_libraries(place_boxes PRIVATE pct_options pct::pct)
  add_subdirectory(python)
endif()

if(NOT SKBUILD)
  add_subdirectory(install)
endif()

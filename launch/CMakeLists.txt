file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
add_executable(pct ${sources})
pct_export_headers(pct launch)
target_link_libraries(pct PRIVATE pct_actor pct_learner pct_results pct_mpi)

install(TARGETS pct)

pct_library(pct_learner HEADERS learner SOURCES *.c variants/*.c
  USES pct_wire found::openblas OpenMP::OpenMP_C ${CMAKE_DL_LIBS})
file(RELATIVE_PATH plugin_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/pct)
target_compile_definitions(pct_learner PRIVATE PCT_PLUGIN_FOLDER="${plugin_folder}")

if(PCT_CUDA)
  add_subdirectory(cuda)
endif()

# The package is its modules, with libpct and the program beside them.
if(SKBUILD)
  set_target_properties(libpct PROPERTIES NO_SONAME ON)
  install(FILES $<TARGET_FILE:libpct> DESTINATION pct RENAME libpct.so)
  install(TARGETS pct DESTINATION pct)
  return()
endif()

# In any other build, links make the same package in the folder `python`, for PYTHONPATH.
set(package ${PROJECT_BINARY_DIR}/python/pct)
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS pct/*.py)
foreach(file ${modules} ${PROJECT_BINARY_DIR}/libpct.so ${PROJECT_BINARY_DIR}/pct)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()

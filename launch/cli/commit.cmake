# Run at each build. It writes OUTPUT only when the commit has changed, so that nothing is rebuilt in vain.
cmake_minimum_required(VERSION 3.22)
if(EXISTS ${SOURCE}/.git)
  execute_process(COMMAND git -C ${SOURCE} describe --always --dirty --abbrev=12 --exclude=*
    OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT "const char pct_source_commit[] = \"@commit@\";\n" @ONLY)

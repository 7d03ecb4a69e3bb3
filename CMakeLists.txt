cmake_minimum_required(VERSION 3.22)
project(pct VERSION 0.1.0 DESCRIPTION "Online 3D bin packing, learned on packing configuration trees" LANGUAGES C)

option(PCT_PROGRAM "Build the program, and not only libpct" ${PROJECT_IS_TOP_LEVEL})
option(PCT_MPI "Let the program train under mpirun" ON)
option(PCT_WERROR "Treat warnings as errors" OFF)
set(PCT_CUDA AUTO CACHE STRING "Build the GPU plug-in: AUTO if there is a CUDA toolkit, ON or OFF")
option(PCT_TESTS "Build the tests" OFF)
set(PCT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined; fuzzer-no-link adds the fuzzers")

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
include(GNUInstallDirs)

include(launch/install/libraries.cmake)

# Results must be the same bit for bit everywhere, so the compiler may not fuse or reorder arithmetic. Nothing reads
# errno after a maths function or traps on a floating-point flag, and saying so lets loops vectorize.
add_library(pct_options INTERFACE)
target_compile_definitions(pct_options INTERFACE _GNU_SOURCE PCT_VERSION="${PROJECT_VERSION}")
target_compile_options(pct_options INTERFACE
  $<$<COMPILE_LANGUAGE:C,CXX>:-ffp-contract=off -fno-math-errno -fno-trapping-math -fopenmp-simd -Wall -Wextra -Wshadow
    -Wno-unused-parameter -Wno-missing-field-initializers $<$<BOOL:${PCT_WERROR}>:-Werror>>
  $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes -Wvla>)
target_compile_options(pct_options INTERFACE $<$<CONFIG:>:-O3>) # For a parent project that names no build type.
target_link_libraries(pct_options INTERFACE m)
if(PCT_SANITIZE)
  target_compile_options(pct_options INTERFACE
    $<$<COMPILE_LANGUAGE:C,CXX>:-fsanitize=${PCT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer>)
  # Loops with checks in them do not vectorize. The end of an empty array is NULL + 0, which Clang alone objects to.
  # Its checks for C++ need a runtime that a C program lacks.
  if(CMAKE_C_COMPILER_ID MATCHES Clang)
    target_compile_options(pct_options INTERFACE -Wno-pass-failed -fno-sanitize=pointer-overflow,function,vptr)
  endif()
  target_compile_definitions(pct_options INTERFACE PCT_SANITIZED)
  target_link_options(pct_options INTERFACE -fsanitize=${PCT_SANITIZE})
endif()

# A folder's headers are reachable only through a link that its target exports. So a file that includes from a folder
# which its own may not use does not compile.
function(pct_export_headers target folder)
  set(root ${PROJECT_BINARY_DIR}/include/${target})
  cmake_path(GET folder PARENT_PATH parent)
  file(MAKE_DIRECTORY ${root}/${parent})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${root}/${folder} SYMBOLIC)
  get_target_property(type ${target} TYPE)
  target_include_directories(${target} INTERFACE ${root})
  if(NOT type STREQUAL INTERFACE_LIBRARY)
    target_include_directories(${target} PRIVATE ${root})
  endif()
endfunction()

# A static library of the C files in some folders.
function(pct_library target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "HEADERS" "SOURCES;USES")
  file(GLOB sources CONFIGURE_DEPENDS ${arg_SOURCES})
  add_library(${target} STATIC ${sources})
  pct_export_headers(${target} ${arg_HEADERS})
  target_link_libraries(${target} PUBLIC pct_options ${arg_USES})
endfunction()

# Builds files into a target as the array `name` of {name, start, end}, which ends with NULLs. A NUL follows each file.
function(pct_embed target name header type)
  set(assembly "")
  set(rows "")
  foreach(path ${ARGN})
    cmake_path(GET path STEM stem)
    string(MAKE_C_IDENTIFIER ${name}_${stem} symbol)
    string(APPEND assembly
      "__asm__(\".pushsection .rodata\\n${symbol}: .incbin \\\"${path}\\\"\\n${symbol}_end: .byte 0\\n.popsection\");\n"
      "extern const unsigned char ${symbol}[] __attribute__((visibility(\"hidden\")));\n"
      "extern const unsigned char ${symbol}_end[] __attribute__((visibility(\"hidden\")));\n")
    string(APPEND rows "{\"${stem}\", ${symbol}, ${symbol}_end}, ")
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}.c)
  file(CONFIGURE OUTPUT ${source} CONTENT "#include \"${header}\"\n@assembly@const ${type} ${name}[] = {@rows@{0}};\n" @ONLY)
  set_source_files_properties(${source} PROPERTIES OBJECT_DEPENDS "${ARGN}")
  target_sources(${target} PRIVATE ${source})
endfunction()

add_subdirectory(common)
add_subdirectory(actor)
if(PCT_PROGRAM)
  add_subdirectory(proto)
  add_subdirectory(learner)
endif()
add_subdirectory(results)
add_subdirectory(launch)
if(PCT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

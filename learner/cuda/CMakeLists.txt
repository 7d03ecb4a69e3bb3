include(CheckLanguage)
check_language(CUDA)
find_package(CUDAToolkit 12.8 QUIET)
if(NOT CMAKE_CUDA_COMPILER OR NOT CUDAToolkit_FOUND)
  message(STATUS "No CUDA toolkit of version 12.8 or later: building without the GPU plug-in")
  return()
endif()

# Code for each generation from Turing to Hopper, and PTX that the driver compiles for later ones.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES 75-real 80-real 90 CACHE STRING "GPU architectures")
endif()
enable_language(CUDA)

file(GLOB sources CONFIGURE_DEPENDS *.cu)
add_library(pct_cuda MODULE ${sources})
set_target_properties(pct_cuda PROPERTIES OUTPUT_NAME pct-cuda PREFIX "" CUDA_STANDARD 17 CUDA_VISIBILITY_PRESET hidden
  INSTALL_RPATH_USE_LINK_PATH ON)
pct_export_headers(pct_cuda learner)
pct_export_headers(pct_cuda common)
target_compile_definitions(pct_cuda PRIVATE PCT_VERSION="${PROJECT_VERSION}")
target_compile_options(pct_cuda PRIVATE -ftz=true -Xcompiler=-Wall -Xptxas=-warn-spills
  $<$<BOOL:${PCT_WERROR}>:-Werror=all-warnings -Xcompiler=-Werror -Xptxas=-Werror>)
target_link_libraries(pct_cuda PRIVATE CUDA::cublas CUDA::cusolver)
target_link_options(pct_cuda PRIVATE LINKER:--no-undefined)
install(TARGETS pct_cuda DESTINATION ${CMAKE_INSTALL_LIBDIR}/pct)

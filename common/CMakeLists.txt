pct_library(pct_common HEADERS common SOURCES base/*.c config/*.c net/*.c net/variants/*.c net/cpu/plain.c
  net/cpu/select.c store/*.c)
target_link_libraries(pct_common PRIVATE found::hdf5 Threads::Threads PUBLIC found::utf8proc)
pct_library(pct_orders HEADERS common SOURCES orders/*.c
  USES pct_common found::jansson found::zip found::expat Iconv::Iconv)
pct_embed(pct_orders pct_vocabularies common/orders/vocabulary.h pct_embedded_text
  ${CMAKE_CURRENT_SOURCE_DIR}/orders/vocabulary.txt)
pct_library(pct_depth HEADERS common SOURCES depth/*.c USES pct_orders found::png)

# One copy of the vector table, for vectors of `lanes` floats.
function(pct_vector_table target variant lanes)
  add_library(pct_vector_${variant} OBJECT ${PROJECT_SOURCE_DIR}/common/net/cpu/vector.c)
  target_compile_definitions(pct_vector_${variant} PRIVATE VARIANT=${variant} LANES=${lanes})
  target_compile_options(pct_vector_${variant} PRIVATE ${ARGN})
  target_link_libraries(pct_vector_${variant} PRIVATE pct_options)
  pct_export_headers(pct_vector_${variant} common)
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:pct_vector_${variant}>)
endfunction()

pct_vector_table(pct_common portable 4)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  pct_vector_table(pct_common avx2 8 -mavx2 -mfma)
  pct_vector_table(pct_common avx512 16 -mavx512f -mfma)
endif()

if(PCT_PROGRAM)
  pct_library(pct_wire HEADERS common SOURCES wire/codec.c wire/rollout.c USES pct_common pct_proto)
  pct_library(pct_mpi HEADERS common SOURCES wire/mpi_launch.c USES pct_common)
  target_compile_definitions(pct_mpi PRIVATE PCT_HAS_MPI=$<BOOL:${PCT_MPI}>)
  if(PCT_MPI)
    find_package(MPI REQUIRED COMPONENTS C)
    target_sources(pct_mpi PRIVATE wire/mpi_link.c)
    target_link_libraries(pct_mpi PRIVATE MPI::MPI_C)
  endif()
endif()

pct_library(pct_common HEADERS common SOURCES base/*.c config/*.c net/*.c net/variants/*.c net/cpu/plain.c
  net/cpu/select.c store/*.c)
target_link_libraries(pct_common PRIVATE PkgConfig::HDF5)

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

pct_library(pct_wire HEADERS common SOURCES wire/codec.c wire/validate.c USES pct_common pct_proto)
pct_library(pct_mpi HEADERS common SOURCES wire/mpi_link.c USES pct_common)
target_link_libraries(pct_mpi PRIVATE MPI::MPI_C)

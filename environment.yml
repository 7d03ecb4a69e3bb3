# Everything that pct needs to build and to run under mpirun, with no root. docs/install.md has the commands.
name: pct
channels:
  - conda-forge
dependencies:
  - c-compiler
  - cmake >=3.22
  - make
  - pkg-config
  - openmpi
  - hdf5
  - protobuf-c
  - libprotobuf
  - openblas
  - jansson
  - libzip
  - expat
  - libpng
  - zlib
  - libiconv
  - libutf8proc

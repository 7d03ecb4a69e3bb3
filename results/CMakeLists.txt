pct_library(pct_results HEADERS results SOURCES *.c USES pct_packing)

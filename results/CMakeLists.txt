pct_library(pct_results HEADERS results SOURCES *.c USES pct_pack)
file(GLOB pages CONFIGURE_DEPENDS pages/*)
pct_embed(pct_results pct_page_files results/pages.h pct_page_file ${pages})

/* A table of cells is written for people, spreadsheets or programs. Users' text stays text in every format. */
#pragma once

#include "common/base/text.h"

typedef enum {
    PCT_FORMAT_TABLE,
    PCT_FORMAT_CSV,
    PCT_FORMAT_JSON,
    PCT_FORMAT_MARKDOWN,
    PCT_FORMAT_LATEX,
    PCT_FORMAT_HTML
} pct_format;

typedef struct {
    int start; /* This is a place in `content`. */
    enum { PCT_CELL_EMPTY, PCT_CELL_TEXT, PCT_CELL_NUMBER } kind;
} pct_cell;

typedef struct {
    const char *const *headings;
    int columns;
    PCT_ARRAY(pct_cell) cells; /* They come row after row. */
    pct_text content;
} pct_table;

void pct_table_text(pct_table *table, const char *text);
void pct_table_empty(pct_table *table);
void pct_table_boolean(pct_table *table, bool value);

/* It writes up to 15 digits, which gives back the decimal that a double was read from. A non-finite value is left
 * empty. */
void pct_table_number(pct_table *table, double value);
void pct_table_rounded(pct_table *table, double value, int decimals);

/* JSON is a list of objects, keyed by the headings. */
void pct_table_write(pct_text *out, const pct_table *table, pct_format format);

/* This writes one row as the members of a JSON object, without its braces. */
void pct_table_write_members(pct_text *out, const pct_table *table, int row);

void pct_table_free(pct_table *table);

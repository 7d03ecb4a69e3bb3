/* A sheet is rows of text cells. CSV, JSON and workbooks all become one, before anyone asks what the columns mean. */
#pragma once

#include "common/base/text.h"
#include "common/orders/order.h"

enum { PCT_MOST_COLUMNS = 1024, PCT_LONGEST_CELL = 32767, PCT_MOST_ROWS = 1100000, PCT_MOST_CELLS = 20000000 };

typedef struct {
    int start; /* This is a place in the sheet's `content`. */
    int16_t column;
    bool is_number : 1;       /* The file says so, and its decimal mark is a point. */
    bool is_uncalculated : 1; /* It is a formula with no stored value. */
    uint8_t unit;             /* Its number format shows this unit, by pct_unit_number. */
} pct_sheet_cell;

typedef struct {
    int line;
    int first, count; /* These give the range of its cells. Empty ones are not kept. */
    int width;        /* This counts the empty ones too. */
} pct_sheet_row;

typedef struct {
    PCT_ARRAY(pct_sheet_row) rows; /* Empty ones are not kept. */
    PCT_ARRAY(pct_sheet_cell) cells;
    pct_text content;
    const char *row_word; /* Messages call a row this: "line", "row" or "box". */
    char separator;       /* A delimited file has one, and any other 0. */
    int hidden_rows;      /* That were left out. */
    pct_sheet_row open;   /* This row is being added. */
} pct_sheet;

/* Blanks around the text are dropped. */
bool pct_sheet_add_cell(pct_sheet *sheet, int column, const char *text, size_t length, bool is_number,
                        pct_error *error);
bool pct_sheet_end_row(pct_sheet *sheet, int line, pct_error *error);

/* It returns NULL if the cell is empty. */
const pct_sheet_cell *pct_sheet_cell_at(const pct_sheet *sheet, const pct_sheet_row *row, int column);

/* It returns "" for NULL. */
const char *pct_sheet_text(const pct_sheet *sheet, const pct_sheet_cell *cell);

void pct_sheet_clear(pct_sheet *sheet);
void pct_sheet_free(pct_sheet *sheet);

/* These are the readers of each format. `wanted` names one sheet or order among several, and may be NULL. */
bool pct_sheet_from_delimited(pct_sheet *sheet, const char *text, pct_error *error);
bool pct_sheet_from_json(pct_sheet *sheet, const char *text, const pct_order_options *options, pct_error *error);
bool pct_sheet_from_workbook(pct_sheet *sheet, const char *bytes, size_t size, const char *wanted, pct_error *error);

/* Gives UTF-8 with no byte-order mark and no NUL, and with LF for every end of line. `encoding` may be NULL. */
bool pct_decode_text(pct_text *text, const char *bytes, size_t size, const char *encoding, pct_error *error);
/* This looks past lines of comment, which JSON forbids, so that the error names them. */
bool pct_looks_like_json(const char *text);

/* Columns, units and the decimal mark are settled for a sheet as a whole, before its rows can be read. */
#pragma once

#include "common/orders/headings.h"

typedef struct {
    pct_order *order;
    const pct_order_options *options;
    pct_sheet sheet;
    pct_columns_found columns;
    const pct_sheet_row *header;      /* It may be NULL. */
    const pct_sheet_row *first, *end; /* These give the range of the rows below it. */
    pct_decimal_mark mark;
    bool has_hundreds[PCT_ROLES]; /* The column has a whole number of three digits, beside which 1.200 could be 1200. */
    const pct_unit *units[3];     /* The file names these first, for each dimension. */
    bool mixed[3];                /* These say whether it names others too. */
    pct_error *error;
    pct_ints own_columns;
    int separating_column;
    double own_bytes; /* The plan would hold this many in its own columns. */
} pct_reader;

/* Set the order, the options, the sheet and the error first. */
bool pct_survey_sheet(pct_reader *reader);

/* Makes one header of the row `header` and its neighbour, if they say more together. */
bool pct_merge_header(pct_reader *reader, int *header);

/* Settles the columns that only their values explain, and refuses any that bears on the plan and is left unused. The
 * sheet must have a header. */
bool pct_account_for_columns(pct_reader *reader);

/* This goes by a column of units. */
const pct_unit *pct_unit_in_row(const pct_reader *reader, const pct_sheet_row *row, pct_dimension dimension);

/* This goes by a cell's number format, if that suits the role. */
static inline const pct_unit *pct_unit_of_format(const pct_sheet_cell *cell, pct_role role) {
    const pct_unit *unit = cell ? pct_unit_numbered(cell->unit) : NULL;
    return unit && unit->dimension == pct_role_dimension(role) ? unit : NULL;
}

/* This name is for messages. */
static inline const char *pct_column_name(const pct_reader *r, pct_role role) {
    return role == PCT_ROLE_GROUP && r->options->reading == PCT_READ_EPISODES ? "episode" : pct_role_name(role);
}

static inline const pct_sheet_cell *pct_cell_of(const pct_reader *r, const pct_sheet_row *row, pct_role role) {
    return pct_sheet_cell_at(&r->sheet, row, r->columns.column[role]);
}

static inline const char *pct_text_of(const pct_reader *r, const pct_sheet_row *row, pct_role role) {
    return pct_sheet_text(&r->sheet, pct_cell_of(r, row, role));
}

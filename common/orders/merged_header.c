/* This file joins a header of two rows, such as "Dimensions (cm)" above "L", "W" and "H". */
#include "common/orders/survey.h"

#include <stdio.h>

/* This gives the heading above a column of the lower row. One that spans several columns stands in the first of them.
 */
static const char *heading_above(const pct_sheet *sheet, const pct_sheet_row *upper, const pct_sheet_row *lower,
                                 int column) {
    for (int at = column; at >= 0 && (at == column || pct_sheet_cell_at(sheet, lower, at)); at--)
        if (pct_sheet_cell_at(sheet, upper, at))
            return pct_sheet_text(sheet, pct_sheet_cell_at(sheet, upper, at));
    return "";
}

/* Appends a row that joins each heading to the one above it. Where that makes no sense, only a unit comes down. */
static bool join_rows(pct_sheet *sheet, pct_sheet_row upper, pct_sheet_row lower, pct_error *error) {
    for (int column = 0; column < PCT_MIN(PCT_MAX(upper.width, lower.width), PCT_MOST_COLUMNS); column++) {
        const char *own = pct_sheet_text(sheet, pct_sheet_cell_at(sheet, &lower, column));
        const char *above =
            *own || pct_sheet_cell_at(sheet, &upper, column) ? heading_above(sheet, &upper, &lower, column) : "";
        char joined[256];
        snprintf(joined, sizeof joined, "%.120s %.120s", above, own);
        const pct_claim alone = pct_claim_of(own, true), both = pct_claim_of(joined, true);
        const pct_unit *unit = pct_claim_of(above, true).unit;
        if (alone.role >= 0 && both.role != alone.role)
            snprintf(joined, sizeof joined, "%.120s %s", own,
                     !alone.unit && unit && unit->dimension == pct_role_dimension(alone.role) ? unit->name : "");
        PCT_TRY(pct_sheet_add_cell(sheet, column, joined, strlen(joined), false, error));
    }
    return true;
}

static int units_in(const pct_columns_found *columns) {
    int count = 0;
    for (int role = 0; role < PCT_ROLES; role++)
        count += columns->column[role] >= 0 && columns->unit[role];
    return count;
}

static bool has_number(const pct_sheet *sheet, const pct_sheet_row *row) {
    for (const pct_sheet_cell *cell = sheet->cells.at + row->first; cell < sheet->cells.at + row->first + row->count;
         cell++)
        if (cell->is_uncalculated || strchr("0123456789", *pct_sheet_text(sheet, cell)))
            return true;
    return false;
}

/* A title above the header is no part of it. */
bool pct_merge_header(pct_reader *r, int *header) {
    pct_sheet *sheet = &r->sheet;
    for (int upper = PCT_MAX(*header - 1, 0); upper <= *header && upper + 1 < sheet->rows.count; upper++) {
        pct_sheet_row *rows = &sheet->rows.at[upper];
        const bool is_title =
            rows[0].count == 1 &&
            pct_claim_of(pct_sheet_text(sheet, &sheet->cells.at[rows[0].first]), true).role != PCT_ROLE_SIZE;
        if (is_title || rows[1].line != rows[0].line + 1 || sheet->separator == ' ' || has_number(sheet, &rows[0]) ||
            has_number(sheet, &rows[1]))
            continue;
        pct_columns_found joined;
        PCT_TRY(join_rows(sheet, rows[0], rows[1], r->error));
        const pct_sheet_row row = {rows[1].line, sheet->open.first, sheet->open.count, sheet->open.width};
        sheet->open = (pct_sheet_row){.first = sheet->cells.count};
        pct_read_header(&joined, sheet, &row, r->options);
        if (joined.has_sizes && joined.count + units_in(&joined) > r->columns.count + units_in(&r->columns)) {
            r->columns = joined;
            rows[1] = row;
            *header = upper + 1;
            break;
        }
    }
    return true;
}

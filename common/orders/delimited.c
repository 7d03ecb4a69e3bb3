#include "common/orders/headings.h"

#include <strings.h>

/* Aligned columns are two or more spaces apart, and may have single spaces inside them. */
enum { WIDE_SPACE = 1, ROWS_TO_PROBE = 100 };

typedef struct {
    const char *at;
    int line;
    char separator;
    pct_text cell;
} cursor;

static bool is_spaces(char separator) {
    return separator == ' ' || separator == WIDE_SPACE;
}

static bool ends_cell(const cursor *c) {
    const char *at = c->at;
    if (!*at || *at == '\n')
        return true;
    if (!is_spaces(c->separator))
        return *at == c->separator;
    if (*at != ' ')
        return *at == '\t';
    if (at[1] == ' ' || c->separator == WIDE_SPACE)
        return at[1] == ' ';
    const size_t length = strcspn(at + 1, " \t\n"); /* "Length (mm)" and "40 cm" are one cell. */
    const bool after_digit = c->cell.count > 0 && PCT_LAST(c->cell) >= '0' && PCT_LAST(c->cell) <= '9';
    return at[1] != '(' && at[1] != '[' && !(after_digit && pct_unit_named(at + 1, length));
}

static bool read_quoted(cursor *c, pct_error *error) {
    const int first_line = c->line;
    for (c->at++; *c->at != '"' || c->at[1] == '"'; c->at++) {
        if (!*c->at)
            return PCT_REFUSE(error, "line %d: a quotation mark is never closed", first_line);
        c->at += *c->at == '"';
        c->line += *c->at == '\n';
        pct_text_add(&c->cell, c->at, 1);
    }
    c->at++;
    return true;
}

static bool read_cell(cursor *c, pct_error *error) {
    pct_text_clear(&c->cell);
    c->at += strspn(c->at, is_spaces(c->separator) ? " \t" : " ");
    c->at += c->at[0] == '=' && c->at[1] == '"'; /* ="007" is how exports keep a spreadsheet from dropping zeros. */
    PCT_TRY(*c->at != '"' || read_quoted(c, error));
    for (; !ends_cell(c) && c->cell.count <= PCT_LONGEST_CELL; c->at++)
        pct_text_add(&c->cell, c->at, 1);
    return !c->cell.failed;
}

static bool read_row(pct_sheet *sheet, cursor *c, pct_error *error) {
    const int line = c->line;
    for (int column = 0;; column++, c->at++) {
        PCT_TRY(read_cell(c, error));
        if (!pct_sheet_add_cell(sheet, column, pct_text_string(&c->cell), c->cell.count, false, error))
            return PCT_WHERE(error, "line %d", line);
        if (!*c->at || *c->at == '\n')
            break;
    }
    c->at += *c->at == '\n';
    c->line++;
    return pct_sheet_end_row(sheet, line, error) || PCT_WHERE(error, "line %d", line);
}

static bool split(pct_sheet *sheet, cursor c, int most_rows, pct_error *error) {
    pct_sheet_clear(sheet);
    sheet->row_word = "line";
    sheet->separator = (char)(is_spaces(c.separator) ? ' ' : c.separator);
    bool ok = true;
    while (ok && *c.at && sheet->rows.count < most_rows)
        ok = read_row(sheet, &c, error);
    PCT_FREE(c.cell);
    return ok;
}

/* Spaces cannot show an empty cell, so there the counts must agree. An export's column of row numbers has no heading.
 */
static bool lies_under(const pct_sheet *sheet, const pct_sheet_row *row, const pct_sheet_row *header) {
    if (sheet->separator == ' ')
        return row->count == header->count;
    for (const pct_sheet_cell *cell = sheet->cells.at + row->first; cell < sheet->cells.at + row->first + row->count;
         cell++)
        PCT_TRY(cell->column == 0 || pct_sheet_cell_at(sheet, header, cell->column));
    return true;
}

/* This tells how much sense the first rows make. A header outweighs any number of rows of bare numbers. A real
 * separator that leaves every box under its headings outweighs spaces, which may find more headings by cutting some in
 * two. */
static int sense_of(const pct_sheet *sheet) {
    int boxes = 0, fitting = 0;
    pct_columns_found columns;
    const int header = pct_find_header(&columns, sheet, &(pct_order_options){0});
    for (const pct_sheet_row *row = sheet->rows.at + header + 1; row < sheet->rows.at + sheet->rows.count; row++)
        if (pct_looks_like_box(sheet, row)) {
            boxes++;
            fitting += header < 0 || lies_under(sheet, row, &sheet->rows.at[header]);
        }
    if (header < 0)
        return fitting;
    const bool settled = columns.has_sizes && sheet->separator != ' ' && boxes > 0 && fitting == boxes;
    return fitting + ROWS_TO_PROBE * (PCT_ROLES * settled + 3 * columns.has_sizes + columns.count);
}

bool pct_sheet_from_delimited(pct_sheet *sheet, const char *text, pct_error *error) {
    /* Commas come late, because they also mark decimals. */
    static const char separators[] = {'\t', ';', '|', ',', WIDE_SPACE, ' '};
    cursor c = {.at = text, .line = 1, .separator = ','};
    const char *declared = text + (*text == '"');
    if (strncasecmp(declared, "sep=", 4) == 0 && declared[4] && declared[4] != '\n') {
        c = (cursor){.at = declared + strcspn(declared, "\n"), .line = 1, .separator = declared[4]};
        return split(sheet, c, INT32_MAX, error);
    }
    int best = 0;
    for (int i = 0; i < PCT_COUNT(separators); i++) {
        split(sheet, (cursor){text, 1, separators[i]}, ROWS_TO_PROBE, &(pct_error){0});
        const int sense = sense_of(sheet);
        if (sense > best) {
            best = sense;
            c.separator = separators[i];
        }
    }
    return split(sheet, c, INT32_MAX, error);
}

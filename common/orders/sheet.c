#include "common/orders/sheet.h"

#include "common/orders/quantity.h"

bool pct_sheet_add_cell(pct_sheet *sheet, int column, const char *text, size_t length, bool is_number,
                        pct_error *error) {
    sheet->open.width = PCT_MAX(sheet->open.width, column + 1);
    if (length > PCT_LONGEST_CELL)
        return PCT_REFUSE(error, "a cell is longer than the limit of %d bytes", PCT_LONGEST_CELL);
    size_t start = 0, end = 0;
    for (size_t at = 0; at < length;) {
        const int blank = pct_blank_length(text + at);
        start += start == at ? blank : 0;
        at += blank ? blank : 1;
        end = blank ? end : at;
    }
    if (end <= start)
        return true;
    if (column >= PCT_MOST_COLUMNS)
        return PCT_REFUSE(error, "there are more columns than the limit of %d", PCT_MOST_COLUMNS);
    if (sheet->cells.count >= PCT_MOST_CELLS || sheet->content.count > 200 << 20)
        return PCT_REFUSE(error, "there are more cells than the limit of %d, or of 200 MB", PCT_MOST_CELLS);
    PCT_TRY(PCT_PUSH(sheet->cells, (pct_sheet_cell){sheet->content.count, (int16_t)column, is_number}));
    pct_text_add(&sheet->content, text + start, end - start);
    pct_text_add(&sheet->content, "", 1);
    sheet->open.count++;
    return !sheet->content.failed;
}

bool pct_sheet_end_row(pct_sheet *sheet, int line, pct_error *error) {
    if (sheet->rows.count >= PCT_MOST_ROWS)
        return PCT_REFUSE(error, "there are more rows than the limit of %d", PCT_MOST_ROWS);
    sheet->open.line = line;
    PCT_TRY(sheet->open.count == 0 || PCT_PUSH(sheet->rows, sheet->open));
    sheet->open = (pct_sheet_row){.first = sheet->cells.count};
    return true;
}

const pct_sheet_cell *pct_sheet_cell_at(const pct_sheet *sheet, const pct_sheet_row *row, int column) {
    for (int i = row->first; column >= 0 && i < row->first + row->count; i++)
        if (sheet->cells.at[i].column == column)
            return &sheet->cells.at[i];
    return NULL;
}

const char *pct_sheet_text(const pct_sheet *sheet, const pct_sheet_cell *cell) {
    return cell ? sheet->content.at + cell->start : "";
}

void pct_sheet_clear(pct_sheet *sheet) {
    sheet->rows.count = sheet->cells.count = sheet->hidden_rows = 0;
    sheet->open = (pct_sheet_row){0};
    pct_text_clear(&sheet->content);
}

void pct_sheet_free(pct_sheet *sheet) {
    PCT_FREE(sheet->rows);
    PCT_FREE(sheet->cells);
    PCT_FREE(sheet->content);
}

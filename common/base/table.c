#include "common/base/table.h"

#include "common/base/numbers.h"
#include "common/base/utf8.h"

#include <math.h>

enum { MOST_COLUMNS = 1100, HEADING = -1 };

static void add_cell(pct_table *table, const char *text, int kind) {
    if (!PCT_PUSH(table->cells, (pct_cell){table->content.count, kind}))
        table->content.failed = true;
    pct_text_add(&table->content, text, strlen(text) + 1);
}

void pct_table_text(pct_table *table, const char *text) {
    add_cell(table, text, PCT_CELL_TEXT);
}

void pct_table_empty(pct_table *table) {
    add_cell(table, "", PCT_CELL_EMPTY);
}

void pct_table_boolean(pct_table *table, bool value) {
    add_cell(table, value ? "true" : "false", PCT_CELL_NUMBER);
}

static void add_number(pct_table *table, double value, const char *digits) {
    if (isfinite(value))
        add_cell(table, digits, PCT_CELL_NUMBER);
    else
        pct_table_empty(table);
}

void pct_table_number(pct_table *table, double value) {
    char digits[32];
    pct_print(digits, sizeof digits, "%.15g", value);
    add_number(table, value, digits);
}

void pct_table_rounded(pct_table *table, double value, int decimals) {
    char digits[400];
    pct_print(digits, sizeof digits, "%.*f", decimals, value);
    add_number(table, value, digits);
}

static int row_count(const pct_table *table) {
    return table->cells.count / table->columns;
}

static const char *text_at(const pct_table *table, int row, int column) {
    return row == HEADING ? table->headings[column]
                          : table->content.at + table->cells.at[row * table->columns + column].start;
}

static int kind_at(const pct_table *table, int row, int column) {
    return row == HEADING ? PCT_CELL_TEXT : (int)table->cells.at[row * table->columns + column].kind;
}

static bool holds_numbers(const pct_table *table, int column) {
    for (int row = 0; row < row_count(table); row++)
        if (kind_at(table, row, column) == PCT_CELL_NUMBER)
            return true;
    return false;
}

/* Returns the cell in `scratch`, fit for a terminal. */
static const char *printable(pct_text *scratch, const char *text) {
    pct_text_clear(scratch);
    pct_text_put(scratch, text);
    if (scratch->at)
        pct_utf8_make_printable(scratch->at);
    return pct_text_string(scratch);
}

static void write_aligned(pct_text *out, const pct_table *table, pct_text *scratch) {
    int widths[MOST_COLUMNS] = {0};
    bool to_right[MOST_COLUMNS] = {0};
    for (int column = 0; column < table->columns; column++) {
        to_right[column] = holds_numbers(table, column);
        for (int row = HEADING; row < row_count(table); row++) {
            const int width = pct_utf8_width(printable(scratch, text_at(table, row, column)));
            widths[column] = PCT_MAX(widths[column], width);
        }
    }
    for (int row = HEADING; row < row_count(table); row++) {
        int owed = 0; /* Spaces are written only when something follows them. */
        for (int column = 0; column < table->columns; column++) {
            const char *text = printable(scratch, text_at(table, row, column));
            const int padding = widths[column] - pct_utf8_width(text);
            owed += to_right[column] ? padding : 0;
            if (*text) {
                pct_text_format(out, "%*s%s", owed, "", text);
                owed = 0;
            }
            owed += 2 + (to_right[column] ? 0 : padding);
        }
        pct_text_put(out, "\n");
    }
}

static void write_csv_text(pct_text *out, const char *text) {
    const char first = text[strspn(text, " ")];
    const bool formula = first && strchr("=+-@\t\r", first); /* A spreadsheet would run it, but for an apostrophe. */
    const bool quoted = formula || strpbrk(text, ",;\"\t\r\n");
    pct_text_put(out, formula ? "\"'" : quoted ? "\"" : "");
    while (*text) {
        uint32_t c;
        const int length = pct_utf8_decode(text, &c);
        if (!length || (pct_is_control(c) && !strchr("\t\r\n", *text))) /* CSV is printed on terminals too. */
            pct_text_put(out, "?");
        else if (c == '"')
            pct_text_put(out, "\"\"");
        else
            pct_text_add(out, text, length);
        text += PCT_MAX(length, 1);
    }
    pct_text_put(out, quoted ? "\"" : "");
}

static void write_csv(pct_text *out, const pct_table *table) {
    for (int row = HEADING; row < row_count(table); row++)
        for (int column = 0; column < table->columns; column++) {
            if (kind_at(table, row, column) == PCT_CELL_TEXT)
                write_csv_text(out, text_at(table, row, column));
            else
                pct_text_put(out, text_at(table, row, column));
            pct_text_put(out, column + 1 < table->columns ? "," : "\n");
        }
}

static void write_markdown(pct_text *out, const pct_table *table, pct_text *scratch) {
    for (int row = HEADING; row < row_count(table); row++) {
        for (int column = 0; column < table->columns; column++) {
            pct_text_put(out, "| ");
            for (const char *c = printable(scratch, text_at(table, row, column)); *c; c++)
                pct_text_format(out, "%s%c", strchr("\\`*_[]<>|&~", *c) ? "\\" : "", *c);
            pct_text_put(out, " ");
        }
        pct_text_put(out, "|\n");
        for (int column = 0; row == HEADING && column < table->columns; column++)
            pct_text_format(out, "|%s%s", holds_numbers(table, column) ? "--:" : "---",
                            column + 1 < table->columns ? "" : "|\n");
    }
}

static void write_latex_text(pct_text *out, const char *text) {
    static const char awkward[] = "\\~^<>|";
    static const char *const commands[] = {"backslash", "asciitilde", "asciicircum", "less", "greater", "bar"};
    for (const char *c = text; *c; c++)
        if (strchr(awkward, *c))
            pct_text_format(out, "\\text%s{}", commands[strchr(awkward, *c) - awkward]);
        else if (strchr("[*", *c)) /* The end of the row above would take either as its argument. */
            pct_text_format(out, "{%c}", *c);
        else
            pct_text_format(out, "%s%c", strchr("#$%&_{}", *c) ? "\\" : "", *c);
}

static void write_latex(pct_text *out, const pct_table *table, pct_text *scratch) {
    pct_text_put(out, "\\begin{tabular}{");
    for (int column = 0; column < table->columns; column++)
        pct_text_put(out, holds_numbers(table, column) ? "r" : "l");
    pct_text_put(out, "}\n\\hline\n");
    for (int row = HEADING; row < row_count(table); row++) {
        for (int column = 0; column < table->columns; column++) {
            write_latex_text(out, printable(scratch, text_at(table, row, column)));
            pct_text_put(out, column + 1 < table->columns ? " & " : " \\\\\n");
        }
        pct_text_put(out, row == HEADING || row + 1 == row_count(table) ? "\\hline\n" : "");
    }
    pct_text_put(out, "\\end{tabular}\n");
}

static void write_html(pct_text *out, const pct_table *table) {
    pct_text_put(out, "<table>\n");
    for (int row = HEADING; row < row_count(table); row++) {
        pct_text_put(out, "<tr>");
        for (int column = 0; column < table->columns; column++) {
            const char *tag = row == HEADING ? "th" : "td";
            pct_text_format(out, "<%s%s>", tag, holds_numbers(table, column) ? " class=\"number\"" : "");
            pct_text_html(out, text_at(table, row, column));
            pct_text_format(out, "</%s>", tag);
        }
        pct_text_put(out, "</tr>\n");
    }
    pct_text_put(out, "</table>\n");
}

void pct_table_write_members(pct_text *out, const pct_table *table, int row) {
    out->failed |= table->content.failed;
    for (int column = 0; column < table->columns && !out->failed; column++) {
        pct_text_put(out, column ? "," : "");
        pct_text_json(out, table->headings[column]);
        pct_text_put(out, ":");
        if (kind_at(table, row, column) == PCT_CELL_TEXT)
            pct_text_json(out, text_at(table, row, column));
        else
            pct_text_put(out, kind_at(table, row, column) == PCT_CELL_EMPTY ? "null" : text_at(table, row, column));
    }
}

static void write_json(pct_text *out, const pct_table *table) {
    pct_text_put(out, "[");
    for (int row = 0; row < row_count(table); row++) {
        pct_text_put(out, row ? ",{" : "{");
        pct_table_write_members(out, table, row);
        pct_text_put(out, "}");
    }
    pct_text_put(out, "]");
}

void pct_table_write(pct_text *out, const pct_table *table, pct_format format) {
    out->failed |= table->content.failed || table->columns > MOST_COLUMNS;
    if (out->failed)
        return;
    pct_text scratch = {0};
    if (format == PCT_FORMAT_TABLE)
        write_aligned(out, table, &scratch);
    else if (format == PCT_FORMAT_CSV)
        write_csv(out, table);
    else if (format == PCT_FORMAT_JSON)
        write_json(out, table);
    else if (format == PCT_FORMAT_MARKDOWN)
        write_markdown(out, table, &scratch);
    else if (format == PCT_FORMAT_LATEX)
        write_latex(out, table, &scratch);
    else
        write_html(out, table);
    out->failed |= scratch.failed;
    PCT_FREE(scratch);
}

void pct_table_free(pct_table *table) {
    PCT_FREE(table->cells);
    PCT_FREE(table->content);
}

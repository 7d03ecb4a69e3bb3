/* An .xlsx file has a list of sheets, shared strings, number formats, and each sheet's cells. */
#include "common/base/utf8.h"
#include "common/orders/headings.h"
#include "common/orders/package.h"

enum { MOST_SHEETS = 256, MOST_FORMATS = 1 << 16 };

typedef struct {
    char name[128], relation[64];
    bool hidden;
} tab;

typedef struct {
    pct_package package;
    pct_error *error;
    PCT_ARRAY(tab) tabs;
    bool awaits_calculation; /* Its writer calculates nothing, and stores 0 for every formula. */
    pct_text strings;
    pct_ints string_starts;
    pct_bytes format_units, style_units; /* These go by pct_unit_number. */
    bool in_cell_styles;

    pct_sheet *sheet;
    int row, column, style;
    char type[16];
    pct_text value;
    bool in_value, in_phonetics, has_formula, is_hidden, row_has_cells;
} workbook;

static bool is_set(const char **attributes, const char *name) {
    return pct_same(pct_attribute(attributes, name), "1") || pct_same(pct_attribute(attributes, name), "true");
}

/* It returns -1 if it is missing or past the limit. */
static int index_in(const char **attributes, const char *name, int limit) {
    const char *text = pct_attribute(attributes, name);
    const long index = strtol(text, NULL, 10);
    return *text && index >= 0 && index < limit ? (int)index : -1;
}

static bool start_in_book(void *context, const char *name, const char **attributes) {
    workbook *w = context;
    w->awaits_calculation |= pct_same(name, "calcPr") && is_set(attributes, "fullCalcOnLoad");
    if (!pct_same(name, "sheet"))
        return true;
    tab t = {.hidden = strstr(pct_attribute(attributes, "state"), "idden")};
    pct_copy_string(t.name, sizeof t.name, pct_attribute(attributes, "name"));
    pct_copy_string(t.relation, sizeof t.relation, pct_attribute(attributes, "id"));
    return w->tabs.count < MOST_SHEETS ? PCT_PUSH(w->tabs, t)
                                       : PCT_REFUSE(w->error, "it has more than %d sheets", MOST_SHEETS);
}

/* A format such as 0.0 "cm" shows its literal text after the number. A comma after the digits would scale it. */
static const pct_unit *unit_of_format(const char *code) {
    char literal[32];
    size_t length = 0;
    for (bool quoted = false; *code && (quoted || *code != ';') && length < sizeof literal; code++) {
        const bool escaped = !quoted && *code == '\\' && code[1];
        if (!quoted && *code == ',' && !strchr("0#?", code[1]))
            return NULL;
        code += escaped;
        if (*code == '"' && !escaped)
            quoted = !quoted;
        else if ((quoted || escaped || (unsigned char)*code >= 0x80) && *code != ' ')
            literal[length++] = *code;
    }
    literal[PCT_MIN(length, sizeof literal - 1)] = '\0';
    return pct_unit_named(literal, strlen(literal));
}

static bool start_in_styles(void *context, const char *name, const char **attributes) {
    workbook *w = context;
    const int format = index_in(attributes, "numFmtId", MOST_FORMATS);
    if (pct_same(name, "numFmt") && format >= 0 && w->style_units.count == 0)
        w->format_units.at[format] = pct_unit_number(unit_of_format(pct_attribute(attributes, "formatCode")));
    w->in_cell_styles |= pct_same(name, "cellXfs");
    return !w->in_cell_styles || !pct_same(name, "xf") ||
           PCT_PUSH(w->style_units, format < 0 ? 0 : w->format_units.at[format]);
}

static bool end_in_styles(void *context, const char *name) {
    ((workbook *)context)->in_cell_styles &= !pct_same(name, "cellXfs");
    return true;
}

/* This gives the UTF-16 unit that an escape such as _x000D_ stands for, or -1. */
static long escape_at(const char *text) {
    return strncmp(text, "_x", 2) == 0 && strspn(text + 2, "0123456789abcdefABCDEF") == 4 && text[6] == '_'
               ? strtol(text + 2, NULL, 16)
               : -1;
}

/* It works in place, since a character is never longer than its escape. */
static const char *unescaped(pct_text *value) {
    char *to = value->at;
    for (const char *from = to; value->count && *from;) {
        long c = escape_at(from);
        const long low = c >= 0xD800 && c < 0xDC00 ? escape_at(from + 7) : -1;
        const bool is_pair = low >= 0xDC00 && low < 0xE000;
        if (c < 0) {
            *to++ = *from++;
            continue;
        }
        c = is_pair ? 0x10000 + (c - 0xD800) * 0x400 + low - 0xDC00 : c >= 0xD800 && c < 0xE000 ? 0xFFFD : c;
        from += is_pair ? 14 : 7;
        to += c ? pct_utf8_encode(to, (uint32_t)c) : 0;
    }
    if (value->count)
        *to = '\0';
    return pct_text_string(value);
}

static void start_cell(workbook *w, const char **attributes) {
    int column = 0;
    for (const char *c = pct_attribute(attributes, "r"); *c >= 'A' && *c <= 'Z' && column < 100000; c++)
        column = 26 * column + *c - 'A' + 1;
    w->column = column ? column - 1 : w->column + 1;
    w->style = index_in(attributes, "s", w->style_units.count);
    w->has_formula = false;
    pct_copy_string(w->type, sizeof w->type, pct_attribute(attributes, "t"));
    pct_text_clear(&w->value);
}

static bool start_in_texts(void *context, const char *name, const char **attributes) {
    workbook *w = context;
    if (pct_same(name, "v") || pct_same(name, "t")) {
        w->in_value = !w->in_phonetics;
    } else if (w->sheet && pct_same(name, "c")) {
        start_cell(w, attributes);
    } else if (w->sheet && pct_same(name, "row")) {
        const int row = index_in(attributes, "r", 1 << 30);
        w->row = row > 0 ? row : w->row + 1;
        w->column = -1;
        w->is_hidden = is_set(attributes, "hidden");
        w->row_has_cells = false;
    } else if (pct_same(name, "si")) {
        pct_text_clear(&w->value);
    }
    w->has_formula |= pct_same(name, "f");
    w->in_phonetics |= pct_same(name, "rPh");
    return true;
}

static bool end_cell(workbook *w) {
    const char *text = unescaped(&w->value);
    if (pct_same(w->type, "s") && *text) {
        const long index = strtol(text, NULL, 10);
        if (index < 0 || index >= w->string_starts.count)
            return PCT_REFUSE(w->error, "row %d refers to text that the workbook lacks", w->row);
        text = w->strings.at + w->string_starts.at[index];
    }
    const bool is_number = !*w->type || pct_same(w->type, "n");
    const bool is_uncalculated =
        w->has_formula && is_number && (!*text || (w->awaits_calculation && pct_same(text, "0")));
    text = is_uncalculated ? "(formula)" : text;
    w->row_has_cells |= *text != '\0';
    if (w->is_hidden)
        return true;
    const int before = w->sheet->cells.count;
    if (w->value.failed || !pct_sheet_add_cell(w->sheet, w->column, text, strlen(text), is_number, w->error))
        return PCT_WHERE(w->error, "row %d", w->row);
    if (w->sheet->cells.count > before) {
        PCT_LAST(w->sheet->cells).is_uncalculated = is_uncalculated;
        PCT_LAST(w->sheet->cells).unit = is_number && w->style >= 0 ? w->style_units.at[w->style] : 0;
    }
    return true;
}

static bool end_in_texts(void *context, const char *name) {
    workbook *w = context;
    w->in_value = false;
    w->in_phonetics &= !pct_same(name, "rPh");
    if (w->sheet && pct_same(name, "c"))
        return end_cell(w);
    if (w->sheet && pct_same(name, "row")) {
        w->sheet->hidden_rows += w->is_hidden && w->row_has_cells;
        return pct_sheet_end_row(w->sheet, w->row, w->error);
    }
    if (!pct_same(name, "si"))
        return true;
    const int start = w->strings.count;
    const char *text = unescaped(&w->value);
    pct_text_add(&w->strings, text, strlen(text) + 1);
    return !w->strings.failed && PCT_PUSH(w->string_starts, start);
}

static void on_text(void *context, const char *text, int length) {
    workbook *w = context;
    if (w->in_value && w->value.count <= PCT_LONGEST_CELL)
        pct_text_add(&w->value, text, length);
}

static bool read_tab(workbook *w, pct_sheet *sheet, const tab *t) {
    pct_sheet_clear(sheet);
    sheet->row_word = "row";
    w->sheet = sheet;
    w->row = 0;
    const bool ok = pct_package_read(&w->package, pct_package_target(&w->package, t->relation, t->name).text,
                                     (pct_xml_handlers){start_in_texts, end_in_texts, on_text, w});
    w->sheet = NULL;
    return ok;
}

/* Of the sheets on show, takes the only one with a header, or else the first with anything on it. */
static bool choose_tab(workbook *w, pct_sheet *sheet, const char *wanted) {
    const tab *chosen = NULL;
    pct_sheet other = {0};
    bool ok = true, found = false;
    for (const tab *t = w->tabs.at; ok && t < w->tabs.at + w->tabs.count; t++) {
        if (wanted ? !pct_same(t->name, wanted) : t->hidden)
            continue;
        pct_columns_found columns;
        found = true;
        ok = read_tab(w, &other, t);
        const bool has_boxes =
            ok && pct_find_header(&columns, &other, &(pct_order_options){0}) >= 0 && columns.has_sizes;
        if (has_boxes && chosen)
            ok = PCT_REFUSE(w->error, "sheets '%s' and '%s' both list boxes; choose one with --sheet", chosen->name,
                            t->name);
        if (has_boxes || (!chosen && sheet->rows.count == 0))
            PCT_SWAP(pct_sheet, *sheet, other);
        chosen = has_boxes ? t : chosen;
    }
    pct_sheet_free(&other);
    return ok && (!wanted || found || PCT_REFUSE(w->error, "there is no sheet '%.80s'", wanted));
}

static bool read_shared_parts(workbook *w) {
    pct_package *p = &w->package;
    PCT_TRY(pct_package_relate(p, ""));
    const pct_part_path book = pct_package_target(p, "officeDocument", "xl/workbook.xml");
    if (strstr(book.text, ".bin") || strncmp(book.text, "word/", 5) == 0)
        return PCT_REFUSE(w->error, "this zip archive is not an .xlsx workbook. Save it as .xlsx or CSV");
    PCT_TRY(pct_package_read(p, book.text, (pct_xml_handlers){start_in_book, .context = w}) &&
            pct_package_relate(p, book.text) && PCT_RESIZE(w->format_units, MOST_FORMATS));
    const pct_part_path strings = pct_package_target(p, "sharedStrings", "xl/sharedStrings.xml"),
                        styles = pct_package_target(p, "styles", "xl/styles.xml");
    return (!pct_package_has(p, strings.text) ||
            pct_package_read(p, strings.text, (pct_xml_handlers){start_in_texts, end_in_texts, on_text, w})) &&
           (!pct_package_has(p, styles.text) ||
            pct_package_read(p, styles.text, (pct_xml_handlers){start_in_styles, end_in_styles, .context = w}));
}

bool pct_sheet_from_workbook(pct_sheet *sheet, const char *bytes, size_t size, const char *wanted, pct_error *error) {
    workbook w = {.error = error};
    const bool ok =
        pct_package_open(&w.package, bytes, size, error) && read_shared_parts(&w) && choose_tab(&w, sheet, wanted);
    pct_package_close(&w.package);
    PCT_FREE(w.tabs);
    PCT_FREE(w.strings);
    PCT_FREE(w.string_starts);
    PCT_FREE(w.format_units);
    PCT_FREE(w.style_units);
    PCT_FREE(w.value);
    return ok;
}

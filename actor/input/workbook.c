/* An .xlsx file is a zip archive of XML parts: a list of sheets, their paths, shared strings, and each sheet's cells.
 */
#include "actor/input/headings.h"

#include <expat.h>
#include <stdio.h>
#include <zip.h>

enum { UNPACKED_MEGABYTES = 256, MOST_SHEETS = 256, DEEPEST = 64 };

typedef struct {
    char name[128], relation[64], path[256];
    bool hidden;
} tab;

typedef struct {
    zip_t *archive;
    XML_Parser parser;
    size_t unpacked;
    int depth;
    bool failed;
    pct_error *error;

    PCT_ARRAY(tab) tabs;
    pct_text strings;
    pct_ints string_starts;

    pct_sheet *sheet;
    int row, column;
    char type[16];
    pct_text value;
    bool in_value, in_phonetics;
} workbook;

static void stop_unless(workbook *w, bool ok) {
    if (!ok && !w->failed) {
        w->failed = true;
        XML_StopParser(w->parser, XML_FALSE);
    }
}

static bool is_named(const char *qualified, const char *name) {
    const char *colon = strrchr(qualified, ':');
    return pct_same(colon ? colon + 1 : qualified, name);
}

static const char *attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (is_named(attributes[0], name))
            return attributes[1];
    return "";
}

static void start_tab(workbook *w, const char **attributes) {
    tab t = {.hidden = strstr(attribute(attributes, "state"), "idden")};
    pct_copy_string(t.name, sizeof t.name, attribute(attributes, "name"));
    pct_copy_string(t.relation, sizeof t.relation, attribute(attributes, "id"));
    stop_unless(w, w->tabs.count < MOST_SHEETS ? PCT_PUSH(w->tabs, t)
                                               : PCT_REFUSE(w->error, "it has more than %d sheets", MOST_SHEETS));
}

static void start_relation(workbook *w, const char **attributes) {
    const char *target = attribute(attributes, "Target");
    for (int i = 0; i < w->tabs.count; i++)
        if (pct_same(w->tabs.at[i].relation, attribute(attributes, "Id")))
            snprintf(w->tabs.at[i].path, sizeof w->tabs.at[i].path, "%s%s", *target == '/' ? "" : "xl/",
                     target + (*target == '/'));
}

static void start_cell(workbook *w, const char **attributes) {
    int column = 0;
    for (const char *c = attribute(attributes, "r"); *c >= 'A' && *c <= 'Z' && column < 100000; c++)
        column = 26 * column + *c - 'A' + 1;
    w->column = column ? column - 1 : w->column + 1;
    pct_copy_string(w->type, sizeof w->type, attribute(attributes, "t"));
    pct_text_clear(&w->value);
}

static void on_start(void *context, const char *name, const char **attributes) {
    workbook *w = context;
    stop_unless(w, ++w->depth <= DEEPEST || PCT_REFUSE(w->error, "its XML is nested more than %d deep", DEEPEST));
    if (is_named(name, "v") || is_named(name, "t")) {
        w->in_value = !w->in_phonetics;
    } else if (w->sheet && is_named(name, "c")) {
        start_cell(w, attributes);
    } else if (w->sheet && is_named(name, "row")) {
        const long row = strtol(attribute(attributes, "r"), NULL, 10);
        w->row = row > 0 && row < 1 << 30 ? (int)row : w->row + 1;
        w->column = -1;
    } else if (is_named(name, "rPh")) {
        w->in_phonetics = true;
    } else if (is_named(name, "si")) {
        pct_text_clear(&w->value);
    } else if (!w->sheet && is_named(name, "sheet")) {
        start_tab(w, attributes);
    } else if (!w->sheet && is_named(name, "Relationship")) {
        start_relation(w, attributes);
    }
}

static bool end_cell(workbook *w) {
    const char *text = pct_text_string(&w->value);
    if (pct_same(w->type, "s") && *text) {
        const long index = strtol(text, NULL, 10);
        if (index < 0 || index >= w->string_starts.count)
            return PCT_REFUSE(w->error, "row %d refers to text that the workbook lacks", w->row);
        text = w->strings.at + w->string_starts.at[index];
    }
    const bool is_number = !*w->type || pct_same(w->type, "n");
    return (!w->value.failed && pct_sheet_add_cell(w->sheet, w->column, text, strlen(text), is_number, w->error)) ||
           PCT_WHERE(w->error, "row %d", w->row);
}

static void on_end(void *context, const char *name) {
    workbook *w = context;
    w->depth--;
    w->in_value = false;
    if (w->failed)
        return;
    if (w->sheet && is_named(name, "c")) {
        stop_unless(w, end_cell(w));
    } else if (w->sheet && is_named(name, "row")) {
        stop_unless(w, pct_sheet_end_row(w->sheet, w->row, w->error));
    } else if (is_named(name, "rPh")) {
        w->in_phonetics = false;
    } else if (is_named(name, "si")) {
        const int start = w->strings.count;
        pct_text_add(&w->strings, pct_text_string(&w->value), w->value.count + 1);
        stop_unless(w, !w->strings.failed && PCT_PUSH(w->string_starts, start));
    }
}

static void on_text(void *context, const char *text, int length) {
    workbook *w = context;
    if (w->in_value && w->value.count <= PCT_LONGEST_CELL)
        pct_text_add(&w->value, text, length);
}

static void on_doctype(void *context, const char *name, const char *system, const char *public, int has_subset) {
    workbook *w = context;
    stop_unless(w, PCT_REFUSE(w->error, "its XML declares a document type, which no workbook does"));
}

static bool feed(workbook *w, zip_file_t *file, const char *path) {
    char block[1 << 15];
    for (zip_int64_t got = 1; got > 0;) {
        got = zip_fread(file, block, sizeof block);
        w->unpacked += PCT_MAX(got, 0);
        if (w->unpacked > (size_t)UNPACKED_MEGABYTES << 20)
            return PCT_REFUSE(w->error, "it unpacks to more than the limit of %d MB", UNPACKED_MEGABYTES);
        if (got < 0 || XML_Parse(w->parser, block, (int)got, got == 0) != XML_STATUS_OK)
            return !w->failed && PCT_REFUSE(w->error, "the workbook is damaged: cannot read %s", path);
    }
    return true;
}

static bool read_part(workbook *w, const char *path) {
    zip_stat_t status;
    if (zip_stat(w->archive, path, ZIP_FL_NOCASE, &status) == 0 && status.size > (size_t)UNPACKED_MEGABYTES << 20)
        return PCT_REFUSE(w->error, "it unpacks to more than the limit of %d MB", UNPACKED_MEGABYTES);
    zip_file_t *file = zip_fopen(w->archive, path, ZIP_FL_NOCASE);
    if (!file)
        return PCT_REFUSE(w->error, "this zip archive is not an .xlsx workbook: it lacks %s. Save it as .xlsx or CSV",
                          path);
    w->parser = XML_ParserCreate(NULL);
    bool ok = w->parser;
    if (ok) {
        XML_SetUserData(w->parser, w);
        XML_SetElementHandler(w->parser, on_start, on_end);
        XML_SetCharacterDataHandler(w->parser, on_text);
        XML_SetStartDoctypeDeclHandler(w->parser, on_doctype);
        ok = feed(w, file, path);
        XML_ParserFree(w->parser);
    }
    zip_fclose(file);
    return ok;
}

static bool read_tab(workbook *w, pct_sheet *sheet, const tab *t) {
    pct_sheet_clear(sheet);
    sheet->row_word = "row";
    w->sheet = sheet;
    w->row = 0;
    const bool ok = read_part(w, t->path);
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
        const bool has_boxes = ok && pct_find_header(&columns, &other, PCT_READ_ORDER) >= 0 && columns.has_sizes;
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

bool pct_sheet_from_workbook(pct_sheet *sheet, const char *bytes, size_t size, const char *wanted, pct_error *error) {
    zip_source_t *source = zip_source_buffer_create(bytes, size, 0, NULL);
    workbook w = {.archive = source ? zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL, .error = error};
    if (!w.archive) {
        zip_source_free(source);
        return PCT_REFUSE(error, "the workbook is damaged or cut short");
    }
    const char *strings = "xl/sharedStrings.xml";
    const bool ok = read_part(&w, "xl/workbook.xml") && read_part(&w, "xl/_rels/workbook.xml.rels") &&
                    (zip_name_locate(w.archive, strings, ZIP_FL_NOCASE) < 0 || read_part(&w, strings)) &&
                    choose_tab(&w, sheet, wanted);
    zip_discard(w.archive);
    PCT_FREE(w.tabs);
    PCT_FREE(w.strings);
    PCT_FREE(w.string_starts);
    PCT_FREE(w.value);
    return ok;
}

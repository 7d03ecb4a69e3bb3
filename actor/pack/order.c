#include "actor/pack/order.h"

#include "actor/pack/headings.h"
#include "common/base/file.h"
#include "common/config/problem.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

typedef struct {
    pct_order *order;
    const pct_order_options *options;
    pct_sheet sheet;
    pct_columns_found columns;
    const pct_sheet_row *header;      /* May be NULL. */
    const pct_sheet_row *first, *end; /* Of the rows below it. */
    pct_decimal_mark mark;
    bool has_hundreds[PCT_ROLES]; /* The column has a whole number of three digits, beside which 1.200 could be 1200. */
    const pct_unit *units[3];     /* By dimension: the first that the file names... */
    bool mixed[3];                /* ...and whether it names others too. */
    pct_error *error;
} reader;

static void remark(pct_order *order, const char *format, ...) PCT_PRINTF(2);
static void remark(pct_order *order, const char *format, ...) {
    char added[300];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(added, sizeof added, format, arguments);
    va_end(arguments);
    const pct_error before = order->remark;
    if (!strstr(before.message, added))
        pct_error_set(&order->remark, PCT_CAUSE_INPUT, "%s%s%s", before.message, *before.message ? " " : "", added);
}

static const pct_sheet_cell *cell_of(const reader *r, const pct_sheet_row *row, pct_role role) {
    return pct_sheet_cell_at(&r->sheet, row, r->columns.column[role]);
}

static const char *text_of(const reader *r, const pct_sheet_row *row, pct_role role) {
    return pct_sheet_text(&r->sheet, cell_of(r, row, role));
}

static bool is_one_of(const char *text, const char *const *words) {
    for (; *words; words++)
        if (strcasecmp(text, *words) == 0)
            return true;
    return false;
}

static bool says_nothing(const char *text) {
    return is_one_of(text, (const char *const[]){"", "-", "–", "—", "n/a", "na", "null", "none", NULL});
}

static void note_ignored_columns(reader *r) {
    pct_text list = {0};
    for (int i = 0; i < r->header->count && list.count < 150; i++) {
        const pct_sheet_cell *cell = &r->sheet.cells.at[r->header->first + i];
        bool used = false;
        for (int role = 0; role < PCT_ROLES; role++)
            used |= r->columns.column[role] == cell->column;
        if (!used)
            pct_text_format(&list, "%s%.40s", list.count ? ", " : "", pct_sheet_text(&r->sheet, cell));
    }
    if (list.count && r->options->reading == PCT_READ_ORDER)
        remark(r->order, "Columns not used: %s.", pct_text_string(&list));
    PCT_FREE(list);
}

static bool check_columns(const reader *r) {
    const pct_columns_found *c = &r->columns;
    const pct_reading reading = r->options->reading;
    for (int role = 0; role < PCT_ROLES; role++) {
        const bool is_position = role >= PCT_ROLE_X && role <= PCT_ROLE_Z;
        const bool needed = (role <= PCT_ROLE_HEIGHT && !c->has_sizes) ||
                            (role == PCT_ROLE_GROUP && reading != PCT_READ_ORDER) ||
                            ((is_position || role == PCT_ROLE_STEP) && reading == PCT_READ_PLAN);
        if (needed && c->column[role] < 0)
            return PCT_REFUSE(r->error, "no column gives the %s; rename one, or name them all with --columns",
                              role == PCT_ROLE_GROUP && reading == PCT_READ_EPISODES ? "episode" : pct_role_name(role));
        if (c->rival[role] >= 0)
            return PCT_REFUSE(r->error, "columns %d and %d both give the %s; choose with --columns",
                              c->column[role] + 1, c->rival[role] + 1, pct_role_name(role));
        if (c->unit[role] && pct_role_dimension(role) && c->unit[role]->dimension != pct_role_dimension(role))
            return PCT_REFUSE(r->error, "the %s cannot be in %s", pct_role_name(role), c->unit[role]->name);
    }
    return true;
}

/* A row under the header may hold nothing but units. */
static void take_unit_row(reader *r) {
    pct_columns_found with_units = r->columns;
    int found = 0;
    for (int role = 0; r->first < r->end && role < PCT_ROLES; role++) {
        const char *text = text_of(r, r->first, role);
        text += strspn(text, "([");
        const pct_unit *unit = pct_role_dimension(role) ? pct_unit_named(text, strcspn(text, ")]")) : NULL;
        with_units.unit[role] = unit ? unit : with_units.unit[role];
        found += unit != NULL;
    }
    if (found > 0 && !pct_looks_like_box(&r->sheet, r->first)) {
        r->columns = with_units;
        r->first++;
    }
}

static bool find_columns(reader *r) {
    const pct_sheet *sheet = &r->sheet;
    if (!sheet->rows.at || sheet->rows.count == 0)
        return PCT_REFUSE(r->error, "the file is empty");
    const int header = pct_find_header(&r->columns, sheet, r->options->reading);
    r->end = sheet->rows.at + sheet->rows.count;
    r->header = header >= 0 ? &sheet->rows.at[header] : NULL;
    r->first = sheet->rows.at + header + 1;
    while (header < 0 && r->first < r->end && !pct_looks_like_box(sheet, r->first))
        r->first++;
    if (r->first == r->end && header < 0)
        return PCT_REFUSE(r->error,
                          "%s %d: there is no header that names a length, a width and a height, and no row of "
                          "numbers",
                          sheet->row_word, sheet->rows.at[0].line);
    if (!r->header && r->first > sheet->rows.at)
        remark(r->order, "The boxes are taken to start at %s %d.", sheet->row_word, r->first->line);
    const int line = (r->header ? r->header : r->first)->line;
    if (r->options->columns)
        PCT_TRY(pct_columns_from_list(&r->columns, r->options->columns, r->options->reading, r->error));
    else if (!r->header && !pct_columns_from_values(&r->columns, sheet, r->first, r->error))
        return PCT_WHERE(r->error, "%s %d", sheet->row_word, line);
    else if (!r->header)
        remark(r->order, "There is no header, so the three sizes are taken as length, width and height.");
    if (r->header) {
        take_unit_row(r);
        note_ignored_columns(r);
    }
    return check_columns(r) || PCT_WHERE(r->error, "%s %d", sheet->row_word, line);
}

static const pct_unit *unit_in_row(const reader *r, const pct_sheet_row *row, pct_dimension dimension) {
    for (int role = PCT_ROLE_UNIT; role <= PCT_ROLE_WEIGHT_UNIT; role++) {
        const char *text = text_of(r, row, role);
        const pct_unit *unit = *text ? pct_unit_named(text, strlen(text)) : NULL;
        if (unit && unit->dimension == dimension)
            return unit;
    }
    return NULL;
}

static void note_unit(reader *r, const pct_unit *unit) {
    if (!unit)
        return;
    r->mixed[unit->dimension] |= r->units[unit->dimension] && r->units[unit->dimension] != unit;
    r->units[unit->dimension] = r->units[unit->dimension] ? r->units[unit->dimension] : unit;
}

static void survey_number(reader *r, pct_role role, const char *text, bool shown[3]) {
    pct_quantity quantity;
    shown[pct_mark_shown(text)] = true;
    r->has_hundreds[role] |= strspn(text, "0123456789") == 3 && !text[3];
    if (text[strspn(text, "0123456789.,")] &&
        pct_parse_quantity(&quantity, text, pct_role_dimension(role), PCT_MARK_POINT, &(pct_error){0}))
        note_unit(r, quantity.unit);
}

/* One number can leave its decimal mark or its unit in doubt, where the file as a whole does not. */
static void survey(reader *r) {
    bool shown[3] = {false};
    for (int role = 0; role <= PCT_ROLE_MAX_LOAD; role++)
        note_unit(r, r->columns.column[role] >= 0 ? r->columns.unit[role] : NULL);
    for (const pct_sheet_row *row = r->first; row < r->end; row++) {
        note_unit(r, unit_in_row(r, row, PCT_LENGTH));
        note_unit(r, unit_in_row(r, row, PCT_WEIGHT));
        for (int role = 0; role <= PCT_ROLE_DENSITY; role++) {
            const pct_sheet_cell *cell = cell_of(r, row, role);
            pct_size_parts parts;
            if (cell && !cell->is_number && role != PCT_ROLE_SIZE)
                survey_number(r, role, pct_sheet_text(&r->sheet, cell), shown);
            else if (cell && !cell->is_number && pct_split_size(&parts, pct_sheet_text(&r->sheet, cell)))
                for (int axis = 0; axis < 3; axis++)
                    survey_number(r, role, parts.at[axis], shown);
        }
    }
    r->mark = r->options->mark                                 ? r->options->mark
              : shown[PCT_MARK_POINT] == shown[PCT_MARK_COMMA] ? PCT_MARK_UNKNOWN
              : shown[PCT_MARK_POINT]                          ? PCT_MARK_POINT
                                                               : PCT_MARK_COMMA;
    const pct_units *assumed = &r->options->assumed;
    r->order->units = (pct_units){r->units[PCT_LENGTH] ? r->units[PCT_LENGTH] : assumed->length,
                                  r->units[PCT_WEIGHT] ? r->units[PCT_WEIGHT] : assumed->weight};
}

/* With nothing else to go by, a point marks decimals, unless the file looks as if it came from where commas do. */
static pct_decimal_mark mark_for(const reader *r, const pct_sheet_cell *cell, pct_role role) {
    const char separator = r->sheet.separator;
    if (cell->is_number)
        return PCT_MARK_POINT;
    const bool doubtful = separator == ';' || (separator != ',' && r->has_hundreds[role]) || role == PCT_ROLE_QUANTITY;
    return r->mark || doubtful || strchr(pct_sheet_text(&r->sheet, cell), ',') ? r->mark : PCT_MARK_POINT;
}

static bool to_order_unit(double *value, const reader *r, const pct_sheet_row *row, pct_role role,
                          pct_quantity quantity) {
    const pct_dimension dimension = pct_role_dimension(role);
    const bool is_length = dimension == PCT_LENGTH;
    const pct_unit *assumed = is_length ? r->options->assumed.length : r->options->assumed.weight;
    const pct_unit *unit = quantity.unit           ? quantity.unit
                           : r->columns.unit[role] ? r->columns.unit[role]
                                                   : unit_in_row(r, row, dimension);
    if (dimension != PCT_PLAIN && !unit && !assumed && r->mixed[dimension] && quantity.value != 0)
        return PCT_REFUSE(r->error, "it names no unit, and the file uses several; give its unit with %s",
                          is_length ? "--unit" : "--weight-unit");
    const pct_unit *target = is_length ? r->order->units.length : r->order->units.weight;
    *value = dimension == PCT_PLAIN ? quantity.value : pct_convert(quantity.value, unit ? unit : assumed, target);
    return true;
}

/* Leaves *value as it is if the cell is empty. */
static bool read_number(double *value, const reader *r, const pct_sheet_row *row, pct_role role, double least,
                        double most) {
    const pct_sheet_cell *cell = cell_of(r, row, role);
    const char *text = pct_sheet_text(&r->sheet, cell);
    pct_quantity quantity;
    if (!cell || says_nothing(text))
        return true;
    const bool whole = pct_role_dimension(role) == PCT_PLAIN && role != PCT_ROLE_DENSITY;
    const bool ok =
        pct_parse_quantity(&quantity, text, pct_role_dimension(role), mark_for(r, cell, role), r->error) &&
        to_order_unit(value, r, row, role, quantity) &&
        (*value >= least || PCT_REFUSE(r->error, "'%.40s' is %s", text, least == 0 ? "negative" : "too small")) &&
        (*value <= most || PCT_REFUSE(r->error, "'%.40s' is past the limit of %.15g", text, most)) &&
        (!whole || *value == floor(*value) || PCT_REFUSE(r->error, "'%.40s' is not a whole number", text));
    return ok || PCT_WHERE(r->error, "%s", pct_role_name(role));
}

static bool read_whole(int *value, const reader *r, const pct_sheet_row *row, pct_role role, int least, int most) {
    double number = *value;
    PCT_TRY(read_number(&number, r, row, role, least, most));
    *value = (int)number;
    return true;
}

static bool read_size(double size[3], const reader *r, const pct_sheet_row *row) {
    const pct_sheet_cell *cell = cell_of(r, row, PCT_ROLE_SIZE);
    pct_quantity sides[3];
    PCT_TRY(!cell ||
            pct_parse_size(sides, pct_sheet_text(&r->sheet, cell), mark_for(r, cell, PCT_ROLE_SIZE), r->error));
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = NAN;
        PCT_TRY(cell ? to_order_unit(&size[axis], r, row, PCT_ROLE_SIZE, sides[axis])
                     : read_number(&size[axis], r, row, axis, 0, PCT_LONGEST_LENGTH));
        if (isnan(size[axis]))
            return PCT_REFUSE(r->error, "the %s is missing", pct_role_name(axis));
        if (!(size[axis] > 0 && size[axis] <= PCT_LONGEST_LENGTH))
            return PCT_REFUSE(r->error, "the %s is %g; a side must be above 0 and at most %g", pct_role_name(axis),
                              size[axis], PCT_LONGEST_LENGTH);
    }
    return true;
}

static bool read_turns(pct_order_line *line, const reader *r, const pct_sheet_row *row) {
    const char *upright = text_of(r, row, PCT_ROLE_UPRIGHT);
    line->upright = is_one_of(
        upright, (const char *const[]){"1", "1.0", "yes", "y", "true", "x", "ja", "wahr", "oui", "vrai", "是", NULL});
    if (!line->upright && !says_nothing(upright) &&
        !is_one_of(upright,
                   (const char *const[]){"0", "0.0", "no", "n", "false", "nein", "falsch", "non", "faux", "否", NULL}))
        return PCT_REFUSE(r->error, "upright must be yes or no, not '%.40s'", upright);
    PCT_TRY(read_whole(&line->orientations, r, row, PCT_ROLE_ORIENTATIONS, 1, 6));
    return line->orientations <= 2 || line->orientations == 6 ||
           PCT_REFUSE(r->error, "orientations must be 1, 2 or 6, not %d", line->orientations);
}

static bool read_position(pct_order_line *line, const reader *r, const pct_sheet_row *row) {
    PCT_TRY(read_whole(&line->step, r, row, PCT_ROLE_STEP, 1, INT32_MAX));
    for (int axis = 0; axis < 3; axis++) {
        line->position[axis] = NAN;
        PCT_TRY(read_number(&line->position[axis], r, row, PCT_ROLE_X + axis, -PCT_LONGEST_LENGTH, PCT_LONGEST_LENGTH));
        if (isnan(line->position[axis]) || line->step == 0)
            return PCT_REFUSE(r->error, "the box has a bin but no %s",
                              line->step ? pct_role_name(PCT_ROLE_X + axis) : "step");
    }
    return true;
}

/* A box with no name goes by its place in the list. */
static bool read_names(pct_order_line *line, const reader *r, const pct_sheet_row *row) {
    pct_order *order = r->order;
    const char *id = text_of(r, row, PCT_ROLE_ID);
    if (strlen(id) > PCT_LONGEST_ID)
        return PCT_REFUSE(r->error, "the id is longer than the limit of %d bytes", PCT_LONGEST_ID);
    line->id = order->names.count;
    if (*id)
        pct_text_put(&order->names,
                     id + (id[0] == '\'' && id[1] && strchr("=+-@", id[1]))); /* As our own CSV guards it. */
    else
        pct_text_format(&order->names, "%d", order->lines.count + 1);
    pct_text_add(&order->names, "", 1);
    const char *category = text_of(r, row, PCT_ROLE_CATEGORY);
    line->category = order->names.count;
    pct_text_format(&order->names, "%.*s", PCT_LONGEST_ID, says_nothing(category) ? "" : category);
    pct_text_add(&order->names, "", 1);
    return !order->names.failed;
}

/* Comments, totals and a header that is repeated on each page. */
static bool is_no_box(const reader *r, const pct_sheet_row *row) {
    static const char *const totals[] = {"total", "totals", "total:", "sum",  "subtotal", "grand total",
                                         "summe", "gesamt", "合计",   "总计", NULL};
    const char *start = pct_sheet_text(&r->sheet, &r->sheet.cells.at[row->first]);
    const pct_role role = r->columns.column[PCT_ROLE_SIZE] >= 0 ? PCT_ROLE_SIZE : PCT_ROLE_HEIGHT;
    if (r->header && *text_of(r, row, role) && pct_same(text_of(r, row, role), text_of(r, r->header, role)))
        return true;
    const bool is_comment = *start == '#' && (start[1] == ' ' || !pct_looks_like_box(&r->sheet, row));
    const bool is_footer = row + 1 == r->end && row > r->first && row->count == 1 && strchr(start, ' ') &&
                           !strchr(start, ',') && !strchr(start, ';') && !cell_of(r, row, role);
    if (is_one_of(start, totals) || is_footer)
        remark(r->order, "Skipped %s %d, '%.30s'.", r->sheet.row_word, row->line, start);
    return is_comment || is_footer || is_one_of(start, totals);
}

/* A stray separator shifts the cells after it into the wrong columns. */
static bool check_width(const reader *r, const pct_sheet_row *row) {
    const pct_sheet_row *model = r->header ? r->header : r->first;
    const int last = r->sheet.cells.at[row->first + row->count - 1].column;
    if (r->sheet.separator == ' ' ? row->count != model->count : r->sheet.separator && last >= model->width)
        return PCT_REFUSE(r->error,
                          "it has %d cells, but %s %d has %d; put quotation marks around a value that holds the "
                          "separator or is empty",
                          last + 1, r->sheet.row_word, model->line, model->width);
    return true;
}

static bool read_line(reader *r, const pct_sheet_row *row) {
    pct_order *order = r->order;
    const pct_reading reading = r->options->reading;
    pct_order_line line = {.line = row->line, .quantity = 1, .max_load = INFINITY};
    PCT_TRY(check_width(r, row) && read_whole(&line.quantity, r, row, PCT_ROLE_QUANTITY, 0, PCT_MOST_BOXES));
    if (line.quantity == 0)
        return true;
    if (r->columns.column[PCT_ROLE_QUANTITY] >= 0 && says_nothing(text_of(r, row, PCT_ROLE_QUANTITY)))
        remark(order, "An empty quantity counts as 1.");
    if ((order->box_count += line.quantity) > PCT_MOST_BOXES)
        return PCT_REFUSE(r->error, "there are more boxes than the limit of %d", PCT_MOST_BOXES);
    PCT_TRY(read_size(line.size, r, row) && read_number(&line.weight, r, row, PCT_ROLE_WEIGHT, 0, PCT_HEAVIEST) &&
            read_number(&line.max_load, r, row, PCT_ROLE_MAX_LOAD, 0, PCT_HEAVIEST) &&
            read_number(&line.density, r, row, PCT_ROLE_DENSITY, 0, PCT_HEAVIEST) &&
            read_whole(&line.group, r, row, PCT_ROLE_GROUP, 1, INT32_MAX) && read_turns(&line, r, row));
    if (reading == PCT_READ_EPISODES && line.group == 0)
        return PCT_REFUSE(r->error, "the episode is missing");
    if (reading == PCT_READ_PLAN && line.group == 0 && !says_nothing(text_of(r, row, PCT_ROLE_X)))
        return PCT_REFUSE(r->error, "the box has a position but no bin");
    PCT_TRY(reading != PCT_READ_PLAN || line.group == 0 || read_position(&line, r, row));
    return read_names(&line, r, row) && PCT_PUSH(order->lines, line);
}

static void estimate_weights(pct_order *order) {
    double weight = 0, volume = 0;
    for (const pct_order_line *line = order->lines.at; line < order->lines.at + order->lines.count; line++) {
        weight += line->quantity * line->weight;
        volume += line->weight > 0 ? line->quantity * line->size[0] * line->size[1] * line->size[2] : 0;
    }
    order->has_weights = weight > 0;
    int estimated = 0;
    for (pct_order_line *line = order->lines.at; order->has_weights && line < order->lines.at + order->lines.count;
         line++)
        if (line->weight == 0) {
            line->weight = fmin(weight / volume * line->size[0] * line->size[1] * line->size[2], PCT_HEAVIEST);
            estimated += line->quantity;
        }
    if (estimated)
        remark(order, "%d of the boxes had no weight; it is estimated from the volume and the others' density.",
               estimated);
}

static bool read_lines(reader *r) {
    PCT_TRY(find_columns(r));
    survey(r);
    for (const pct_sheet_row *row = r->first; row < r->end; row++)
        if (!is_no_box(r, row) && !read_line(r, row))
            return PCT_WHERE(r->error, "%s %d", r->sheet.row_word, row->line);
    if (r->order->lines.count == 0)
        return PCT_REFUSE(r->error, "it lists no boxes");
    estimate_weights(r->order);
    if (!r->order->has_weights && r->options->reading == PCT_READ_ORDER)
        remark(r->order, "There are no weights, so they are estimated: each box weighs its volume.");
    return true;
}

static bool read_sheet(reader *r, const char *bytes, size_t size) {
    if (size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0)
        return pct_sheet_from_workbook(&r->sheet, bytes, size, r->options->sheet, r->error);
    if (size >= 4 && memcmp(bytes, "\xD0\xCF\x11\xE0", 4) == 0)
        return PCT_REFUSE(r->error, "this is an old .xls workbook, or one with a password; save it as .xlsx or CSV");
    pct_text text = {0};
    bool guessed, ok = pct_decode_text(&text, &guessed, bytes, size, r->options->encoding, r->error);
    if (ok && guessed)
        remark(r->order, "The text is not UTF-8, so it is read as Windows-1252; --encoding says otherwise.");
    const char *start = ok ? text.at + strspn(text.at, " \t\n") : "";
    const char *second = *start ? start + 1 + strspn(start + 1, " \t\n") : "";
    const bool is_json = *start == '{' || (*start == '[' && strchr("{[]\"-0123456789", *second));
    ok = ok && (is_json ? pct_sheet_from_json(&r->sheet, text.at, r->options->sheet, r->error)
                        : pct_sheet_from_delimited(&r->sheet, text.at, r->error));
    PCT_FREE(text);
    return ok;
}

bool pct_order_parse(pct_order *order, const char *bytes, size_t size, const pct_order_options *options,
                     pct_error *error) {
    *order = (pct_order){0};
    reader r = {.order = order, .options = options, .error = error};
    const bool ok = read_sheet(&r, bytes, size) && read_lines(&r);
    pct_sheet_free(&r.sheet);
    return ok;
}

bool pct_order_read(pct_order *order, const char *path, const pct_order_options *options, pct_error *error) {
    *order = (pct_order){0};
    pct_text content = {0};
    const bool ok = pct_file_read(&content, path, PCT_ORDER_MEGABYTES, error) &&
                    (pct_order_parse(order, content.at, content.count, options, error) ||
                     PCT_WHERE(error, "%s", pct_same(path, "-") ? "standard input" : path));
    PCT_FREE(content);
    return ok;
}

void pct_order_free(pct_order *order) {
    PCT_FREE(order->lines);
    PCT_FREE(order->names);
}

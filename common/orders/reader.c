#include "common/orders/reader.h"

#include "common/base/file.h"
#include "common/config/problem.h"
#include "common/orders/own_columns.h"
#include "common/orders/survey.h"
#include "common/orders/vocabulary.h"

#include <math.h>
#include <strings.h>

static bool says_nothing(const char *text) {
    return !*text || ((*text < '0' || *text > '9') && pct_means("nothing", text));
}

/* With nothing else to go by, a point marks decimals, unless the file looks as if it came from where commas do. */
static pct_decimal_mark mark_for(const pct_reader *r, const pct_sheet_cell *cell, pct_role role) {
    const char separator = r->sheet.separator;
    if (cell->is_number)
        return PCT_MARK_POINT;
    const bool doubtful = separator == ';' || (separator != ',' && r->has_hundreds[role]) ||
                          role == PCT_ROLE_QUANTITY || role == PCT_ROLE_PER_CARTON;
    return r->mark || doubtful || strchr(pct_sheet_text(&r->sheet, cell), ',') ? r->mark : PCT_MARK_POINT;
}

static bool to_order_unit(double *value, const pct_reader *r, const pct_sheet_row *row, pct_role role,
                          pct_quantity quantity) {
    const pct_dimension dimension = pct_role_dimension(role);
    const bool is_length = dimension == PCT_LENGTH;
    const pct_unit *assumed = is_length ? r->options->assumed.length : r->options->assumed.weight;
    const pct_unit *shown = pct_unit_of_format(pct_cell_of(r, row, role), role);
    const pct_unit *unit = quantity.unit           ? quantity.unit
                           : shown                 ? shown
                           : r->columns.unit[role] ? r->columns.unit[role]
                                                   : pct_unit_in_row(r, row, dimension);
    if (dimension != PCT_PLAIN && !unit && !assumed && r->mixed[dimension] && quantity.value != 0)
        return PCT_REFUSE(r->error, "it names no unit, and the file uses several; give its unit with %s",
                          is_length ? "--unit" : "--weight-unit");
    const pct_unit *target = is_length ? r->order->units.length : r->order->units.weight;
    *value = dimension == PCT_PLAIN ? quantity.value : pct_convert(quantity.value, unit ? unit : assumed, target);
    return true;
}

/* Leaves *value as it is if the cell is empty. */
static bool read_number(double *value, const pct_reader *r, const pct_sheet_row *row, pct_role role, double least,
                        double most) {
    const pct_sheet_cell *cell = pct_cell_of(r, row, role);
    const char *text = pct_sheet_text(&r->sheet, cell);
    pct_quantity quantity;
    if (!cell || says_nothing(text))
        return true;
    const pct_amount amount = role == PCT_ROLE_COST ? pct_split_amount(text) : (pct_amount){0};
    text = *amount.currency ? amount.number : text;
    const bool whole = pct_role_dimension(role) == PCT_PLAIN && role != PCT_ROLE_DENSITY && role != PCT_ROLE_COST;
    const bool ok = pct_parse_quantity(&quantity, text, pct_role_dimension(role), mark_for(r, cell, role), r->error) &&
                    to_order_unit(value, r, row, role, quantity) &&
                    (*value >= least * (1 - 1e-13 * whole) ||
                     (least == 0 ? PCT_REFUSE(r->error, "'%.40s' is negative", text)
                                 : PCT_REFUSE(r->error, "'%.40s' must be at least %.15g", text, least))) &&
                    (*value <= most || PCT_REFUSE(r->error, "'%.40s' is past the limit of %.15g", text, most)) &&
                    (!whole || fabs(*value - round(*value)) <= 1e-13 * *value ||
                     PCT_REFUSE(r->error, "'%.40s' is not a whole number", text));
    return ok || PCT_WHERE(r->error, "%s", pct_column_name(r, role));
}

static bool read_whole(int *value, const pct_reader *r, const pct_sheet_row *row, pct_role role, int least, int most) {
    double number = *value;
    PCT_TRY(read_number(&number, r, row, role, least, most));
    *value = (int)round(number); /* A formula may have left a rounding error in it. */
    return true;
}

static bool read_size(double size[3], const pct_reader *r, const pct_sheet_row *row) {
    const pct_sheet_cell *cell = pct_cell_of(r, row, PCT_ROLE_SIZE);
    pct_quantity sides[3];
    PCT_TRY(!cell ||
            pct_parse_lettered_size(sides, pct_sheet_text(&r->sheet, cell), r->columns.claims[PCT_ROLE_SIZE].sides,
                                    mark_for(r, cell, PCT_ROLE_SIZE), r->error));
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

/* Leaves *value as it is if the cell is empty. A cell may also repeat its heading, as "fragile" does. */
static bool read_switch(bool *value, const pct_reader *r, const pct_sheet_row *row, pct_role role) {
    const char *text = pct_text_of(r, row, role);
    if (says_nothing(text))
        return true;
    const int said = pct_claim_of(text, false).role;
    const bool is_opposite = role != PCT_ROLE_UPRIGHT && said == PCT_ROLE_FRAGILE + PCT_ROLE_STACKABLE - (int)role;
    *value = pct_means("yes", text) || said == (int)role;
    return *value || is_opposite || pct_means("no", text) ||
           PCT_REFUSE(r->error, "%s must be yes or no, not '%.40s'; --columns can leave the column out",
                      pct_role_name(role), text);
}

static bool read_fragility(pct_order_line *line, const pct_reader *r, const pct_sheet_row *row) {
    bool fragile = false, stackable = true;
    PCT_TRY(read_switch(&fragile, r, row, PCT_ROLE_FRAGILE) && read_switch(&stackable, r, row, PCT_ROLE_STACKABLE));
    line->max_load = fragile || !stackable ? 0 : line->max_load;
    return true;
}

static bool read_vertical(pct_order_line *line, const pct_reader *r, const pct_sheet_row *row) {
    const char *text = pct_text_of(r, row, PCT_ROLE_VERTICAL);
    if (says_nothing(text) || pct_means("no", text))
        return true;
    if (pct_means("yes", text))
        return line->upright = true;
    int count = 0;
    for (const char *side = "LlWwHh"; *side; side += 2)
        if (strchr(text, side[0]) || strchr(text, side[1]))
            line->vertical[count++] = *side;
    return (count > 0 && !text[strspn(text, "LWHlwh ,;/+")]) ||
           PCT_REFUSE(r->error, "vertical must list the sides that may point up, such as H or WH, not '%.40s'", text);
}

static bool read_turns(pct_order_line *line, const pct_reader *r, const pct_sheet_row *row) {
    const char *word = pct_text_of(r, row, PCT_ROLE_ORIENTATIONS), *turn = pct_text_of(r, row, PCT_ROLE_TURN);
    PCT_TRY(read_switch(&line->upright, r, row, PCT_ROLE_UPRIGHT));
    for (int i = 0; *turn && i < 6; i++)
        line->turn = strcasecmp(turn, pct_turn_name(i)) == 0 ? i : line->turn;
    if (!says_nothing(turn) && strcasecmp(turn, pct_turn_name(line->turn)) != 0)
        return PCT_REFUSE(r->error, "the turn must be such as LWH or WLH, not '%.40s'", turn);
    if (*word && pct_claim_of(word, false).role == PCT_ROLE_UPRIGHT)
        return line->upright = true;
    if (pct_means("any_way", word))
        line->orientations = 6;
    else if (!read_whole(&line->orientations, r, row, PCT_ROLE_ORIENTATIONS, 1, 6) ||
             (line->orientations > 2 && line->orientations != 6))
        return PCT_REFUSE(r->error, "orientations must be 1, 2 or 6, or upright or any, not '%.40s'", word);
    return true;
}

static bool read_position(pct_order_line *line, const pct_reader *r, const pct_sheet_row *row) {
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

/* Our own CSV puts an apostrophe before a text that a spreadsheet would take for a formula. */
static bool is_guarded(const char *text) {
    return text[0] == '\'' && text[1] && strchr("=+-@", text[1]);
}

/* A box with no name goes by its place in the list. */
static bool read_names(pct_order_line *line, const pct_reader *r, const pct_sheet_row *row) {
    pct_order *order = r->order;
    const char *id = pct_text_of(r, row, PCT_ROLE_ID);
    if (strlen(id) > PCT_LONGEST_ID)
        return PCT_REFUSE(r->error, "the id is longer than the limit of %d bytes", PCT_LONGEST_ID);
    line->id = order->names.count;
    if (*id)
        pct_text_put(&order->names, id + is_guarded(id));
    else
        pct_text_format(&order->names, "%d", order->lines.count + 1);
    pct_text_add(&order->names, "", 1);
    const char *category = pct_text_of(r, row, PCT_ROLE_CATEGORY);
    line->category = order->names.count;
    pct_text_format(&order->names, "%.*s", PCT_LONGEST_ID, says_nothing(category) ? "" : category);
    pct_text_add(&order->names, "", 1);
    const char *type = pct_text_of(r, row, PCT_ROLE_BIN_TYPE);
    line->bin_type = order->names.count - !*type;
    if (*type)
        pct_text_add(&order->names, type + is_guarded(type), strlen(type) - is_guarded(type) + 1);
    const char *name = pct_text_of(r, row, PCT_ROLE_ORDER);
    const bool repeats =
        order->lines.count > 0 && (!*name || pct_same(name, order->names.at + PCT_LAST(order->lines).order));
    if (repeats && !*name && order->names_orders)
        pct_note(&order->notes, "A row that names no order belongs to the one above it.");
    line->order = repeats ? PCT_LAST(order->lines).order : order->names.count;
    if (!repeats) {
        pct_text_format(&order->names, "%.*s", PCT_LONGEST_ID, name);
        pct_text_add(&order->names, "", 1);
    }
    return !order->names.failed;
}

/* A rule is such as ---- or |:--|--:|, under a header. */
static bool is_rule(const pct_sheet *sheet, const pct_sheet_row *row) {
    for (int i = 0; i < row->count; i++) {
        const char *text = pct_sheet_text(sheet, &sheet->cells.at[row->first + i]);
        PCT_TRY(!text[strspn(text, "-=:+ ")]);
    }
    return true;
}

/* This tells whether every size is where it should be. */
static bool is_full_row(const pct_reader *r, const pct_sheet_row *row) {
    pct_error ignored;
    pct_reader quiet = *r;
    quiet.error = &ignored;
    double size[3];
    return read_size(size, &quiet, row);
}

/* Comments, totals, rules and a header that is repeated on each page are no boxes. */
static bool is_no_box(const pct_reader *r, const pct_sheet_row *row) {
    const char *start = pct_sheet_text(&r->sheet, &r->sheet.cells.at[row->first]);
    const pct_role role = r->columns.column[PCT_ROLE_SIZE] >= 0 ? PCT_ROLE_SIZE : PCT_ROLE_HEIGHT;
    if (r->header && *pct_text_of(r, row, role) && pct_same(pct_text_of(r, row, role), pct_text_of(r, r->header, role)))
        return true;
    const bool is_comment =
        *start == '#' && !is_full_row(r, row) && (start[1] == ' ' || !pct_looks_like_box(&r->sheet, row));
    const bool is_footer = row + 1 == r->end && row > r->first && row->count == 1 && strchr(start, ' ') &&
                           !strchr(start, ',') && !strchr(start, ';') && !pct_cell_of(r, row, role);
    const bool is_total = pct_means("total", start);
    if (is_total || is_footer)
        pct_note(&r->order->notes, "Skipped %s %d, '%.30s'.", r->sheet.row_word, row->line, start);
    return is_comment || is_footer || is_rule(&r->sheet, row) || is_total;
}

/* A stray separator shifts the cells after it into the wrong columns. */
static bool check_width(const pct_reader *r, const pct_sheet_row *row) {
    const pct_sheet_row *model = r->header ? r->header : r->first;
    const int last = r->sheet.cells.at[row->first + row->count - 1].column;
    if (r->sheet.separator == ' ' ? row->count != model->count : r->sheet.separator && last >= model->width)
        return PCT_REFUSE(r->error,
                          "it has %d cells, but %s %d has %d; put quotation marks around a value that holds the "
                          "separator or is empty",
                          last + 1, r->sheet.row_word, model->line, model->width);
    return true;
}

static bool check_calculated(const pct_reader *r, const pct_sheet_row *row) {
    for (int role = 0; !r->sheet.separator && role < PCT_ROLES; role++) {
        const pct_sheet_cell *cell = pct_cell_of(r, row, role);
        if (cell && cell->is_uncalculated)
            return PCT_REFUSE(
                r->error,
                "the %s is a formula that was never calculated; open the workbook in a spreadsheet and save it",
                pct_column_name(r, role));
    }
    return true;
}

/* Counts boxes, where the file counts the pieces in them. The last box may be partly filled. */
static bool read_quantity(pct_order_line *line, pct_reader *r, const pct_sheet_row *row) {
    const bool counts_pieces = r->columns.column[PCT_ROLE_PER_CARTON] >= 0;
    int per_carton = 0;
    PCT_TRY(read_whole(&line->quantity, r, row, PCT_ROLE_QUANTITY, 0, counts_pieces ? INT32_MAX : PCT_MOST_BOXES) &&
            read_whole(&per_carton, r, row, PCT_ROLE_PER_CARTON, 1, INT32_MAX));
    if (!counts_pieces || line->quantity == 0)
        return true;
    if (per_carton == 0)
        return PCT_REFUSE(r->error, "the number of pieces in a carton is missing");
    line->quantity = PCT_MIN((line->quantity - 1) / per_carton + 1, PCT_MOST_BOXES + 1);
    pct_note(&r->order->notes, "The pieces are counted into cartons, and each row is rounded up to whole ones.");
    return true;
}

static bool read_weights(pct_order_line *line, const pct_reader *r, const pct_sheet_row *row) {
    double total = 0, limit = NAN;
    PCT_TRY(read_number(&line->weight, r, row, PCT_ROLE_WEIGHT, 0, PCT_HEAVIEST) &&
            read_number(&total, r, row, PCT_ROLE_TOTAL_WEIGHT, 0, PCT_HEAVIEST) &&
            read_number(&line->max_load, r, row, PCT_ROLE_MAX_LOAD, 0, PCT_HEAVIEST) &&
            read_number(&limit, r, row, PCT_ROLE_MAX_WEIGHT, 0, PCT_HEAVIEST) &&
            read_number(&line->tare, r, row, PCT_ROLE_TARE, 0, PCT_HEAVIEST));
    if (line->weight == 0 && total > 0)
        line->weight = total / line->quantity;
    line->max_weight = isnan(limit) ? 0 : limit;
    return limit != 0 ||
           PCT_REFUSE(r->error, "a max_weight of 0 lets the bin hold nothing; leave it empty for no limit");
}

static bool read_line(pct_reader *r, const pct_sheet_row *row) {
    pct_order *order = r->order;
    const pct_reading reading = r->options->reading;
    pct_order_line line = {.line = row->line, .quantity = 1, .max_load = INFINITY, .cost = NAN, .tare = NAN};
    PCT_TRY(check_width(r, row) && check_calculated(r, row) && read_quantity(&line, r, row));
    if (line.quantity == 0)
        return true;
    if (reading == PCT_READ_BINS && says_nothing(pct_text_of(r, row, PCT_ROLE_QUANTITY)))
        line.quantity = 0;
    else if (r->columns.column[PCT_ROLE_QUANTITY] >= 0 && says_nothing(pct_text_of(r, row, PCT_ROLE_QUANTITY)))
        pct_note(&order->notes, "An empty quantity counts as 1.");
    PCT_TRY(read_size(line.size, r, row) && read_weights(&line, r, row) &&
            read_whole(&line.max_layers, r, row, PCT_ROLE_MAX_LAYERS, 1, PCT_MOST_BOXES) &&
            read_number(&line.density, r, row, PCT_ROLE_DENSITY, 0, PCT_HEAVIEST) &&
            read_whole(&line.group, r, row, PCT_ROLE_GROUP, 1, INT32_MAX) && read_turns(&line, r, row) &&
            read_fragility(&line, r, row) && read_vertical(&line, r, row) &&
            read_whole(&line.stop, r, row, PCT_ROLE_STOP, 0, PCT_LAST_STOP) &&

            read_number(&line.cost, r, row, PCT_ROLE_COST, 0, PCT_HEAVIEST));
    if (r->columns.column[PCT_ROLE_DENSITY] >= 0 && line.density == 0 && line.weight == 0)
        pct_note(&order->notes, "A density that is empty or 0 counts as 1.");
    if (reading == PCT_READ_EPISODES && line.group == 0)
        return PCT_REFUSE(r->error, "the episode is missing");
    if (reading == PCT_READ_PLAN && line.group == 0 && !says_nothing(pct_text_of(r, row, PCT_ROLE_X)))
        return PCT_REFUSE(r->error, "the box has a position but no bin");
    PCT_TRY(reading != PCT_READ_PLAN || line.group == 0 || read_position(&line, r, row));
    PCT_TRY(read_names(&line, r, row) && pct_read_own_cells(&line, r, row));
    order->box_count += line.quantity;
    return PCT_PUSH(order->lines, line);
}

/* Returns how many boxes got a weight. */
static int weigh_alike(pct_order_line *first, const pct_order_line *end) {
    double weight = 0, volume = 0;
    for (const pct_order_line *line = first; line < end; line++) {
        weight += line->quantity * line->weight;
        volume += line->weight > 0 ? line->quantity * line->size[0] * line->size[1] * line->size[2] : 0;
    }
    int estimated = 0;
    for (pct_order_line *line = first; weight > 0 && line < end; line++)
        if (line->weight == 0) {
            line->weight = fmin(weight / volume * line->size[0] * line->size[1] * line->size[2], PCT_HEAVIEST);
            estimated += line->quantity;
        }
    return estimated;
}

/* An episode is weighed as if it had a file of its own. */
static void estimate_weights(pct_order *order, pct_reading reading) {
    int estimated = 0;
    for (pct_order_line *line = order->lines.at, *first = line; line < order->lines.at + order->lines.count; line++) {
        order->has_weights |= line->weight > 0;
        if (line == &PCT_LAST(order->lines) || (reading == PCT_READ_EPISODES && line[1].group != line->group)) {
            estimated += weigh_alike(first, line + 1);
            first = line + 1;
        }
    }
    if (estimated)
        pct_note(&order->notes,
                 "%d of the boxes had no weight; it is estimated from the volume and the others' density.", estimated);
}

static int by_order_name(const void *left, const void *right, void *names) {
    const pct_order_line *a = left, *b = right;
    const int order = strcmp((const char *)names + a->order, (const char *)names + b->order);
    return order ? order : PCT_ORDER(a->id, b->id);
}

static int by_first_mention(const void *left, const void *right) {
    const pct_order_line *a = left, *b = right;
    return a->order != b->order ? PCT_ORDER(a->order, b->order) : PCT_ORDER(a->id, b->id);
}

/* Brings each order's lines together, and numbers the orders as they first appear. Names lie in the file's order. */
static void group_orders(pct_order *order) {
    pct_order_line *lines = order->lines.at;
    qsort_r(lines, order->lines.count, sizeof *lines, by_order_name, order->names.at);
    for (int i = 1; i < order->lines.count; i++)
        if (pct_same(order->names.at + lines[i].order, order->names.at + lines[i - 1].order))
            lines[i].order = lines[i - 1].order;
    PCT_SORT(order->lines, by_first_mention);
    for (int i = 0; i < order->lines.count; i++)
        lines[i].group = i ? lines[i - 1].group + (lines[i].order != lines[i - 1].order) : 1;
}

/* Leaves the row out if the options allow that. The error says what is wrong with it. */
static bool skip_bad_row(pct_reader *r, int line) {
    if (!r->options->skips_bad_rows || r->error->cause != PCT_CAUSE_INPUT)
        return PCT_WHERE(r->error, "%s %d", r->sheet.row_word, line);
    pct_text_format(&r->order->skipped, "%s %d: %s\n", r->sheet.row_word, line, r->error->message);
    *r->error = (pct_error){0};
    return !r->order->skipped.failed;
}

/* No limit is judged by a guess. So under one, a row that lacks the weight which others have is a bad row. */
static bool drop_unweighed_rows(pct_reader *r) {
    pct_order *order = r->order;
    bool has_weights = false, is_limited = r->options->needs_weights;
    for (const pct_order_line *line = order->lines.at; line < order->lines.at + order->lines.count; line++) {
        has_weights |= line->weight > 0;
        is_limited |= line->max_load > 0 && isfinite(line->max_load);
    }
    int kept = 0;
    for (const pct_order_line *line = order->lines.at; line < order->lines.at + order->lines.count; line++) {
        if (!has_weights || !is_limited || line->weight > 0 ||
            (r->options->reading == PCT_READ_PLAN && line->group == 0)) {
            order->lines.at[kept++] = *line;
            continue;
        }
        pct_error_set(r->error, PCT_CAUSE_INPUT,
                      "the weight is missing, and a limit on weight or load is never judged by a guess%s",
                      r->options->needs_weights ? "; --max-weight none lifts a bin's" : "");
        PCT_TRY(skip_bad_row(r, line->line));
        order->box_count -= line->quantity;
    }
    order->lines.count = kept;
    return true;
}

static bool read_row(pct_reader *r, const pct_sheet_row *row) {
    PCT_TRY(is_no_box(r, row) || read_line(r, row) || skip_bad_row(r, row->line));
    return r->order->box_count <= PCT_MOST_BOXES ||
           PCT_REFUSE(r->error, "%s %d: there are more boxes than the limit of %d", r->sheet.row_word, row->line,
                      PCT_MOST_BOXES);
}

static bool read_lines(pct_reader *r) {
    pct_order *order = r->order;
    PCT_TRY(pct_survey_sheet(r) && pct_find_own_columns(r));
    order->names_orders = r->columns.column[PCT_ROLE_ORDER] >= 0;
    for (const pct_sheet_row *row = r->first; row < r->end; row++)
        PCT_TRY(read_row(r, row));
    PCT_TRY(drop_unweighed_rows(r));
    if (order->lines.count == 0 && order->skipped.count)
        return PCT_REFUSE(r->error, "every row is bad, such as %.*s", (int)strcspn(order->skipped.at, "\n"),
                          order->skipped.at);
    if (order->lines.count == 0)
        return PCT_REFUSE(r->error, "it lists no %s", r->options->reading == PCT_READ_BINS ? "bins" : "boxes");
    if (order->names_orders)
        group_orders(order);

    estimate_weights(r->order, r->options->reading);
    if (!r->order->has_weights && r->options->reading == PCT_READ_ORDER)
        pct_note(&r->order->notes, "There are no weights, so they are estimated: each box weighs its volume.");
    return true;
}

static bool read_sheet(pct_reader *r, const char *bytes, size_t size) {
    if (size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0)
        return pct_sheet_from_workbook(&r->sheet, bytes, size, r->options->sheet, r->error);
    if (size >= 4 && memcmp(bytes, "\xD0\xCF\x11\xE0", 4) == 0)
        return PCT_REFUSE(r->error, "this is an old .xls workbook, or one with a password; save it as .xlsx or CSV");
    pct_text text = {0};
    bool ok = pct_decode_text(&text, bytes, size, r->options->encoding, r->error);
    ok = ok && (pct_looks_like_json(text.at) ? pct_sheet_from_json(&r->sheet, text.at, r->options, r->error)
                                             : pct_sheet_from_delimited(&r->sheet, text.at, r->error));
    PCT_FREE(text);
    return ok;
}

bool pct_order_parse(pct_order *order, const char *bytes, size_t size, const pct_order_options *options,
                     pct_error *error) {
    *order = (pct_order){0};
    pct_reader r = {.order = order, .options = options, .error = error};
    const bool ok = read_sheet(&r, bytes, size) && read_lines(&r);
    pct_sheet_free(&r.sheet);
    PCT_FREE(r.own_columns);
    return ok;
}

bool pct_order_read(pct_order *order, const char *path, const pct_order_options *options, pct_error *error) {
    *order = (pct_order){0};
    pct_text content = {0};
    const bool ok = pct_file_read(&content, path, PCT_ORDER_MEGABYTES, error) &&
                    (pct_order_parse(order, content.at, content.count, options, error) ||
                     PCT_WHERE(error, "%s", pct_input_name(path)));
    PCT_FREE(content);
    return ok;
}

void pct_order_free(pct_order *order) {
    PCT_FREE(order->lines);
    PCT_FREE(order->names);
    PCT_FREE(order->own_headings);
    PCT_FREE(order->skipped);
    PCT_FREE(order->notes.lines);
}

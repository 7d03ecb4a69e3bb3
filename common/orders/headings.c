#include "common/orders/headings.h"
#include "common/orders/vocabulary.h"
#include <strings.h>

enum { ROWS_ABOVE_HEADER = 100 };

static bool applies(int role, const pct_order_options *options) {
    const pct_reading reading = options->reading;
    if (role == PCT_ROLE_MAX_WEIGHT || role == PCT_ROLE_TARE || role == PCT_ROLE_COST)
        return reading == PCT_READ_BINS;
    if (reading == PCT_READ_BINS)
        return role >= 0 && (role <= PCT_ROLE_DEPTH || role == PCT_ROLE_QUANTITY || role >= PCT_ROLE_UNIT);
    if (role == PCT_ROLE_STOP)
        return options->reads_stops;
    if (role == PCT_ROLE_GROUP)
        return reading != PCT_READ_ORDER;
    if (role == PCT_ROLE_STEP || role == PCT_ROLE_TURN || role == PCT_ROLE_BIN_TYPE || role == PCT_ROLE_DENSITY)
        return reading == (role == PCT_ROLE_DENSITY ? PCT_READ_EPISODES : PCT_READ_PLAN);
    return role >= 0 && (role != PCT_ROLE_ORDER || reading == PCT_READ_ORDER);
}

pct_claim pct_claim_in_file(const char *heading, const pct_order_options *options) {
    enum { LAST_RESORT = 100000 };
    const bool of_bins = options->reading == PCT_READ_BINS;
    pct_claim c = pct_claim_of(heading, !options->mixes_orders);
    if (of_bins && c.role == PCT_ROLE_MAX_LOAD)
        c.role = PCT_ROLE_MAX_WEIGHT;
    if (of_bins && c.role < 0 && pct_has_word(heading, "stock"))
        c = (pct_claim){.role = PCT_ROLE_QUANTITY, .rank = 1, .bears = true};
    /* Goods go by their outer size, and into a bin's inner one. */
    if (c.face != PCT_EITHER_FACE && c.role <= PCT_ROLE_DEPTH && (c.face == PCT_INNER) != of_bins)
        c.rank += LAST_RESORT;
    c.role = applies(c.role, options) ? c.role : -1;
    return c;
}

bool pct_is_ignored(const char *heading, const pct_order_options *options) {
    const size_t length = strlen(heading);
    if (strncmp(heading, PCT_OWN_PREFIX, strlen(PCT_OWN_PREFIX)) == 0 && options->reading == PCT_READ_PLAN)
        return true;
    for (const char *name = options->ignored_columns; name && *name;
         name += strcspn(name, ","), name += strspn(name, ", "))
        if (strncasecmp(name, heading, length) == 0 && (!name[length] || name[length] == ','))
            return true;
    return false;
}

static void clear_columns(pct_columns_found *columns) {
    *columns = (pct_columns_found){.other_weight = -1};
    for (int role = 0; role < PCT_ROLES; role++)
        columns->column[role] = columns->rival[role] = -1;
}

/* Returns whether the heading means anything. */
static bool add_heading(pct_columns_found *columns, int column, const char *text, const pct_order_options *options) {
    const pct_claim c = pct_claim_in_file(text, options);
    if (c.role < 0)
        return false;
    const int held = columns->column[c.role];
    const bool loses = held >= 0 && c.rank >= columns->claims[c.role].rank;
    if (c.role == PCT_ROLE_WEIGHT && held >= 0 && (!loses || columns->other_weight < 0))
        columns->other_weight = loses ? column : held;
    if (loses) {
        const bool is_rival = c.rank == columns->claims[c.role].rank && c.role != PCT_ROLE_ID;
        if (is_rival && c.role == PCT_ROLE_QUANTITY && columns->other_count < PCT_COUNT(columns->other_counts))
            columns->other_counts[columns->other_count++] = column;
        else if (is_rival)
            columns->rival[c.role] = column;
        return true;
    }
    columns->count += held < 0;
    columns->column[c.role] = column;
    columns->rival[c.role] = -1;
    columns->other_count *= c.role != PCT_ROLE_QUANTITY;
    columns->unit[c.role] = c.unit;
    columns->claims[c.role] = c;
    return true;
}

static void move_role(pct_columns_found *c, pct_role to, pct_role from) {
    c->column[to] = c->column[from];
    c->rival[to] = c->rival[from];
    c->unit[to] = c->unit[from];
    c->claims[to] = c->claims[from];
    c->column[from] = c->rival[from] = -1;
}

static void settle_sizes(pct_columns_found *c, pct_reading reading) {
    const int *at = c->column;
    const int named = (at[PCT_ROLE_LENGTH] >= 0) + (at[PCT_ROLE_WIDTH] >= 0) + (at[PCT_ROLE_HEIGHT] >= 0);
    for (int axis = 0; axis < 3; axis++) {
        if (named == 2 && at[axis] < 0)
            move_role(c, axis, PCT_ROLE_DEPTH);
        if (named == 0 && at[PCT_ROLE_SIZE] < 0 && reading != PCT_READ_PLAN)
            move_role(c, axis, PCT_ROLE_X + axis);
        if (reading != PCT_READ_PLAN)
            c->column[PCT_ROLE_X + axis] = c->rival[PCT_ROLE_X + axis] = -1;
    }
    c->column[PCT_ROLE_DEPTH] = c->rival[PCT_ROLE_DEPTH] = -1;
    const bool has_three = at[PCT_ROLE_LENGTH] >= 0 && at[PCT_ROLE_WIDTH] >= 0 && at[PCT_ROLE_HEIGHT] >= 0;
    if (has_three)
        c->column[PCT_ROLE_SIZE] = c->rival[PCT_ROLE_SIZE] = -1;
    c->has_sizes = has_three || (named == 0 && at[PCT_ROLE_SIZE] >= 0);
}

static bool is_number(const char *text, pct_dimension dimension) {
    return pct_parse_quantity(&(pct_quantity){0}, text, dimension, PCT_MARK_POINT, &(pct_error){0});
}

static bool is_size(const char *text) {
    return pct_parse_size((pct_quantity[3]){{0}}, text, PCT_MARK_POINT, &(pct_error){0});
}

bool pct_looks_like_box(const pct_sheet *sheet, const pct_sheet_row *row) {
    int numbers = 0;
    for (int i = 0; i < row->count; i++) {
        const char *text = pct_sheet_text(sheet, &sheet->cells.at[row->first + i]);
        numbers += is_size(text) ? 3 : is_number(text, PCT_LENGTH);
    }
    return numbers >= 3;
}

int pct_read_header(pct_columns_found *columns, const pct_sheet *sheet, const pct_sheet_row *row,
                    const pct_order_options *options) {

    clear_columns(columns);
    for (const pct_sheet_cell *cell = sheet->cells.at + row->first; cell < sheet->cells.at + row->first + row->count;
         cell++)
        if (!pct_is_ignored(pct_sheet_text(sheet, cell), options))
            add_heading(columns, cell->column, pct_sheet_text(sheet, cell), options);
    settle_sizes(columns, options->reading);
    return columns->count + (columns->has_sizes ? PCT_ROLES : 0);
}

int pct_find_header(pct_columns_found *columns, const pct_sheet *sheet, const pct_order_options *options) {
    int best = -1, greatest = 1; /* A title such as "Box dimensions" is a header only if nothing below it is. */
    clear_columns(columns);
    for (int r = 0; r < sheet->rows.count && r < ROWS_ABOVE_HEADER; r++) {
        const pct_sheet_row *row = &sheet->rows.at[r];
        pct_columns_found found;
        const int merit = pct_read_header(&found, sheet, row, options);
        if (merit > greatest && !pct_looks_like_box(sheet, row)) {
            *columns = found;
            greatest = merit;
            best = r;
        }
        if (columns->has_sizes && pct_looks_like_box(sheet, row))
            break;
    }
    return best;
}

bool pct_columns_from_list(pct_columns_found *columns, const char *list, const pct_order_options *options,
                           pct_error *error) {

    clear_columns(columns);
    for (int column = 0; *list; column++) {
        char heading[64];
        const size_t length = strcspn(list, ",");
        pct_copy_string(heading, PCT_MIN(sizeof heading, length + 1), list);
        if (*heading && !pct_same(heading, "-") && !add_heading(columns, column, heading, options))
            return PCT_REFUSE(error, "--columns: unknown column '%s'; write - for one to ignore", heading);
        list += length + (list[length] == ',');
    }
    settle_sizes(columns, options->reading);
    return columns->has_sizes || PCT_REFUSE(error, "--columns must name a length, a width and a height");
}

bool pct_columns_from_values(pct_columns_found *columns, const pct_sheet *sheet, const pct_sheet_row *row,
                             pct_error *error) {
    int lengths = 0;
    clear_columns(columns);
    for (const pct_sheet_cell *cell = sheet->cells.at + row->first; cell < sheet->cells.at + row->first + row->count;
         cell++) {
        const char *text = pct_sheet_text(sheet, cell);
        const bool size = is_size(text), length = is_number(text, PCT_LENGTH);
        const int role = size                          ? PCT_ROLE_SIZE
                         : length                      ? PCT_MIN(lengths, PCT_ROLE_HEIGHT)
                         : is_number(text, PCT_WEIGHT) ? PCT_ROLE_WEIGHT
                                                       : PCT_ROLE_ID;
        lengths += size ? 3 : length;
        if (columns->column[role] < 0)
            columns->column[role] = cell->column;
    }
    columns->has_sizes = lengths == 3;
    return columns->has_sizes ||
           PCT_REFUSE(error,
                      "there is no header that names a length, a width and a height, and %d numbers could mean "
                      "several things; name them, as in --columns id,length,width,height,weight,quantity",
                      lengths);
}

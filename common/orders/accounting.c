/* Nothing that a file says about the plan may be dropped. So each column is used, or harmless, or stops the command. */
#include "common/orders/survey.h"
#include "common/orders/vocabulary.h"

#include <math.h>
#include <strings.h>

/* Weights are often rounded, so two that are this near count as the same. */
static const double rounding = 0.02;

static const char *text_at(const pct_reader *r, const pct_sheet_row *row, int column) {
    return pct_sheet_text(&r->sheet, pct_sheet_cell_at(&r->sheet, row, column));
}

static const char *heading_of(const pct_reader *r, int column) {
    return text_at(r, r->header, column);
}

/* Gives -1 for a cell that holds no number. A weight is in the unit of its cell or else its heading, as grams. */
static double number_at(const pct_reader *r, const pct_sheet_row *row, int column, pct_dimension dimension,
                        const pct_unit *unit) {
    const char *text = text_at(r, row, column);
    const pct_decimal_mark mark = r->sheet.separator != ',' && strchr(text, ',') ? PCT_MARK_COMMA : PCT_MARK_POINT;
    pct_quantity number;
    if (!pct_parse_quantity(&number, text, dimension, mark, &(pct_error){0}))
        return -1;
    return pct_convert(number.value, number.unit ? number.unit : unit, pct_unit_called("g"));
}

static double count_at(const pct_reader *r, const pct_sheet_row *row, int column) {
    return number_at(r, row, column, PCT_PLAIN, NULL);
}

static void give_role(pct_columns_found *c, pct_role role, int column, pct_claim claim) {
    c->column[role] = column;
    c->claims[role] = claim;
    c->unit[role] = claim.unit;
}

/* Under "Units" there may be a count, or a unit for the row, or a word such as "pcs". */
static bool settle_unit_column(pct_reader *r, pct_role role) {
    pct_columns_found *c = &r->columns;
    const int column = c->column[role];
    for (const pct_sheet_row *row = r->first; column >= 0 && row < r->end; row++) {
        const char *text = text_at(r, row, column);
        if (pct_is_counting_unit(text) || pct_unit_named(text, strlen(text)) || !pct_looks_like_box(&r->sheet, row))
            continue;
        if (role == PCT_ROLE_WEIGHT_UNIT || count_at(r, row, column) < 0)
            return PCT_REFUSE(r->error,
                              "column '%.40s' has '%.20s' in %s %d, which is no unit that pct knows; mend it, or add "
                              "--ignore-columns '%.40s'",
                              heading_of(r, column), text, r->sheet.row_word, row->line, heading_of(r, column));
        c->column[role] = -1;
        if (c->column[PCT_ROLE_QUANTITY] < 0)
            give_role(c, PCT_ROLE_QUANTITY, column, (pct_claim){.role = PCT_ROLE_QUANTITY, .of = PCT_OF_PIECES});
        else if (c->claims[PCT_ROLE_QUANTITY].of != PCT_OF_CARTONS && c->other_count < PCT_COUNT(c->other_counts))
            c->other_counts[c->other_count++] = column;
        break;
    }
    return true;
}

/* A second count that is empty or holds no number says nothing. */
static bool check_counts_agree(const pct_reader *r) {
    const int taken = r->columns.column[PCT_ROLE_QUANTITY];
    for (const int *other = r->columns.other_counts; other < r->columns.other_counts + r->columns.other_count; other++)
        for (const pct_sheet_row *row = r->first; row < r->end; row++) {
            const double count = count_at(r, row, *other);
            if (count >= 0 && count != count_at(r, row, taken) && pct_looks_like_box(&r->sheet, row))
                return PCT_REFUSE(r->error,
                                  "columns '%.40s' and '%.40s' both give the quantity, and differ in %s %d; choose "
                                  "with --columns or --ignore-columns",
                                  heading_of(r, taken), heading_of(r, *other), r->sheet.row_word, row->line);
        }
    return true;
}

/* Pieces are put into cartons only where the headings leave no doubt of what is counted and what is weighed. */
static bool settle_pieces(pct_reader *r) {
    pct_columns_found *c = &r->columns;
    const int per_carton = c->column[PCT_ROLE_PER_CARTON], count = c->column[PCT_ROLE_QUANTITY],
              weight = c->column[PCT_ROLE_WEIGHT];
    if (per_carton < 0 || r->options->columns)
        return true;
    if (count >= 0 && c->claims[PCT_ROLE_QUANTITY].of == PCT_OF_ANYTHING)
        return PCT_REFUSE(
            r->error, "beside '%.40s', column '%.40s' could count pieces or cartons; rename it to pieces or to cartons",
            heading_of(r, per_carton), heading_of(r, count));
    if (weight >= 0 && c->claims[PCT_ROLE_WEIGHT].of == PCT_OF_PIECES)
        return PCT_REFUSE(r->error,
                          "beside '%.40s', column '%.40s' could weigh a piece or a carton; give the weight of a "
                          "carton, and call it carton weight",
                          heading_of(r, per_carton), heading_of(r, weight));
    if (count < 0 || c->claims[PCT_ROLE_QUANTITY].of == PCT_OF_CARTONS)
        c->column[PCT_ROLE_PER_CARTON] = -1;
    return true;
}

/* This says how the rows of several boxes relate two columns of weights. */
typedef struct {
    int rows;
    int equal,
        about; /* In so many of them, the first is the second times the count: exactly, or with some packaging. */
    int first_other_line;
} totals;

static totals compare_weights(const pct_reader *r, int whole, int each) {
    const double most_packaging = 1.5;
    const pct_unit *of_whole = pct_claim_of(heading_of(r, whole), false).unit,
                   *of_each = pct_claim_of(heading_of(r, each), false).unit;
    totals t = {0};
    for (const pct_sheet_row *row = r->first; row < r->end; row++) {
        const double count = count_at(r, row, r->columns.column[PCT_ROLE_QUANTITY]);
        const double all = number_at(r, row, whole, PCT_WEIGHT, of_whole ? of_whole : of_each),
                     one = number_at(r, row, each, PCT_WEIGHT, of_each ? of_each : of_whole);
        if (count < 2 || all <= 0 || one <= 0 || !pct_looks_like_box(&r->sheet, row))
            continue;
        const double ratio = all / (count * one);
        const bool is_equal = fabs(ratio - 1) <= rounding;
        t.rows++;
        t.equal += is_equal;
        t.about += ratio >= 1 - rounding && ratio <= most_packaging;
        t.first_other_line = t.first_other_line || is_equal ? t.first_other_line : row->line;
    }
    return t;
}

/* A gross weight may be that of the whole row, which a second weight then shows. A row's total must agree with its
 * boxes, unless it is the gross one. */
static bool settle_weights(pct_reader *r) {
    pct_columns_found *c = &r->columns;
    const int each = c->column[PCT_ROLE_WEIGHT], total = c->column[PCT_ROLE_TOTAL_WEIGHT];
    if (each >= 0 && total >= 0) {
        const bool is_net = c->claims[PCT_ROLE_WEIGHT].is_net, is_total_net = c->claims[PCT_ROLE_TOTAL_WEIGHT].is_net;
        const totals t = compare_weights(r, total, each);
        if (is_net == is_total_net && c->column[PCT_ROLE_PER_CARTON] < 0 && t.equal < t.rows)
            return PCT_REFUSE(
                r->error, "in %s %d, '%.40s' is not '%.40s' times the quantity; pass one over with --ignore-columns",
                r->sheet.row_word, t.first_other_line, heading_of(r, total), heading_of(r, each));
        if (is_net && !is_total_net)
            c->column[PCT_ROLE_WEIGHT] = -1;
    } else if (each >= 0 && c->other_weight >= 0) {
        const totals t = compare_weights(r, each, c->other_weight);
        if (t.rows == 0 || t.about < t.rows)
            return true;
        pct_note(&r->order->notes,
                 "'%.40s' is about '%.40s' times the quantity, so it is shared among the boxes of its row.",
                 heading_of(r, each), heading_of(r, c->other_weight));
        give_role(c, PCT_ROLE_TOTAL_WEIGHT, each, c->claims[PCT_ROLE_WEIGHT]);
        c->column[PCT_ROLE_WEIGHT] = -1;
    }
    return true;
}

static bool check_faces(const pct_reader *r) {
    const bool of_bins = r->options->reading == PCT_READ_BINS;
    for (int role = 0; role <= PCT_ROLE_SIZE; role++)
        if (r->columns.column[role] >= 0 && r->columns.claims[role].face == (of_bins ? PCT_OUTER : PCT_INNER))
            return PCT_REFUSE(r->error, "column '%.40s' is the only %s, but %s; add that, or rename the column",
                              heading_of(r, r->columns.column[role]), pct_role_name(role),
                              of_bins ? "goods go by a bin's inner size" : "a box goes by its outer size");
    return true;
}

static bool is_used(const pct_columns_found *c, int column) {
    bool used = false;
    for (int role = 0; role < PCT_ROLES; role++)
        used |= c->column[role] == column;
    for (int i = 0; i < c->other_count; i++)
        used |= c->other_counts[i] == column;
    return used;
}

/* A lesser count or weight loses nothing, where a better one is used. A lesser limit would. */
static bool is_outdone(const pct_reader *r, int role) {
    const int *at = r->columns.column;
    if (role == PCT_ROLE_WEIGHT || role == PCT_ROLE_TOTAL_WEIGHT)
        return at[PCT_ROLE_WEIGHT] >= 0 || at[PCT_ROLE_TOTAL_WEIGHT] >= 0;
    return role == PCT_ROLE_PER_CARTON || (role == PCT_ROLE_QUANTITY && at[role] >= 0);
}

/* Gives the first row in which an unused column says something that the plan would have to obey, or NULL. */
static const pct_sheet_row *first_that_bears(const pct_reader *r, int column) {
    const pct_claim claim = pct_claim_in_file(heading_of(r, column), r->options);
    /* "Cartons per pallet" and the like describe some other plan. */
    const bool bears = claim.bears && !is_outdone(r, claim.role) &&
                       !(claim.role < 0 && !claim.unit && pct_has_word(heading_of(r, column), "per") &&
                         !pct_has_word(heading_of(r, column), "limit"));
    const bool may_be_stops =
        r->options->reads_stops && r->columns.column[PCT_ROLE_STOP] < 0 && pct_has_word(heading_of(r, column), "route");
    for (const pct_sheet_row *row = r->first; row < r->end; row++) {
        const char *text = text_at(r, row, column);
        const bool is_number = *text >= '0' && *text <= '9';
        const bool restricts = *text && !is_number && r->options->reading != PCT_READ_BINS &&
                               (pct_means("fragile", text) || pct_means("upright", text));
        /* Under such a heading as "can rotate", a no is a restriction too. */
        if (restricts || ((bears || may_be_stops) && *text && !pct_means("nothing", text)))
            return row;
    }
    return NULL;
}

static bool account_for_unused(pct_reader *r) {
    enum { LONGEST_LIST = 300 };
    pct_text unused = {0}, bearing = {0};
    for (const pct_sheet_cell *cell = r->sheet.cells.at + r->header->first;
         cell < r->sheet.cells.at + r->header->first + r->header->count; cell++) {
        const char *heading = pct_sheet_text(&r->sheet, cell);
        if (is_used(&r->columns, cell->column) || pct_is_ignored(heading, r->options))
            continue;
        if (r->options->separating_column && strcasecmp(heading, r->options->separating_column) == 0)
            continue;
        pct_text *list = !r->options->columns && first_that_bears(r, cell->column) ? &bearing : &unused;
        if (list->count < LONGEST_LIST)
            pct_text_format(list, "%s%.60s", list->count == 0 ? "" : list == &bearing ? "," : ", ", heading);
    }
    if (unused.count && (r->options->reading == PCT_READ_ORDER || r->options->reading == PCT_READ_BINS))
        pct_note(&r->order->notes, "Columns not used: %s.", unused.at);
    const bool ok = bearing.count == 0 ||
                    PCT_REFUSE(r->error,
                               "a column seems to give a count, a weight, a limit%s that pct does not read: '%s'. Give "
                               "it one of the manual's headings, or pass it over with --ignore-columns '%s'",
                               r->options->reads_stops ? " or a stop" : " or a restriction", bearing.at, bearing.at);
    PCT_FREE(unused);
    PCT_FREE(bearing);
    return ok;
}

bool pct_account_for_columns(pct_reader *r) {
    PCT_TRY(settle_unit_column(r, PCT_ROLE_UNIT) && settle_unit_column(r, PCT_ROLE_WEIGHT_UNIT));
    PCT_TRY(check_counts_agree(r) && settle_pieces(r) && settle_weights(r) && check_faces(r));
    return account_for_unused(r);
}

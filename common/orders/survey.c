#include "common/orders/survey.h"

#include "common/orders/vocabulary.h"

#include <stdio.h>
#include <strings.h>

static bool check_one_currency(const pct_reader *r) {
    pct_amount first = {0};
    for (const pct_sheet_row *row = r->first; r->columns.column[PCT_ROLE_COST] >= 0 && row < r->end; row++) {
        const pct_amount cost = pct_split_amount(pct_text_of(r, row, PCT_ROLE_COST));
        first = *first.currency ? first : cost;
        if (*cost.currency && strcasecmp(cost.currency, first.currency) != 0)
            return PCT_REFUSE(r->error, "%s %d: costs are in both %s and %s; give them all in one currency",
                              r->sheet.row_word, row->line, first.currency, cost.currency);
    }
    return true;
}

static bool check_columns(const pct_reader *r) {
    const pct_columns_found *c = &r->columns;
    const pct_reading reading = r->options->reading;
    for (int role = 0; role < PCT_ROLES; role++) {
        const bool is_position = role >= PCT_ROLE_X && role <= PCT_ROLE_Z;
        const bool needed = (role <= PCT_ROLE_HEIGHT && !c->has_sizes) ||
                            (role == PCT_ROLE_GROUP && (reading == PCT_READ_PLAN || reading == PCT_READ_EPISODES)) ||
                            ((is_position || role == PCT_ROLE_STEP) && reading == PCT_READ_PLAN);
        if (is_position && needed && c->column[role] < 0)
            return PCT_REFUSE(
                r->error, "no column gives the %s, so this is no plan; pct pack --format csv makes one from an order",
                pct_role_name(role));
        if (needed && c->column[role] < 0)
            return PCT_REFUSE(r->error, "no column gives the %s; rename one, or name them all with --columns",
                              pct_column_name(r, role));
        if (c->rival[role] >= 0)
            return PCT_REFUSE(r->error, "columns %d and %d both give the %s; choose with --columns",
                              c->column[role] + 1, c->rival[role] + 1, pct_column_name(r, role));
        if (c->unit[role] && pct_role_dimension(role) && c->unit[role]->dimension != pct_role_dimension(role))
            return PCT_REFUSE(r->error, "the %s cannot be in %s", pct_role_name(role), c->unit[role]->name);
    }
    return true;
}

/* A row under the header may hold nothing but units. */
static void take_unit_row(pct_reader *r) {
    pct_columns_found with_units = r->columns;
    int found = 0;
    for (int role = 0; r->first < r->end && role < PCT_ROLES; role++) {
        const char *text = pct_text_of(r, r->first, role);
        text += strspn(text, "([");
        const pct_unit *unit = pct_role_dimension(role) ? pct_unit_named(text, strcspn(text, ")]")) : NULL;
        with_units.unit[role] = unit ? unit : with_units.unit[role];
        found += unit || (role == PCT_ROLE_COST && pct_means("currency", text));
    }
    if (found > 0 && !pct_looks_like_box(&r->sheet, r->first)) {
        r->columns = with_units;
        r->first++;
    }
}

static bool find_columns(pct_reader *r) {
    const pct_sheet *sheet = &r->sheet;
    if (!sheet->rows.at || sheet->rows.count == 0)
        return PCT_REFUSE(r->error, "the file is empty");
    int header = pct_find_header(&r->columns, sheet, r->options);
    PCT_TRY(header < 0 || pct_merge_header(r, &header));
    if (sheet->hidden_rows)
        pct_note(&r->order->notes, "Hidden rows are left out: %d of them.", sheet->hidden_rows);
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
    if (header < 0 && r->first > sheet->rows.at)
        pct_note(&r->order->notes, "The boxes are taken to start at %s %d.", sheet->row_word, r->first->line);
    const int line = header >= 0 ? sheet->rows.at[header].line : r->first->line;
    if (r->options->columns)
        PCT_TRY(pct_columns_from_list(&r->columns, r->options->columns, r->options, r->error));
    else if (!r->header && !pct_columns_from_values(&r->columns, sheet, r->first, r->error))
        return PCT_WHERE(r->error, "%s %d", sheet->row_word, line);
    else if (!r->header)
        pct_note(&r->order->notes, "There is no header, so the three sizes are taken as length, width and height.");
    if (r->header)
        take_unit_row(r);
    return (check_columns(r) && (!r->header || pct_account_for_columns(r))) ||
           PCT_WHERE(r->error, "%s %d", sheet->row_word, line);
}

const pct_unit *pct_unit_in_row(const pct_reader *r, const pct_sheet_row *row, pct_dimension dimension) {
    for (int role = PCT_ROLE_UNIT; role <= PCT_ROLE_WEIGHT_UNIT; role++) {
        const char *text = pct_text_of(r, row, role);
        const pct_unit *unit = *text ? pct_unit_named(text, strlen(text)) : NULL;
        if (unit && unit->dimension == dimension)
            return unit;
    }
    return NULL;
}

static void note_unit(pct_reader *r, const pct_unit *unit) {
    if (!unit)
        return;
    r->mixed[unit->dimension] |= r->units[unit->dimension] && r->units[unit->dimension] != unit;
    r->units[unit->dimension] = r->units[unit->dimension] ? r->units[unit->dimension] : unit;
}

static void survey_number(pct_reader *r, pct_role role, const char *text, bool shown[3]) {
    pct_quantity quantity;
    shown[pct_mark_shown(text)] = true;
    r->has_hundreds[role] |= strspn(text, "0123456789") == 3 && !text[3];
    if (text[strspn(text, "0123456789.,")] &&
        pct_parse_quantity(&quantity, text, pct_role_dimension(role), PCT_MARK_POINT, &(pct_error){0}))
        note_unit(r, quantity.unit);
}

/* One number can leave its decimal mark or its unit in doubt, where the file as a whole does not. */
static void survey_numbers(pct_reader *r) {
    bool shown[3] = {false};
    for (int role = 0; role <= PCT_ROLE_MAX_WEIGHT; role++)
        note_unit(r, r->columns.column[role] >= 0 ? r->columns.unit[role] : NULL);
    for (const pct_sheet_row *row = r->first; row < r->end; row++) {
        note_unit(r, pct_unit_in_row(r, row, PCT_LENGTH));
        note_unit(r, pct_unit_in_row(r, row, PCT_WEIGHT));
        for (int role = 0; role <= PCT_ROLE_DENSITY; role++) {
            const pct_sheet_cell *cell = pct_cell_of(r, row, role);
            pct_size_parts parts;
            note_unit(r, pct_unit_of_format(cell, role));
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

bool pct_survey_sheet(pct_reader *r) {
    PCT_TRY(find_columns(r) && check_one_currency(r));
    survey_numbers(r);
    return true;
}

#include "common/orders/own_columns.h"

#include <strings.h>

enum { MOST_MEGABYTES = 256 };

static bool is_used(const pct_columns_found *c, int column) {
    bool used = false;
    for (int role = 0; role < PCT_ROLES; role++)
        used |= c->column[role] == column && role != PCT_ROLE_CATEGORY;
    return used;
}

static bool is_taken(const char *heading, const pct_order *order) {
    static const char *const ours[] = {"id", "load", "reason"};
    bool taken = false;
    for (int i = 0; i < PCT_COUNT(ours); i++)
        taken |= strcasecmp(heading, ours[i]) == 0;
    for (int i = 0; i < order->own_headings.count; i++)
        taken |= pct_same(heading, order->names.at + order->own_headings.at[i]);
    return taken;
}

static bool add_heading(pct_reader *r, const char *heading, int column) {
    const pct_claim claim = pct_claim_of(heading, true);
    const bool is_harmless = claim.role < 0 ? !claim.bears
                                            : claim.role >= PCT_ROLE_CATEGORY || claim.role == PCT_ROLE_COST ||
                                                  (claim.role == PCT_ROLE_STOP && !r->options->reads_stops);
    pct_order *order = r->order;
    pct_text name = {0};
    pct_text_format(&name, "%s%s",
                    is_harmless && !pct_is_ignored(heading, r->options) && !is_taken(heading, order) ? ""
                                                                                                     : PCT_OWN_PREFIX,
                    heading);
    while (!name.failed && is_taken(name.at, order))
        pct_text_format(&name, "_%d", column + 1);
    const bool ok =
        !name.failed && PCT_PUSH(order->own_headings, order->names.count) && PCT_PUSH(r->own_columns, column);
    pct_text_add(&order->names, pct_text_string(&name), name.count + 1);
    PCT_FREE(name);
    return ok;
}

static bool separates(const char *heading, const pct_order_options *options) {
    const size_t prefix = strncmp(heading, PCT_OWN_PREFIX, strlen(PCT_OWN_PREFIX)) == 0 ? strlen(PCT_OWN_PREFIX) : 0;
    const char *name = options->separating_column;
    return name && (strcasecmp(heading, name) == 0 || strcasecmp(heading + prefix, name) == 0);
}

bool pct_find_own_columns(pct_reader *r) {
    const pct_sheet_cell *first = r->header ? r->sheet.cells.at + r->header->first : NULL;
    r->separating_column = -1;
    for (int i = 0; first && i < r->header->count; i++) {
        const char *heading = pct_sheet_text(&r->sheet, &first[i]);
        r->separating_column = separates(heading, r->options) ? first[i].column : r->separating_column;
        if (r->options->reading == PCT_READ_ORDER && *heading &&
            (!is_used(&r->columns, first[i].column) || separates(heading, r->options)))
            PCT_TRY(add_heading(r, heading, first[i].column));
    }
    return !r->options->separating_column || r->separating_column >= 0 ||
           PCT_REFUSE(r->error, "no column has the heading '%.60s', which --separate names",
                      r->options->separating_column);
}

static void add_cell(pct_reader *r, const pct_sheet_row *row, int column) {
    const char *text = column < 0 ? "" : pct_sheet_text(&r->sheet, pct_sheet_cell_at(&r->sheet, row, column));
    pct_text_add(&r->order->names, text, strlen(text) + 1);
}

bool pct_read_own_cells(pct_order_line *line, pct_reader *r, const pct_sheet_row *row) {
    const pct_text *names = &r->order->names;
    line->own = names->count;
    for (int i = 0; i < r->own_columns.count; i++) {
        add_cell(r, row, r->own_columns.at[i]);
        r->own_bytes +=
            line->quantity * (double)strlen(names->at + r->order->own_headings.at[i]); /* JSON repeats it. */
    }
    line->apart = names->count;
    add_cell(r, row, r->separating_column);
    r->own_bytes += (double)line->quantity * (line->apart - line->own);
    return !names->failed &&
           (r->own_bytes <= MOST_MEGABYTES * 1e6 ||
            PCT_REFUSE(r->error, "the unused columns would take over %d MB in the plan; delete some", MOST_MEGABYTES));
}

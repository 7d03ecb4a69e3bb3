#include "results/plan.h"

#include "results/pages.h"

/* The boxes that were there before come first, and those that were left out last. */
static bool order_sources(pct_plan *plan, int placed) {
    pct_plan sorted = {0};
    int at[] = {placed, placed};
    for (int i = 0; i < plan->sources.count; i++)
        at[0] -= !plan->rows.at[i].reason;
    PCT_TRY(PCT_RESIZE(sorted.sources, placed + plan->sources.count - (at[1] - at[0])));
    for (int i = 0; i < plan->sources.count; i++)
        sorted.sources.at[at[plan->rows.at[i].reason != NULL]++] = plan->sources.at[i];
    PCT_FREE(plan->sources);
    plan->sources = sorted.sources;
    return true;
}

bool pct_plan_complete(pct_plan *plan, pct_packer *packer) {
    const pct_ledger *ledger = &packer->ledger;
    int placed = 0;
    PCT_TRY(PCT_RESIZE(plan->bins, pct_bin_count(packer)));
    for (int bin = 0; bin < plan->bins.count; bin++) {
        PCT_TRY(pct_get_bin(packer, &plan->bins.at[bin], bin + 1) == PCT_OK);
        placed += plan->bins.at[bin].boxes;
    }
    PCT_TRY(order_sources(plan, placed));
    for (int i = 0; i < plan->rows.count; i++)
        if (plan->rows.at[i].reason)
            plan->rows.at[plan->left_out++] = plan->rows.at[i];
    PCT_TRY(PCT_RESIZE(plan->rows, placed + plan->left_out));
    memmove(plan->rows.at + placed, plan->rows.at, plan->left_out * sizeof *plan->rows.at);
    for (int i = 0, row = 0; i < ledger->past.count; i++)
        if (ledger->past.at[i].kind == PCT_CHANGE_PLACE &&
            !ledger->bins.at[ledger->past.at[i].bin].entries.at[ledger->past.at[i].step].is_missing)
            pct_packer_describe(packer, &plan->rows.at[row++], ledger->past.at[i].bin, ledger->past.at[i].step);
    plan->problem = packer->problem;
    return true;
}

bool pct_plan_of_open_bins(pct_plan *plan, pct_packer *packer) {
    plan->problem = packer->problem;
    plan->tare = NAN;
    plan->player = pct_packer_player(packer, PCT_PREVIEW);
    for (int i = 0; i < packer->ledger.open.count; i++) {
        const int bin = packer->ledger.open.at[i];
        pct_bin_state state;
        PCT_TRY(pct_get_bin(packer, &state, bin + 1) == PCT_OK);
        PCT_TRY(state.boxes == 0 || (PCT_PUSH(plan->bins, state) && PCT_PUSH(plan->numbers, bin + 1)));
        for (int step = 0; step < state.steps; step++) {
            pct_placement row;
            pct_packer_describe(packer, &row, bin, step);
            PCT_TRY(row.reason || PCT_PUSH(plan->rows, row));
            plan->has_weights |= packer->ledger.bins.at[bin].entries.at[step].weighed;
        }
    }
    return true;
}

static const pct_named_type *type_of(const pct_plan *plan, int bin) {
    return &plan->types.at[plan->bins.at[bin].type];
}

const double *pct_plan_bin_size(const pct_plan *plan, int bin) {
    return plan->types.count ? type_of(plan, bin)->type.size : plan->problem.bin;
}

double pct_plan_gross_weight(const pct_plan *plan, int bin) {
    return plan->has_weights ? plan->bins.at[bin].weight + (plan->types.count ? type_of(plan, bin)->tare : plan->tare)
                             : NAN;
}

static void add_own_cells(pct_table *table, const pct_plan *plan, int row) {
    const pct_order_line *line = plan->sources.at[row];
    const char *cell = line ? plan->order->names.at + line->own : "";
    for (int i = 0; i < plan->order->own_headings.count; i++, cell += line ? strlen(cell) + 1 : 0)
        pct_table_text(table, cell);
}

static void add_unit(pct_table *table, const pct_unit *unit) {
    if (unit)
        pct_table_text(table, unit->name);
    else
        pct_table_empty(table);
}

static void write_rows(pct_text *out, const pct_plan *plan, pct_format format) {
    enum { MOST_COLUMNS = 1100 };
    const char *headings[MOST_COLUMNS] = {PCT_PLAN_HEADINGS, "load", "reason"};
    const bool names_orders = plan->bin_orders.count + plan->left_out_orders.count > 0;
    bool limits_layers = false;
    for (int i = 0; i < plan->rows.count; i++)
        limits_layers |= plan->rows.at[i].max_layers > 0;
    int columns = 0;
    while (headings[columns])
        columns++;
    if (names_orders)
        headings[columns++] = "order";
    if (plan->types.count)
        headings[columns++] = "bin_type";
    if (plan->problem.door)
        headings[columns++] = "stop";
    if (limits_layers)
        headings[columns++] = "max_layers";
    headings[columns++] = "unit";
    headings[columns++] = "weight_unit";
    for (int i = 0; plan->order && i < plan->order->own_headings.count; i++)
        headings[columns++] = plan->order->names.at + plan->order->own_headings.at[i];
    const pct_placement *first_left_out = plan->rows.at + plan->rows.count - plan->left_out;
    pct_table table = {headings, columns};
    for (const pct_placement *row = plan->rows.at; row < plan->rows.at + plan->rows.count; row++) {
        pct_add_plan_row(&table, row);
        /* Four digits of the box's own weight are enough, because more would only show rounding error. */
        const int decimals = (int)fmin(fmax(3 - floor(log10(row->weight)), 0), 30);
        pct_table_rounded(&table, row->bin && plan->problem.stability ? row->load : NAN, decimals);
        if (row->reason)
            pct_table_text(&table, row->reason);
        else
            pct_table_empty(&table);
        if (names_orders)
            pct_table_text(&table, row->bin ? plan->bin_orders.at[row->bin - 1]
                                            : plan->left_out_orders.at[row - first_left_out]);
        if (plan->types.count)
            pct_table_text(&table, row->bin ? type_of(plan, row->bin - 1)->name : "");
        if (plan->problem.door)
            pct_table_number(&table, row->stop);
        if (limits_layers)
            pct_table_number(&table, row->max_layers ? row->max_layers : NAN);
        add_unit(&table, plan->units.length);
        add_unit(&table, plan->has_weights ? plan->units.weight : NULL);
        if (plan->order)
            add_own_cells(&table, plan, (int)(row - plan->rows.at));
    }
    pct_table_write(out, &table, format);
    pct_table_free(&table);
}

static void write_unit(pct_text *out, const char *key, const pct_unit *unit) {
    pct_text_format(out, unit ? ",\"%s\":\"%s\"" : ",\"%s\":null%s", key, unit ? unit->name : "");
}

static void write_rules(pct_text *out, const pct_problem *problem) {
    for (int id = 0; id < PCT_RULE_COUNT; id++) {
        const double value = pct_rule_given(problem, id);
        pct_text_format(out, "%s\"%s\":", id ? "," : ",\"rules\":{", pct_rule_list[id].name);
        if (pct_is_boolean(&pct_rule_list[id]))
            pct_text_put(out, value != 0 ? "true" : "false");
        else
            pct_text_format(out, "%.15g", value);
    }
    pct_text_put(out, "}");
}

static void write_json(pct_text *out, const pct_plan *plan) {
    static const char *const keys[] = {"bin",      "boxes",    "utilization", "height",  "weight",       "centre_x",
                                       "centre_y", "centre_z", "lean",        "weakest", "gross_weight", "bin_type",
                                       "cost",     "size_x",   "size_y",      "size_z"};
    pct_table bins = {keys, PCT_COUNT(keys) - (plan->types.count ? 0 : 5)};
    for (int i = 0; i < plan->bins.count; i++) {
        const pct_bin_state *b = &plan->bins.at[i];
        const double values[] = {plan->numbers.count ? plan->numbers.at[i] : i + 1,
                                 b->boxes,
                                 b->utilization,
                                 b->height,
                                 b->weight,
                                 b->centre_of_mass[0],
                                 b->centre_of_mass[1],
                                 b->centre_of_mass[2],
                                 b->lean,
                                 b->weakest ? b->weakest : NAN,
                                 pct_plan_gross_weight(plan, i)};
        for (int k = 0; k < PCT_COUNT(values); k++)
            pct_table_number(&bins, values[k]);
        if (plan->types.count)
            pct_table_text(&bins, type_of(plan, i)->name);
        for (int k = 0; plan->types.count && k < 4; k++)
            pct_table_number(&bins, k ? pct_plan_bin_size(plan, i)[k - 1] : type_of(plan, i)->type.cost);
    }
    pct_text_format(out, "{\"format_version\":1,\"size\":[%.15g,%.15g,%.15g]", plan->problem.bin[0],
                    plan->problem.bin[1], plan->problem.bin[2]);
    write_unit(out, "unit", plan->units.length);
    write_unit(out, "weight_unit", plan->units.weight);
    pct_text_format(out, ",\"has_weights\":%s,\"left_out\":%d,\"bins\":", plan->has_weights ? "true" : "false",
                    plan->left_out);
    pct_table_write(out, &bins, PCT_FORMAT_JSON);
    pct_text_put(out, ",\"boxes\":");
    write_rows(out, plan, PCT_FORMAT_JSON);
    write_rules(out, &plan->problem);
    pct_text_put(out, ",\"player\":");
    pct_text_json(out, plan->player.text);
    pct_text_put(out, plan->is_live ? ",\"live\":true" : "");
    pct_text_put(out, "}\n");
    pct_table_free(&bins);
}

void pct_plan_write(pct_text *out, const pct_plan *plan, pct_format format) {
    if (format == PCT_FORMAT_JSON)
        write_json(out, plan);
    else
        write_rows(out, plan, format);
}

/* An open pallet is as large as its deck and its load together. */
static void find_outer_sizes(double (*sizes)[3], const pct_plan *plan) {
    for (int bin = 0; bin < plan->bins.count; bin++) {
        memcpy(sizes[bin], pct_plan_bin_size(plan, bin), sizeof *sizes);
        sizes[bin][2] = plan->deck > 0 ? plan->deck + plan->bins.at[bin].height : sizes[bin][2];
    }
    for (const pct_placement *row = plan->rows.at; row < plan->rows.at + plan->rows.count - plan->left_out; row++)
        for (int axis = 0; axis < 2; axis++) {
            const double side = pct_plan_bin_size(plan, row->bin - 1)[axis];
            const double out = fmax(-row->position[axis], row->position[axis] + row->size[axis] - side);
            sizes[row->bin - 1][axis] = fmax(sizes[row->bin - 1][axis], out > 1e-9 * side ? side + 2 * out : side);
        }
}

void pct_plan_write_bins(pct_text *out, const pct_plan *plan) {
    static const char *const headings[] = {"id",      "length",   "width", "height",     "gross_weight",
                                           "upright", "max_load", "unit",  "weight_unit"};
    double(*sizes)[3] = calloc(plan->bins.count + 1, sizeof *sizes);
    pct_table table = {headings, PCT_COUNT(headings)};
    pct_text id = {0};
    if (sizes)
        find_outer_sizes(sizes, plan);
    for (int bin = 0; sizes && bin < plan->bins.count; bin++) {
        pct_text_clear(&id);
        pct_text_format(&id, "%s %d", plan->types.count ? type_of(plan, bin)->name : "bin", bin + 1);
        if (plan->bin_orders.count)
            pct_text_format(&id, " of order %s", plan->bin_orders.at[bin]);
        pct_table_text(&table, pct_text_string(&id));
        for (int axis = 0; axis < 3; axis++)
            pct_table_number(&table, sizes[bin][axis]);
        pct_table_number(&table, pct_plan_gross_weight(plan, bin));
        pct_table_text(&table, "yes");
        pct_table_number(&table, plan->deck > 0 ? 0 : NAN); /* The top of a pallet's load is no floor. */
        add_unit(&table, plan->units.length);
        add_unit(&table, plan->has_weights ? plan->units.weight : NULL);
    }
    out->failed |= !sizes || id.failed;
    pct_table_write(out, &table, PCT_FORMAT_CSV);
    pct_table_free(&table);
    PCT_FREE(id);
    free(sizes);
}

void pct_plan_write_page(pct_text *out, const pct_plan *plan, const char *title) {
    pct_text data = {0};
    write_json(&data, plan);
    pct_write_page(out, "plan", title, "", &data);
    PCT_FREE(data);
}

void pct_plan_free(pct_plan *plan) {
    PCT_FREE(plan->rows);
    PCT_FREE(plan->sources);
    PCT_FREE(plan->bins);
    PCT_FREE(plan->numbers);
    PCT_FREE(plan->types);
    PCT_FREE(plan->bin_orders);
    PCT_FREE(plan->left_out_orders);
}

#include "results/plan.h"

#include "common/base/utf8.h"
#include "results/pages.h"

enum { MOST_BINS_LISTED = 12, MOST_REASONS = 8 };

bool pct_plan_complete(pct_plan *plan, pct_packer *packer) {
    const pct_ledger *ledger = &packer->ledger;
    for (int i = 0; i < plan->rows.count; i++)
        if (plan->rows.at[i].reason)
            plan->rows.at[plan->left_out++] = plan->rows.at[i];
    int placed = 0;
    PCT_TRY(PCT_RESIZE(plan->bins, pct_bin_count(packer)));
    for (int bin = 0; bin < plan->bins.count; bin++) {
        PCT_TRY(pct_get_bin(packer, &plan->bins.at[bin], bin + 1) == PCT_OK);
        placed += plan->bins.at[bin].boxes;
    }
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

static const double *size_of(const pct_plan *plan, int bin) {
    return plan->types.count ? type_of(plan, bin)->type.size : plan->problem.bin;
}

static void add_unit(pct_table *table, const pct_unit *unit) {
    if (unit)
        pct_table_text(table, unit->name);
    else
        pct_table_empty(table);
}

static void write_rows(pct_text *out, const pct_plan *plan, pct_format format) {
    enum { OPTIONAL_COLUMNS = 6 };
    const char *headings[] = {PCT_PLAN_HEADINGS, "load", "reason", NULL, NULL, NULL, NULL, NULL, NULL};
    const bool names_orders = plan->bin_orders.count + plan->left_out_orders.count > 0;
    bool limits_layers = false;
    for (int i = 0; i < plan->rows.count; i++)
        limits_layers |= plan->rows.at[i].max_layers > 0;
    int columns = PCT_COUNT(headings) - OPTIONAL_COLUMNS;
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
    const pct_placement *first_left_out = plan->rows.at + plan->rows.count - plan->left_out;
    pct_table table = {headings, columns};
    for (const pct_placement *row = plan->rows.at; row < plan->rows.at + plan->rows.count; row++) {
        pct_add_plan_row(&table, row);
        /* To four digits of the box's own weight: more would only show rounding error. */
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
    static const char *const keys[] = {"bin",      "boxes",    "utilization", "height", "weight",
                                       "centre_x", "centre_y", "centre_z",    "lean",   "weakest",
                                       "bin_type", "cost",     "size_x",      "size_y", "size_z"};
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
                                 b->weakest ? b->weakest : NAN};
        for (int k = 0; k < PCT_COUNT(values); k++)
            pct_table_number(&bins, values[k]);
        if (plan->types.count)
            pct_table_text(&bins, type_of(plan, i)->name);
        for (int k = 0; plan->types.count && k < 4; k++)
            pct_table_number(&bins, k ? size_of(plan, i)[k - 1] : type_of(plan, i)->type.cost);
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

static void put_amount(pct_text *out, double value, const pct_unit *unit) {
    pct_text_format(out, "%.10g%s%s", value, unit ? " " : "", unit ? unit->name : "");
}

static void put_name(pct_text *out, const char *before, const char *name) {
    char shown[41];
    pct_copy_string(shown, sizeof shown, name);
    pct_utf8_make_printable(shown);
    pct_text_format(out, "%s%s", before, shown);
}

static void summarize_bin(pct_text *out, const pct_plan *plan, int index) {
    const pct_bin_state *bin = &plan->bins.at[index];
    pct_text_format(out, "  bin %d", index + 1);
    if (plan->types.count)
        put_name(out, ", ", type_of(plan, index)->name);
    if (plan->bin_orders.count)
        put_name(out, ", order ", plan->bin_orders.at[index]);
    pct_text_format(out, ": %d box%s, %.1f%% full, ", bin->boxes, bin->boxes == 1 ? "" : "es", 100 * bin->utilization);
    put_amount(out, bin->height, plan->units.length);
    pct_text_format(out, " high (%.1f%% full up to there)",
                    100 * bin->utilization * size_of(plan, index)[2] / bin->height);
    if (plan->has_weights) {
        pct_text_put(out, ", weight ");
        put_amount(out, bin->weight, plan->units.weight);
    }
    if (bin->weakest)
        pct_text_format(out, "; withstands a lean of %.3f, then step %d gives way", bin->lean, bin->weakest);
    else if (isfinite(bin->lean))
        pct_text_put(out, "; withstands a lean of 1 or more");
    pct_text_put(out, "\n");
}

void pct_plan_summarize(pct_text *out, const pct_plan *plan) {
    const int placed = plan->rows.count - plan->left_out, bins = plan->bins.count;
    pct_text_format(out, "Packed %d of %d boxes in %d bin%s", placed, plan->rows.count, bins, bins == 1 ? "" : "s");
    double cost = 0;
    for (int i = 0; plan->types.count && i < bins; i++)
        cost += type_of(plan, i)->type.cost;
    if (plan->types.count)
        pct_text_format(out, ", at a cost of %.10g", cost);
    else if (plan->least_bins > 0)
        pct_text_format(out, " (lower bound %s%d)", plan->left_out ? "for all that fit a bin: " : "", plan->least_bins);
    pct_text_put(out, ". z points up; turn gives the box's own sides along x, y and z.\n");
    for (int i = 0; i < bins; i++)
        if (i < MOST_BINS_LISTED - 1 || i == bins - 1)
            summarize_bin(out, plan, i);
        else if (i == MOST_BINS_LISTED - 1)
            pct_text_put(out, "  ...\n");
    const char *reasons[MOST_REASONS] = {0};
    int counts[MOST_REASONS] = {0};
    for (int i = placed, k = 0; i < plan->rows.count; i++, counts[k]++) {
        for (k = 0; k < MOST_REASONS - 1 && reasons[k] && reasons[k] != plan->rows.at[i].reason;)
            k++;
        reasons[k] = plan->rows.at[i].reason;
    }
    for (int k = 0; k < MOST_REASONS && reasons[k]; k++)
        pct_text_format(out, "Left out %d: %s.\n", counts[k], reasons[k]);
}

void pct_plan_write_page(pct_text *out, const pct_plan *plan, const char *title) {
    pct_text data = {0};
    write_json(&data, plan);
    pct_write_page(out, "plan", title, "", &data);
    PCT_FREE(data);
}

void pct_plan_free(pct_plan *plan) {
    PCT_FREE(plan->rows);
    PCT_FREE(plan->bins);
    PCT_FREE(plan->numbers);
    PCT_FREE(plan->types);
    PCT_FREE(plan->bin_orders);
    PCT_FREE(plan->left_out_orders);
}

/* This file says in words what a plan comes to. */
#include "common/base/utf8.h"
#include "results/plan.h"

enum { MOST_BINS_LISTED = 12, MOST_REASONS = 8 };

static void put_amount(pct_text *out, double value, const pct_unit *unit) {
    pct_text_format(out, "%.10g%s%s", value, unit ? " " : "", unit ? unit->name : "");
}

static void put_name(pct_text *out, const char *before, const char *name) {
    char shown[41];
    pct_copy_string(shown, sizeof shown, name);
    pct_utf8_make_printable(shown);
    pct_text_format(out, "%s%s", before, shown);
}

static double offset_of(const pct_plan *plan, int bin, int axis) {
    return fabs(plan->bins.at[bin].centre_of_mass[axis] / pct_plan_bin_size(plan, bin)[axis] - 0.5);
}

/* Between walls, a lean says little. A loader needs to know where the weight is, and what can slide. */
static void summarize_load(pct_text *out, const pct_plan *plan, int index) {
    double ends[] = {INFINITY, 0};
    for (const pct_placement *row = plan->rows.at; row < plan->rows.at + plan->rows.count; row++)
        if (row->bin == index + 1) {
            ends[0] = fmin(ends[0], row->position[0]);
            ends[1] = fmax(ends[1], row->position[0] + row->size[0]);
        }
    pct_text_format(out,
                    "\n    The centre of %s is off the middle by %.1f%% of the length and %.1f%% of the width. Free "
                    "length to brace: ",
                    plan->has_weights ? "mass" : "volume", 100 * offset_of(plan, index, 0),
                    100 * offset_of(plan, index, 1));
    put_amount(out, fmax(ends[0], 0), plan->units.length);
    pct_text_put(out, " at the far wall, and ");
    put_amount(out, fmax(pct_plan_bin_size(plan, index)[0] - ends[1], 0), plan->units.length);
    pct_text_put(out, " at the door.");
}

static bool is_vehicle(const pct_problem *problem) {
    return problem->door || problem->door_height > 0 || problem->max_offset > 0;
}

static void summarize_bin(pct_text *out, const pct_plan *plan, int index) {
    const pct_bin_state *bin = &plan->bins.at[index];
    pct_text_format(out, "  bin %d", index + 1);
    if (plan->types.count)
        put_name(out, ", ", plan->types.at[plan->bins.at[index].type].name);
    if (plan->bin_orders.count)
        put_name(out, ", order ", plan->bin_orders.at[index]);
    pct_text_format(out, ": %d box%s, %.1f%% full, ", bin->boxes, bin->boxes == 1 ? "" : "es", 100 * bin->utilization);
    put_amount(out, bin->height, plan->units.length);
    pct_text_format(out, " high (%.1f%% full up to there)",
                    100 * bin->utilization * pct_plan_bin_size(plan, index)[2] / bin->height);
    if (plan->has_weights) {
        pct_text_put(out, ", weight ");
        put_amount(out, bin->weight, plan->units.weight);
    }
    if (isfinite(pct_plan_gross_weight(plan, index))) {
        pct_text_put(out, ", gross ");
        put_amount(out, pct_plan_gross_weight(plan, index), plan->units.weight);
    }
    if (is_vehicle(&plan->problem))
        summarize_load(out, plan, index);
    else if (bin->weakest)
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
        cost += plan->types.at[plan->bins.at[i].type].type.cost;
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
    if (is_vehicle(&plan->problem) && plan->problem.stability && plan->problem.lean == 0 && bins > 0)
        pct_text_put(
            out,
            "Every stack stands at rest. Braking, turns and waves are not tested, so secure the load against them.\n");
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

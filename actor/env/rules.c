#include "actor/env/rules.h"

#include "common/base/names.h"

#include <math.h>

/* A decimal and a change of unit each cost an ulp or two. */
static const double rounding_error = 1e-14;

static double scale_for(double longest) {
    double scale = 1e-3;
    for (int power = -2; longest * pow(10, power) <= PCT_MOST_TICKS * (1 + rounding_error); power++)
        scale = pow(10, power);
    return scale;
}

bool pct_rules_of(pct_rules *rules, const pct_problem *problem, pct_error *error) {
    const double *bin = problem->bin;
    for (int axis = 0; axis < 3; axis++)
        if (!(bin[axis] >= PCT_SHORTEST_BIN && bin[axis] <= PCT_LONGEST_LENGTH))
            return PCT_REFUSE(error, "each side of the bin must be from %g to %g, not %g", PCT_SHORTEST_BIN,
                              PCT_LONGEST_LENGTH, bin[axis]);
    if (problem->orientations != 1 && problem->orientations != 2 && problem->orientations != 6)
        return PCT_REFUSE(error, "orientations must be 1, 2 or 6, not %d", problem->orientations);
    if (!(problem->min_support >= 0 && problem->min_support <= 1))
        return PCT_REFUSE(error, "the minimum support must be a share from 0 to 1, not %g", problem->min_support);
    if (!(problem->tolerance >= 0 && problem->tolerance < bin[2]))
        return PCT_REFUSE(error, "the tolerance must be from 0 to under the bin's height, not %g", problem->tolerance);
    if (!(problem->gap >= 0 && problem->gap < fmax(bin[0], bin[1])))
        return PCT_REFUSE(error, "the gap must be from 0 to under the bin's length, not %g", problem->gap);
    if (!(problem->max_weight >= 0 && problem->max_weight <= PCT_HEAVIEST))
        return PCT_REFUSE(error, "the weight limit must be from 0 to %g, not %g", PCT_HEAVIEST, problem->max_weight);
    if (!(problem->objective_weight >= 0 && problem->objective_weight <= PCT_MOST_OBJECTIVE_WEIGHT))
        return PCT_REFUSE(error, "the objective's weight must be from 0 to %d, not %g", PCT_MOST_OBJECTIVE_WEIGHT,
                          problem->objective_weight);

    *rules = (pct_rules){.ticks_per_unit = scale_for(fmax(bin[0], fmax(bin[1], bin[2]))),
                         .orientations = problem->orientations,
                         .stability = problem->stability,
                         .min_support = problem->min_support,
                         .max_weight = problem->max_weight > 0 ? problem->max_weight : INFINITY,
                         .objective_weight = problem->objective_weight};
    static const char *const objectives[] = {
        [PCT_NO_OBJECTIVE] = "none", [PCT_ISLE] = "isle", [PCT_BALANCE] = "balance"};
    const char *const *objective = pct_find_name(PCT_NAMES(objectives), problem->objective, "objective", error);
    PCT_TRY(objective);
    rules->objective = (pct_objective)(objective - objectives);
    rules->bin = (pct_size){pct_ticks(rules, bin[0], PCT_DOWN), pct_ticks(rules, bin[1], PCT_DOWN),
                            pct_ticks(rules, bin[2], PCT_DOWN)};
    rules->tolerance = pct_ticks(rules, problem->tolerance, PCT_DOWN);
    rules->gap = pct_ticks(rules, problem->gap, PCT_UP);
    return pct_volume(rules->bin) > 0 || PCT_REFUSE(error, "the bin's sides differ more than 100,000-fold");
}

int32_t pct_ticks(const pct_rules *rules, double length, pct_rounding rounding) {
    const double limit = 4.0 * PCT_MOST_TICKS, exact = fmax(-limit, fmin(length * rules->ticks_per_unit, limit));
    const double nearest = round(exact);
    if (rounding == PCT_NEAREST || fabs(exact - nearest) <= rounding_error * fabs(exact))
        return (int32_t)nearest;
    return (int32_t)(rounding == PCT_UP ? ceil(exact) : floor(exact));
}

double pct_length(const pct_rules *rules, double ticks) {
    /* Of a power of ten and its inverse, only the whole number is exact. */
    return rules->ticks_per_unit >= 1 ? ticks / rules->ticks_per_unit : ticks * round(1 / rules->ticks_per_unit);
}

static int32_t side_ticks(const pct_rules *rules, double side) {
    const int32_t ticks = pct_ticks(rules, side, PCT_UP);
    return PCT_MAX(ticks, 1);
}

pct_item pct_item_of(const pct_rules *rules, const double size[3], double weight) {
    pct_item item = {.size = {side_ticks(rules, size[0]), side_ticks(rules, size[1]), side_ticks(rules, size[2])},
                     .orientations = rules->orientations,
                     .weight = weight,
                     .max_load = INFINITY};
    if (weight == 0)
        item.weight = pct_length(rules, pct_length(rules, pct_length(rules, pct_volume(item.size))));
    return item;
}

pct_cuboid pct_cuboid_of(const pct_rules *rules, const double position[3], const double size[3]) {
    int32_t low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = pct_ticks(rules, position[axis], PCT_NEAREST);
        high[axis] = pct_ticks(rules, position[axis] + size[axis], PCT_NEAREST);
        high[axis] = PCT_MAX(high[axis], low[axis] + 1);
    }
    return (pct_cuboid){{low[0], low[1], high[0], high[1]}, low[2], high[2]};
}

bool pct_fits_empty_bin(const pct_item *item, const pct_rules *rules) {
    bool fits = false;
    for (int turn = 0; turn < item->orientations; turn++)
        fits |= pct_fits(pct_turned(item->size, turn), rules->bin);
    return fits;
}

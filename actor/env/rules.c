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

#define AS_NUMBER(id, member, ...) rules->member,

double pct_rule_held(const pct_rules *rules, pct_rule_id rule) {
    return (double[]){PCT_RULES(AS_NUMBER)}[rule];
}

#define SET_IF_CHOSEN(id, member, kind, ...)                                                                           \
    if (rule == PCT_RULE_##id)                                                                                         \
        rules->member = (PCT_KIND_##kind(PCT_HELD_TYPE))value;

void pct_rule_hold(pct_rules *rules, pct_rule_id rule, double value){PCT_RULES(SET_IF_CHOSEN)}

pct_rules pct_rules_without(const pct_rules *rules, pct_rule_set waived) {
    pct_rules fewer = *rules;
    for (int rule = 0; rule < PCT_RULE_COUNT; rule++)
        if (waived & pct_rule_bit(rule))
            pct_rule_hold(&fewer, rule, 0);

    return fewer;
}

static bool take_rule(pct_rules *rules, const pct_problem *problem, pct_rule_id id, pct_error *error) {
    const pct_rule *rule = &pct_rule_list[id];
    const bool upright = rule->kind == PCT_SLACK;
    double value = pct_rule_given(problem, id);
    if (rule->kind == PCT_TURNS && value != 1 && value != 2 && value != 6)
        return PCT_REFUSE(error, "%s must be 1, 2 or 6, not %g", rule->name, value);
    if (pct_is_length(rule) &&
        !(value >= 0 && value < (upright ? problem->bin[2] : fmax(problem->bin[0], problem->bin[1]))))
        return PCT_REFUSE(error, "the %s must be from 0 to under the bin's %s, not %g", rule->name,
                          upright ? "height" : "length", value);
    PCT_TRY(pct_rule_give(&(pct_problem){0}, id, value, error));
    if (pct_is_length(rule))
        value = pct_ticks(rules, value, upright ? PCT_DOWN : PCT_UP);
    pct_rule_hold(rules, id, rule->kind == PCT_WEIGHT_LIMIT && value == 0 ? INFINITY : value);
    return true;
}

/* Errors of size and place are kept in reserve by other rules. */
static void allow_for_errors(pct_rules *rules) {
    const int32_t between = 2 * rules->placement_error, play = between + 2 * pct_padding(rules);
    rules->rim = rules->overhang - rules->placement_error;
    rules->gap = PCT_MAX(rules->gap, between);
    rules->margin = PCT_MAX(rules->margin, play);
    rules->min_contact = PCT_MAX(rules->min_contact, play);
}

bool pct_rules_of(pct_rules *rules, const pct_problem *problem, pct_error *error) {
    const double *bin = problem->bin;
    for (int axis = 0; axis < 3; axis++)
        if (!(bin[axis] >= PCT_SHORTEST_BIN && bin[axis] <= PCT_LONGEST_LENGTH))
            return PCT_REFUSE(error, "each side of the bin must be from %g to %g, not %g", PCT_SHORTEST_BIN,
                              PCT_LONGEST_LENGTH, bin[axis]);
    if (!(problem->objective_weight >= 0 && problem->objective_weight <= PCT_MOST_OBJECTIVE_WEIGHT))
        return PCT_REFUSE(error, "the objective's weight must be from 0 to %d, not %g", PCT_MOST_OBJECTIVE_WEIGHT,
                          problem->objective_weight);

    *rules = (pct_rules){.ticks_per_unit = scale_for(fmax(
                             fmax(bin[0], bin[1]) + 2 * fmax(fmin(problem->overhang, PCT_LONGEST_LENGTH), 0), bin[2])),
                         .objective_weight = problem->objective_weight};
    static const char *const objectives[] = {
        [PCT_NO_OBJECTIVE] = "none", [PCT_ISLE] = "isle", [PCT_BALANCE] = "balance"};
    const char *const *objective = pct_find_name(PCT_NAMES(objectives), problem->objective, "objective", error);
    PCT_TRY(objective);
    rules->objective = (pct_objective)(objective - objectives);
    rules->bin = (pct_size){pct_ticks(rules, bin[0], PCT_DOWN), pct_ticks(rules, bin[1], PCT_DOWN),
                            pct_ticks(rules, bin[2], PCT_DOWN)};
    for (int rule = 0; rule < PCT_RULE_COUNT; rule++)
        PCT_TRY(take_rule(rules, problem, rule, error));
    rules->stability &= !rules->corners && !rules->hull;
    if (2 * rules->placement_error >= PCT_MIN(rules->bin.length, rules->bin.width))
        return PCT_REFUSE(error, "the placement error must be under half of the bin's shorter side");
    if ((rules->gripper_length > 0) != (rules->gripper_width > 0))
        return PCT_REFUSE(error, "a gripper needs both a length and a width");
    allow_for_errors(rules);
    pct_rules_set_bin(rules, rules->bin);
    if (rules->lean > 0 && (!rules->stability || rules->lever))
        return PCT_REFUSE(error, "a lean needs the statics; drop it, or keep stability on");
    return pct_area(pct_deck_of(rules)) * rules->bin.height > 0 ||
           PCT_REFUSE(error, "the bin's sides differ more than 100,000-fold");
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
    return PCT_MAX(ticks, 1) + pct_padding(rules);
}

pct_item pct_item_of(const pct_rules *rules, const double size[3], double weight) {
    pct_item item = {.size = {side_ticks(rules, size[0]), side_ticks(rules, size[1]), side_ticks(rules, size[2])},
                     .orientations = rules->orientations,
                     .weight = weight,
                     .max_load = INFINITY};
    if (weight == 0)
        item.weight = pct_length(rules, pct_length(rules, pct_length(rules, pct_volume(item.size))));
    item.crosswise = rules->gripper_length > 0 ? pct_crosswise_ways(&item) : 0;
    return item;
}

pct_cuboid pct_cuboid_of(const pct_rules *rules, const double position[3], const double size[3]) {
    int32_t low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        const int32_t origin = axis < 2 ? rules->rim : 0;
        low[axis] = origin + pct_ticks(rules, position[axis], PCT_NEAREST);
        high[axis] = origin + pct_ticks(rules, position[axis] + size[axis], PCT_NEAREST);
        high[axis] = PCT_MAX(high[axis], low[axis] + 1);
    }
    return (pct_cuboid){{low[0], low[1], high[0], high[1]}, low[2], high[2]};
}

bool pct_fits_empty_bin(const pct_item *item, const pct_rules *rules) {
    bool fits = false;
    for (int turn = 0; turn < item->orientations; turn++)
        fits |= pct_may_turn(item, turn) && pct_fits(pct_turned(item->size, turn), rules->bin);
    return fits;
}

enum { MOST_GRID_UNITS = 100, FINE_GRAIN = 100 };

int32_t pct_grain_of(const pct_rules *rules, pct_size size) {
    const double unit = rules->ticks_per_unit;
    if (unit < FINE_GRAIN || unit > PCT_MOST_TICKS ||
        PCT_MAX(rules->bin.length, rules->bin.width) > MOST_GRID_UNITS * unit)
        return FINE_GRAIN;
    const int32_t cell = (int32_t)unit;
    return size.length % cell || size.width % cell || size.height % cell ? FINE_GRAIN : cell;
}

int32_t pct_grid_pitch(const pct_rules *rules) {
    enum { FEWEST_UNITS = 4, MOST_UNITS = 128, FINE_GRID_STEPS = 40 };
    const int32_t longest = PCT_MAX(rules->bin.length, rules->bin.width);
    const double units = pct_length(rules, longest);
    return units >= FEWEST_UNITS && units <= MOST_UNITS ? pct_ticks(rules, 1, PCT_UP)
                                                        : (longest + FINE_GRID_STEPS - 1) / FINE_GRID_STEPS;
}

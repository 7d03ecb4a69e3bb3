#include "launch/flags/rules.h"

#include "actor/env/rules.h"
#include "common/orders/named_bins.h"
#include "launch/flags/catalogues.h"

#include <math.h>
#include <stdio.h>

/* A value that names no unit is in `assumed`. If *unit is unknown, the value's own becomes it. */
static bool flag_quantity(double *value, const pct_unit **unit, const pct_unit *assumed, const command_line *line,
                          flag which, pct_dimension dimension, pct_error *error) {
    pct_quantity quantity;
    if (!line->of[which])
        return true;
    if (!pct_parse_quantity(&quantity, line->of[which], dimension, PCT_MARK_POINT, error))
        return PCT_WHERE(error, "%s", flag_name(which));
    if (quantity.unit && !*unit && dimension == PCT_LENGTH)
        return PCT_REFUSE(error, "%s has a unit, but the bin has none; write such as --bin 1200x800x1800mm",
                          flag_name(which));
    if (quantity.unit && !*unit)
        pct_note(line->notes,
                 "Note: The boxes' weights name no unit, so they are taken to be in %s; --weight-unit says otherwise.",
                 quantity.unit->name);
    *unit = *unit ? *unit : quantity.unit;
    *value = pct_convert(quantity.value, quantity.unit ? quantity.unit : assumed, *unit);
    return true;
}

bool read_objective(pct_problem *problem, const command_line *line, pct_error *error) {
    const pct_unit *none = NULL;
    if (!line->of[FLAG_OBJECTIVE])
        return !line->of[FLAG_OBJECTIVE_WEIGHT] || PCT_REFUSE(error, "--objective-weight needs --objective");
    pct_copy_string(problem->objective, sizeof problem->objective, line->of[FLAG_OBJECTIVE]);
    problem->objective_weight = pct_has_objective(problem);
    return flag_quantity(&problem->objective_weight, &none, NULL, line, FLAG_OBJECTIVE_WEIGHT, PCT_PLAIN, error);
}

static bool read_stability(pct_problem *problem, const command_line *line, pct_error *error) {
    static const char *const kinds[] = {"exact", "lever", "hull", "corners", "none"};
    const char *const *found = pct_find_name(PCT_NAMES(kinds), line->of[FLAG_CORNERS], "stability", error);
    PCT_TRY(found && (pct_same(*found, "none") || refuse_flags(line, FLAGS(FLAG_STABILITY), FLAG_CORNERS, error)));
    problem->given |= pct_rule_bit(PCT_RULE_STABILITY) | pct_rule_bit(PCT_RULE_LEVER) | pct_rule_bit(PCT_RULE_HULL);
    problem->lever = pct_same(*found, "lever");
    problem->hull = pct_same(*found, "hull");
    problem->corners = pct_same(*found, "corners");
    problem->stability = problem->lever || pct_same(*found, "exact");
    return true;
}

/* A unit after the last side is that of both. */
static bool read_gripper(pct_problem *problem, const pct_unit *unit, const pct_unit *assumed, const char *text,
                         pct_error *error) {
    char size[80];
    pct_quantity sides[3];
    snprintf(size, sizeof size, "1x%s", text);
    if (!pct_parse_size(sides, size, PCT_MARK_POINT, error) || !(sides[1].value > 0 && sides[2].value > 0))
        return PCT_REFUSE(error, "--gripper must be a length and a width, such as 400x300, not '%.40s'", text);
    if (sides[2].unit && !unit)
        return PCT_REFUSE(error, "--gripper has a unit, but the bin has none; write such as --bin 1200x800x1800mm");
    assumed = sides[2].unit ? sides[2].unit : assumed;
    problem->given |= pct_rule_bit(PCT_RULE_GRIPPER_WIDTH);
    problem->gripper_length = pct_convert(sides[1].value, sides[1].unit ? sides[1].unit : assumed, unit);
    problem->gripper_width = pct_convert(sides[2].value, assumed, unit);
    return true;
}

bool read_rule(pct_problem *problem, pct_units *units, const pct_units *assumed, const command_line *line,
               pct_rule_id id, pct_error *error) {
    const pct_rule *rule = &pct_rule_list[id];
    const flag which = (flag)id;
    const pct_unit *none = NULL;
    double value = rule->kind == PCT_OPTION;
    if (!line->of[which])
        return true;
    problem->given |= pct_rule_bit(id);
    if (id == PCT_RULE_CORNERS)
        return read_stability(problem, line, error);
    const bool is_limit = id == PCT_RULE_MAX_WEIGHT || id == PCT_RULE_MAX_OFFSET || id == PCT_RULE_REACH;
    if (is_limit && pct_same(line->of[which], "none"))
        return true;
    if (id == PCT_RULE_GRIPPER_LENGTH)
        return read_gripper(problem, units->length, assumed->length, line->of[which], error);
    if (pct_is_length(rule))
        PCT_TRY(flag_quantity(&value, &units->length, assumed->length, line, which, PCT_LENGTH, error));
    else if (rule->kind == PCT_WEIGHT_LIMIT)
        PCT_TRY(flag_quantity(&value, &units->weight, assumed->weight, line, which, PCT_WEIGHT, error));
    else if (!pct_is_boolean(rule))
        PCT_TRY(flag_quantity(&value, &none, NULL, line, which, PCT_PLAIN, error));
    if (is_limit && !(value > 0))
        return PCT_REFUSE(error, "%s must be above 0, or none", flag_name(which));
    return pct_rule_give(problem, id, value, error) || PCT_WHERE(error, "%s", flag_name(which));
}

static void describe_named_bin(const char *name, const pct_problem *problem, const pct_unit *unit, pct_notes *notes) {
    pct_text list = {0};
    for (const flag *id = FLAGS(FLAG_TOLERANCE, FLAG_MIN_SUPPORT, FLAG_MIN_CONTACT, FLAG_MARGIN); *id != FLAG_COUNT;
         id++)
        pct_text_format(&list, " %s %g%s", flag_name(*id), pct_rule_given(problem, (pct_rule_id)*id),
                        pct_is_length(&pct_rule_list[*id]) ? unit->name : "");
    if (problem->payload > 0)
        pct_text_format(&list, " --max-weight %gkg", problem->payload);
    if (problem->door_height > 0)
        pct_text_format(&list, ", and a door of %g x %g %s", problem->door_width, problem->door_height, unit->name);
    pct_note(notes, "%s is %g x %g x %g %s, with%s.", name, problem->bin[0], problem->bin[1], problem->bin[2],
             unit->name, pct_text_string(&list));
    PCT_FREE(list);
}

/* A person can reach about this far past the boxes that stay. A bin that is no longer needs no such rule. */
static bool give_reach(pct_problem *problem, const pct_unit *unit, const command_line *line, pct_error *error) {
    const double millimetres = 600;
    if (problem->door && unit && !line->of[FLAG_REACH])
        problem->reach = pct_convert(millimetres, pct_unit_called("mm"), unit);
    problem->reach = problem->reach < problem->bin[0] ? problem->reach : 0;
    return problem->door || !line->of[FLAG_REACH] || PCT_REFUSE(error, "--reach needs --door");
}

void balance_container(pct_problem *problem, const command_line *line, double density) {
    if (line->of[FLAG_ANY_ORDER] && !line->of[FLAG_MAX_OFFSET] && problem->door_height > 0 && density > 0)
        problem->max_offset = PCT_CONTAINER_OFFSET;
}

bool read_bin(pct_problem *problem, pct_units *units, const command_line *line, pct_error *error) {
    const char *text = line->of[FLAG_BIN];
    pct_order_options options;
    PCT_TRY(read_order_flags(&options, line, error));
    if (!text)
        return PCT_REFUSE(error, "--bin is missing: give a size such as 1200x800x1800, or a name such as euro-pallet");
    const bool is_name = !strchr("0123456789.-+ ", *text) || pct_bin_named(text, &(pct_error){0});
    const pct_named_bin *named = is_name ? pct_bin_named(text, error) : NULL;
    pct_quantity sides[3];
    if ((is_name && !named) || !pct_parse_size(sides, named ? named->size : text, PCT_MARK_POINT, error))
        return PCT_WHERE(error, "--bin");

    const pct_unit *own = sides[2].unit ? sides[2].unit : options.assumed.length;
    if (units->length && !own)
        pct_note(line->notes, "Note: The bin names no unit, so it is taken to be in %s, like the boxes.",
                 units->length->name);
    units->length = units->length ? units->length : options.assumed.length ? options.assumed.length : own;
    units->weight = units->weight ? units->weight : options.assumed.weight;
    *problem = pct_problem_defaults();
    for (int axis = 0; axis < 3; axis++)
        problem->bin[axis] = pct_convert(sides[axis].value, sides[axis].unit ? sides[axis].unit : own, units->length);
    if (named)
        pct_give_named_rules(problem, named, units->length);
    for (int id = 0; id < PCT_RULE_COUNT; id++)
        PCT_TRY(read_rule(problem, units, &(pct_units){own, options.assumed.weight}, line, id, error));
    pct_drop_overruled_defaults(problem);
    pct_give_reserves(problem, units->length);
    PCT_TRY(give_reach(problem, units->length, line, error));
    PCT_TRY(read_objective(problem, line, error) && pct_rules_of(&(pct_rules){0}, problem, error));
    problem->length_unit = units->length ? units->length->name : NULL;
    problem->weight_unit = units->weight ? units->weight->name : NULL;
    if (named)
        describe_named_bin(named->name, problem, units->length, line->notes);
    return true;
}

bool read_tare(double *tare, double *deck, pct_units *units, const command_line *line, pct_error *error) {
    const pct_named_bin *named = pct_bin_named(line->of[FLAG_BIN], &(pct_error){0});
    pct_order_options options;
    *tare = named && named->tare > 0 && units->weight ? pct_convert(named->tare, pct_unit_called("kg"), units->weight)
                                                      : NAN;
    *deck = named ? pct_convert(named->deck, pct_unit_called("mm"), units->length) : 0;
    PCT_TRY(read_order_flags(&options, line, error));
    pct_quantity sides[3] = {{0}};
    pct_parse_size(sides, named ? named->size : line->of[FLAG_BIN], PCT_MARK_POINT, &(pct_error){0});
    const pct_unit *of_bin = sides[2].unit ? sides[2].unit : options.assumed.length;
    PCT_TRY(flag_quantity(tare, &units->weight, options.assumed.weight, line, FLAG_TARE, PCT_WEIGHT, error) &&
            flag_quantity(deck, &units->length, of_bin, line, FLAG_DECK, PCT_LENGTH, error));
    return !(*tare < 0 || *deck < 0) || PCT_REFUSE(error, "--tare and --deck must not be negative");
}

void assume_weight_unit(pct_problem *problem, pct_units *units, double density, pct_notes *notes) {
    if (problem->payload == 0 || density == 0 || units->weight)
        return;
    units->weight = pct_likely_weight_unit(units->length, density);
    problem->weight_unit = units->weight->name;
    pct_note(notes, PCT_WEIGHT_UNIT_ASSUMED, units->weight->name);
}

void limit_by_payload(pct_problem *problem, pct_units *units, double density, pct_notes *notes) {
    if (problem->payload == 0)
        return;
    assume_weight_unit(problem, units, density, notes);
    if (density > 0)
        problem->max_weight = pct_convert(problem->payload, pct_unit_called("kg"), units->weight);
    else
        pct_note(notes, PCT_PAYLOAD_NOT_TESTED, problem->payload);
    problem->payload = 0;
}

#include "common/config/problem.h"

#include "common/base/text.h"

#include <stdio.h>

#define RULE_ROW(id, member, kind, since, named, label, ...) {#member, PCT_##kind, since, named, label},
const pct_rule pct_rule_list[PCT_RULE_COUNT] = {PCT_RULES(RULE_ROW)};

#define RULE_FIELD(id, member, kind, since, ...)                                                                       \
    PCT_FULL_FIELD(pct_problem, #member, member, PCT_KIND_##kind(PCT_RANGE), since, "0"),

enum { FIRST_RULE = 6 };

static const pct_field fields[] = {
    PCT_FIELD(pct_problem, setting, 0, 3),
    PCT_FIELD(pct_problem, boxes, 0, 0),
    PCT_FIELD(pct_problem, catalog, 0, 0),
    PCT_NAMED_FIELD(pct_problem, "bin_length", bin[0], 0, PCT_LONGEST_LENGTH),
    PCT_NAMED_FIELD(pct_problem, "bin_width", bin[1], 0, PCT_LONGEST_LENGTH),
    PCT_NAMED_FIELD(pct_problem, "bin_height", bin[2], 0, PCT_LONGEST_LENGTH),
    PCT_RULES(RULE_FIELD) // The first is number FIRST_RULE.
    PCT_LATER_FIELD(pct_problem, objective, 0, 0, 2, "none"),
    PCT_LATER_FIELD(pct_problem, objective_weight, 0, PCT_MOST_OBJECTIVE_WEIGHT, 2, "0"),
    PCT_LATER_FIELD(pct_problem, least_side, 0, PCT_LONGEST_LENGTH, 5, "0"),
    PCT_LATER_FIELD(pct_problem, most_side, 0, PCT_LONGEST_LENGTH, 5, "0"),
};

const pct_schema pct_problem_schema = {"problem", fields, PCT_COUNT(fields)};
const pct_schema pct_rule_schema = {"rules", fields + FIRST_RULE, PCT_RULE_COUNT};

double pct_rule_given(const pct_problem *problem, pct_rule_id rule) {
    return pct_field_number(&pct_rule_schema.fields[rule], problem);
}

bool pct_rule_give(pct_problem *problem, pct_rule_id rule, double value, pct_error *error) {

    return pct_field_set_number(&pct_rule_schema.fields[rule], problem, value, error);
}

void pct_drop_overruled_defaults(pct_problem *problem) {
    static const pct_rule_id pairs[][2] = {{PCT_RULE_MAX_WEIGHT, PCT_RULE_PAYLOAD},
                                           {PCT_RULE_MARGIN, PCT_RULE_MARGIN_SHARE},
                                           {PCT_RULE_MIN_CONTACT, PCT_RULE_CONTACT_SHARE}};
    for (int i = 0; i < PCT_COUNT(pairs); i++)
        if (problem->given & pct_rule_bit(pairs[i][0])) {
            pct_rule_give(problem, pairs[i][1], 0, &(pct_error){0});
            problem->given |= pct_rule_bit(pairs[i][1]);
        }
}

void pct_adopt_rules(pct_problem *problem, const pct_problem *stored, const char *holder, pct_notes *notes) {
    pct_text changed = {0};
    for (int id = 0; id < PCT_RULE_COUNT; id++) {
        const double value = pct_rule_given(stored, id);
        if (problem->given & pct_rule_bit(id) || value == pct_rule_given(problem, id))
            continue;
        pct_rule_give(problem, id, value, &(pct_error){0});
        pct_text_format(&changed, "%s%s=%.15g", changed.count ? ", " : "", pct_rule_list[id].name, value);
    }
    if (changed.count)
        pct_note(notes, "Note: The %s goes on under its own rules: %s.", holder, changed.at);
    PCT_FREE(changed);
}

pct_problem pct_problem_defaults(void) {
    return (pct_problem){.boxes = "synthetic", .orientations = 2, .stability = true, .objective = "none"};
}

pct_problem pct_benchmark(int setting, bool continuous) {
    const double side = continuous ? 1 : 10;
    pct_problem problem = {.setting = setting,
                           .bin = {side, side, side},
                           .orientations = setting == 2 ? 6 : 2,
                           .stability = setting != 2,
                           .objective = "none"};
    pct_copy_string(problem.boxes, sizeof problem.boxes, continuous ? "continuous" : "discrete");
    return problem;
}

pct_field_value pct_problem_name(const pct_problem *problem) {
    pct_text text = {0};
    if (problem->setting)
        pct_text_format(&text, "setting %d, %s", problem->setting, problem->boxes);
    else if (pct_problem_is_general(problem))
        pct_text_put(&text, "general");
    else
        pct_text_format(&text, "%gx%gx%g, %s", problem->bin[0], problem->bin[1], problem->bin[2], problem->boxes);
    const pct_problem usual = problem->setting ? pct_benchmark(problem->setting, false) : pct_problem_defaults();
    if (problem->most_side > 0)
        pct_text_format(&text, " %g..%g", problem->least_side, problem->most_side);
    if (problem->stability != usual.stability && !problem->corners && !problem->hull)
        pct_text_put(&text, problem->stability ? ", stability" : ", no stability");
    if (problem->orientations != usual.orientations)
        pct_text_format(&text, ", orientations %d", problem->orientations);
    for (int rule = PCT_RULE_TOLERANCE; rule < PCT_RULE_COUNT; rule++)
        if (pct_rule_given(problem, rule) > 0)
            pct_text_format(&text, pct_is_boolean(&pct_rule_list[rule]) ? ", %s" : ", %s %g", pct_rule_list[rule].label,
                            pct_rule_given(problem, rule));
    if (pct_has_objective(problem))
        pct_text_format(&text, ", %s %g", problem->objective, problem->objective_weight);
    pct_field_value name;
    pct_copy_string(name.text, sizeof name.text, pct_text_string(&text));
    PCT_FREE(text);
    return name;
}

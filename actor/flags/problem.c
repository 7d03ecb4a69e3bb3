#include "actor/flags/problem.h"

#include "actor/env/benchmarks.h"
#include "actor/input/named_bins.h"
#include "common/base/file.h"
#include "common/base/names.h"
#include "common/base/numbers.h"
#include "common/store/model.h"

#include <stdio.h>

static bool flag_unit(const pct_unit **unit, const command_line *line, flag which, pct_dimension dimension,
                      pct_error *error) {
    return pct_find_unit(unit, line->of[which], dimension, error) || PCT_WHERE(error, "%s", flag_name(which));
}

bool read_order_flags(pct_order_options *options, const command_line *line, pct_error *error) {
    static const char *const marks[] = {"point", "comma"};
    *options = (pct_order_options){.encoding = line->of[FLAG_ENCODING],
                                   .columns = line->of[FLAG_COLUMNS],
                                   .sheet = line->of[FLAG_SHEET],
                                   .reads_stops = line->of[FLAG_DOOR],
                                   .mixes_orders = line->of[FLAG_MIX_ORDERS],
                                   .skips_bad_rows = line->of[FLAG_SKIP_BAD_ROWS]};
    if (line->of[FLAG_DECIMAL]) {
        const char *const *mark = pct_find_name(PCT_NAMES(marks), line->of[FLAG_DECIMAL], "decimal mark", error);
        PCT_TRY(mark);
        options->mark = mark == marks ? PCT_MARK_POINT : PCT_MARK_COMMA;
    }
    return flag_unit(&options->assumed.length, line, FLAG_UNIT, PCT_LENGTH, error) &&
           flag_unit(&options->assumed.weight, line, FLAG_WEIGHT_UNIT, PCT_WEIGHT, error);
}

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
        note("The boxes' weights name no unit, so they are taken to be in %s; --weight-unit says otherwise.",
             quantity.unit->name);
    *unit = *unit ? *unit : quantity.unit;
    *value = pct_convert(quantity.value, quantity.unit ? quantity.unit : assumed, *unit);
    return true;
}

static bool read_objective(pct_problem *problem, const command_line *line, pct_error *error) {
    const pct_unit *none = NULL;
    if (!line->of[FLAG_OBJECTIVE])
        return !line->of[FLAG_OBJECTIVE_WEIGHT] || PCT_REFUSE(error, "--objective-weight needs --objective");
    pct_copy_string(problem->objective, sizeof problem->objective, line->of[FLAG_OBJECTIVE]);
    problem->objective_weight = pct_has_objective(problem);
    return flag_quantity(&problem->objective_weight, &none, NULL, line, FLAG_OBJECTIVE_WEIGHT, PCT_PLAIN, error);
}

static bool read_stability(pct_problem *problem, const command_line *line, pct_error *error) {
    static const char *const kinds[] = {"exact", "corners", "none"};
    const char *const *kind = pct_find_name(PCT_NAMES(kinds), line->of[FLAG_CORNERS], "stability", error);
    PCT_TRY(kind && (kind == kinds + 2 || refuse_flags(line, FLAGS(FLAG_STABILITY), FLAG_CORNERS, error)));
    problem->stability = kind == kinds;
    problem->corners = kind == kinds + 1;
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
    problem->gripper_length = pct_convert(sides[1].value, sides[1].unit ? sides[1].unit : assumed, unit);
    problem->gripper_width = pct_convert(sides[2].value, assumed, unit);
    return true;
}

static bool read_rule(pct_problem *problem, pct_units *units, const pct_units *assumed, const command_line *line,
                      pct_rule_id id, pct_error *error) {
    const pct_rule *rule = &pct_rule_list[id];
    const flag which = (flag)id;
    const pct_unit *none = NULL;
    double value = rule->kind == PCT_OPTION;
    if (!line->of[which])
        return true;
    if (id == PCT_RULE_CORNERS)
        return read_stability(problem, line, error);
    if (id == PCT_RULE_GRIPPER_LENGTH)
        return read_gripper(problem, units->length, assumed->length, line->of[which], error);
    if (pct_is_length(rule))
        PCT_TRY(flag_quantity(&value, &units->length, assumed->length, line, which, PCT_LENGTH, error));
    else if (rule->kind == PCT_WEIGHT_LIMIT)
        PCT_TRY(flag_quantity(&value, &units->weight, assumed->weight, line, which, PCT_WEIGHT, error) &&
                (value > 0 || PCT_REFUSE(error, "%s must be above 0", flag_name(which))));
    else if (!pct_is_boolean(rule))
        PCT_TRY(flag_quantity(&value, &none, NULL, line, which, PCT_PLAIN, error));
    return pct_rule_give(problem, id, value, error) || PCT_WHERE(error, "%s", flag_name(which));
}

static void describe_named_bin(const char *name, const pct_problem *problem, const pct_unit *unit) {
    pct_text list = {0};
    for (int id = 0; id < PCT_RULE_COUNT; id++)
        if (pct_rule_list[id].named > 0)
            pct_text_format(&list, " %s %g%s", flag_name(id), pct_rule_given(problem, id),
                            pct_is_length(&pct_rule_list[id]) ? unit->name : "");
    note("%s is %g x %g x %g %s, with%s.", name, problem->bin[0], problem->bin[1], problem->bin[2], unit->name,
         pct_text_string(&list));
    PCT_FREE(list);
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
        note("The bin names no unit, so it is taken to be in %s, like the boxes.", units->length->name);
    units->length = units->length ? units->length : options.assumed.length ? options.assumed.length : own;
    units->weight = units->weight ? units->weight : options.assumed.weight;
    *problem = pct_problem_defaults();
    for (int axis = 0; axis < 3; axis++)
        problem->bin[axis] = pct_convert(sides[axis].value, sides[axis].unit ? sides[axis].unit : own, units->length);
    if (named)
        pct_give_named_rules(problem, units->length);
    for (int id = 0; id < PCT_RULE_COUNT; id++)
        PCT_TRY(read_rule(problem, units, &(pct_units){own, options.assumed.weight}, line, id, error));
    PCT_TRY(read_objective(problem, line, error) && pct_rules_of(&(pct_rules){0}, problem, error));
    problem->weight_unit = units->weight ? units->weight->name : NULL;
    if (named)
        describe_named_bin(named->name, problem, units->length);
    return true;
}

bool read_box_file(pct_order *order, const char *path, const pct_order_options *options, pct_error *error) {
    static pct_error said, warned; /* A catalogue can be hundreds of files of one layout. */
    PCT_TRY(pct_order_read(order, path, options, error));
    if (*order->remark.message && !pct_same(order->remark.message, said.message)) {
        note("%s: %s", pct_input_name(path), order->remark.message);
        said = order->remark;
    }
    if (*order->warning.message && !pct_same(order->warning.message, warned.message)) {
        note("Warning: %s: %s", pct_input_name(path), order->warning.message);
        warned = order->warning;
    }
    return true;
}

/* Cartons in centimetres, read as millimetres, would be a few crumbs on a pallet. */
static bool check_scale(double volume, double boxes, double orders, const pct_problem *problem, const pct_unit *unit,
                        pct_error *error) {
    const double side = cbrt(volume / boxes), *bin = problem->bin;
    if (!unit || pct_convert(side, unit, pct_unit_named("mm", 2)) >= 70 || side >= fmin(bin[0], bin[1]) / 10 ||
        volume / orders >= 0.1 * bin[0] * bin[1] * bin[2])
        return true;
    return PCT_REFUSE(error,
                      "the boxes name no unit, and in %s they would be only about %.2g %s across; give their unit with "
                      "--unit, even if it is %s",
                      unit->name, side, unit->name, unit->name);
}

bool check_order_scale(const pct_order *order, const pct_problem *problem, const pct_unit *unit, pct_error *error) {
    double volume = 0, boxes = 0, orders = 0;
    for (const pct_order_line *line = order->lines.at; line < order->lines.at + order->lines.count; line++) {
        volume += line->quantity * line->size[0] * line->size[1] * line->size[2];
        boxes += line->quantity;
        orders += line == order->lines.at || line->group != line[-1].group;
    }
    return check_scale(volume, boxes, orders, problem, unit, error);
}

static bool check_catalog_scale(const pct_catalog *catalog, const pct_problem *problem, const pct_unit *unit,
                                pct_error *error) {
    double volume = 0, boxes = 0;
    for (const pct_catalog_line *line = catalog->at; line < catalog->at + catalog->count; line++) {
        volume += line->quantity * line->size[0] * line->size[1] * line->size[2];
        boxes += line->quantity;
    }
    return check_scale(volume, boxes, PCT_LAST(*catalog).order + 1, problem, unit, error);
}

/* A catalogue has only orientations, so the sides that may be up go last. */
static void stand_on_vertical_sides(pct_catalog_line *line, const char *vertical) {
    const double given[] = {line->size[0], line->size[1], line->size[2]};
    int up = 0;
    for (int side = 2, other = 0; side >= 0; side--)
        line->size[strchr(vertical, "LWH"[side]) ? 2 - up++ : other++] = given[side];
    line->orientations = 2 * up;
}

static bool add_order(pct_catalog *catalog, const pct_order *order, pct_units *units, int orientations, bool at_most) {
    double number = catalog->count ? PCT_LAST(*catalog).order : -1;
    units->length = units->length ? units->length : order->units.length;
    units->weight = units->weight ? units->weight : order->units.weight;
    for (const pct_order_line *box = order->lines.at; box < order->lines.at + order->lines.count; box++) {
        number += box == order->lines.at || box->group != box[-1].group;
        pct_catalog_line entry = {.order = number,
                                  .quantity = box->quantity,
                                  .weight = pct_convert(box->weight, order->units.weight, units->weight),
                                  .max_load = pct_convert(box->max_load, order->units.weight, units->weight),
                                  .orientations = pct_order_orientations(box, orientations, at_most)};
        for (int axis = 0; axis < 3; axis++)
            entry.size[axis] = pct_convert(box->size[axis], order->units.length, units->length);
        if (pct_order_vertical(box, orientations, at_most))
            stand_on_vertical_sides(&entry, box->vertical);
        PCT_TRY(PCT_PUSH(*catalog, entry));
    }
    return true;
}

static bool read_catalog(pct_catalog *catalog, pct_units *units, const command_line *line, pct_error *error) {
    pct_order_options options;
    int orientations = pct_problem_defaults().orientations;
    bool ok = read_order_flags(&options, line, error) && flag_int(line, FLAG_ORIENTATIONS, &orientations, 1, 6, error);
    for (int i = 0; ok && i < line->all[FLAG_CATALOG].count; i++) {
        pct_order order;
        ok = read_box_file(&order, line->all[FLAG_CATALOG].at[i], &options, error) &&
             add_order(catalog, &order, units, orientations, line->of[FLAG_ORIENTATIONS]);
        pct_order_free(&order);
    }
    return ok;
}

static bool read_sides(pct_problem *problem, const char *text, pct_error *error) {
    if (!text)
        return true;
    const char *dots = strstr(text, "..");
    char least[32] = "", *end = least, *other_end = least;
    if (dots) {
        snprintf(least, sizeof least, "%.*s", (int)(dots - text), text);
        problem->least_side = pct_scan_number(least, &end);
        problem->most_side = pct_scan_number(dots + 2, &other_end);
    }
    pct_copy_string(problem->boxes, sizeof problem->boxes, "sides");
    return (!*end && !*other_end && problem->least_side > 0 && problem->least_side <= problem->most_side &&
            problem->most_side <= PCT_LONGEST_LENGTH) ||
           PCT_REFUSE(error, "--sides must be such as 2..5 or 0.1..0.5, in the bin's unit, not '%.40s'", text);
}

/* The field reports its benchmarks under several stability rules and orientations, so those may be changed. */
static bool read_benchmark(pct_problem *problem, const command_line *line, pct_error *error) {
    const char *boxes = line->of[FLAG_CONTINUOUS] ? "continuous" : line->of[FLAG_BOXES];
    const flag *const open = FLAGS(FLAG_ORIENTATIONS, FLAG_STABILITY, FLAG_CORNERS);
    command_line others = *line;
    int setting = 1;
    PCT_TRY(flag_int(line, FLAG_SETTING, &setting, 1, 3, error) &&
            pct_benchmark_named(problem, setting, boxes ? boxes : "discrete", error));
    if (!line->of[FLAG_SETTING] && !pct_is_field_benchmark(problem))
        return PCT_REFUSE(error, "%s needs --setting", flag_name(line->of[FLAG_BOXES] ? FLAG_BOXES : FLAG_CONTINUOUS));
    for (const flag *which = open; *which != FLAG_COUNT; which++) {
        PCT_TRY(read_rule(problem, &(pct_units){0}, &(pct_units){0}, line, (pct_rule_id)*which, error));
        others.of[*which] = NULL;
    }
    if (pct_is_field_benchmark(problem) && line->of[FLAG_BIN] && pct_same(line->of[FLAG_BIN], "10x10x10"))
        others.of[FLAG_BIN] = NULL;
    return refuse_flags(&others, FLAGS(RULE_FLAGS, FLAG_CATALOG, FLAG_GENERAL),
                        line->of[FLAG_SETTING] ? FLAG_SETTING : FLAG_BOXES, error) &&
           read_sides(problem, line->of[FLAG_SIDES], error) && read_objective(problem, line, error);
}

bool read_problem(pct_problem *problem, pct_catalog *catalog, pct_units *units, const command_line *line,
                  pct_error *error) {
    command_line beside_general = *line;
    beside_general.of[FLAG_STABILITY] = NULL;
    PCT_TRY(refuse_flags(&beside_general, FLAGS(RULE_FLAGS, OBJECTIVE_FLAGS), FLAG_GENERAL, error) &&
            refuse_flags(line, FLAGS(FLAG_CONTINUOUS), FLAG_BOXES, error) &&
            refuse_flags(line, FLAGS(FLAG_BOXES, FLAG_CATALOG, FLAG_GENERAL, FLAG_ITEMS), FLAG_SIDES, error));
    if (line->of[FLAG_SETTING] || line->of[FLAG_BOXES] || line->of[FLAG_CONTINUOUS])
        return read_benchmark(problem, line, error);
    if (!line->of[FLAG_BIN] && !line->of[FLAG_GENERAL])
        return PCT_REFUSE(error, "name a problem: --setting 1, 2 or 3, or --bin SIZE, or --general");
    if (line->of[FLAG_GENERAL]) {
        *problem = pct_problem_defaults();
        problem->stability = !line->of[FLAG_STABILITY];
        units->length = line->of[FLAG_CATALOG] ? pct_unit_named("mm", 2) : units->length;
    }
    PCT_TRY(read_catalog(catalog, units, line, error));
    const bool names_unit = units->length || catalog->count == 0;
    PCT_TRY((line->of[FLAG_GENERAL] || read_bin(problem, units, line, error)) &&
            (names_unit || check_catalog_scale(catalog, problem, units->length, error)));
    if (line->of[FLAG_CATALOG]) {
        pct_copy_string(problem->boxes, sizeof problem->boxes, line->of[FLAG_GENERAL] ? "varied" : "catalog");
        pct_copy_string(problem->catalog, sizeof problem->catalog,
                        pct_hash_text(catalog->at, catalog->count * sizeof *catalog->at).text);
    }
    return read_sides(problem, line->of[FLAG_SIDES], error);
}

static bool read_leaves(pct_recipe *recipe, const command_line *line, pct_error *error) {
    const char *text = line->of[FLAG_LEAVES];
    if (!text || pct_same(text, "best"))
        return true;
    recipe->leaves = 0;
    recipe->leaves_per_orientation = false;
    return pct_same(text, "all") || flag_int(line, FLAG_LEAVES, &recipe->leaves, 1, PCT_MOST_LEAVES, error);
}

bool adjust_recipe(pct_recipe *recipe, const command_line *line, pct_error *error) {
    int envs = recipe->envs;
    PCT_TRY(flag_int(line, FLAG_ENVS, &envs, 1, PCT_MOST_ENVS, error));
    pct_recipe_set_envs(recipe, envs);
    if (line->of[FLAG_SCHEME])
        pct_copy_string(recipe->scheme, sizeof recipe->scheme, line->of[FLAG_SCHEME]);
    PCT_TRY(read_leaves(recipe, line, error));
    return !line->of[FLAG_SET] || pct_schema_assign(&pct_recipe_schema, recipe, line->of[FLAG_SET], error) ||
           PCT_WHERE(error, "--set");
}

#include "launch/flags/packing.h"

#include "common/base/numbers.h"

bool packer_failed(const pct_packer *packer, pct_error *error) {
    *error = packer ? packer->error : (pct_error){0};
    return false;
}

void suggest_no_reserves(const char *faults, pct_notes *notes) {
    if (pct_names_reserves(faults))
        pct_note(notes, "If the plan was made with no reserves, add --margin 0 --min-contact 0.");
}

static int by_bin_and_step(const void *left, const void *right) {
    const pct_order_line *a = left, *b = right;
    return a->group != b->group ? PCT_ORDER(a->group, b->group)
           : a->step != b->step ? PCT_ORDER(a->step, b->step)
                                : PCT_ORDER(a->line, b->line);
}

/* Our own plans give each box's volume as its weight when no weight was known. Then they have no load limit above 0. */
static void forget_stand_in_weights(pct_order *plan) {
    for (const pct_order_line *line = plan->lines.at; line < plan->lines.at + plan->lines.count; line++)
        if (line->group && (fabs(line->weight - line->size[0] * line->size[1] * line->size[2]) > 1e-9 * line->weight ||
                            pct_is_weighed_limit(line->max_load)))
            return;
    plan->has_weights = false;
    for (int i = 0; i < plan->lines.count; i++)
        plan->lines.at[i].weight = 0;
}

bool read_plan_file(pct_order *plan, const char *path, pct_order_options options, pct_notes *notes, pct_error *error) {
    options.reading = PCT_READ_PLAN;
    PCT_TRY(read_box_file(plan, path, &options, notes, error));
    forget_stand_in_weights(plan);
    PCT_SORT(plan->lines, by_bin_and_step);
    for (const pct_order_line *line = plan->lines.at; line < plan->lines.at + plan->lines.count; line++) {
        if (line->group && line->quantity != 1)
            return PCT_REFUSE(error, "%s: line %d: a position holds one box, not %d", path, line->line, line->quantity);
        if (line > plan->lines.at && line->group && line->group == line[-1].group && line->step == line[-1].step)
            return PCT_REFUSE(error, "%s: lines %d and %d are both step %d of bin %d", path, line[-1].line, line->line,
                              line->step, line->group);
    }
    return true;
}

/* Millimetres fall between the ticks of inches. Rounded inwards, a box meets no wall or neighbour that it did not. */
static void round_inwards(double position[3], double size[3], const pct_rules *rules) {
    for (int axis = 0; axis < 3; axis++) {
        const int32_t low = pct_ticks(rules, position[axis], axis < 2 ? PCT_UP : PCT_DOWN);
        size[axis] = pct_length(rules, pct_ticks(rules, position[axis] + size[axis], PCT_DOWN) - low);
        position[axis] = pct_length(rules, low);
    }
}

static bool load_plan(pct_packer *packer, const pct_order *plan, pct_units units, double density, pct_notes *notes,
                      pct_error *error) {
    const bool weighed = plan->has_weights;
    if (!weighed && density > 0 && (packer->problem.payload > 0 || packer->problem.max_weight > 0))
        return PCT_REFUSE(
            error,
            "it has no weights, so the limit on the bin's weight cannot be judged; add them, or --max-weight none");
    if (!weighed && density > 0)
        pct_note(notes, "Note: The plan of --start has no weights, so they are estimated from the order's density.");
    pct_boxes one = {0};
    bool ok = true;
    for (int i = 0, bin = 0; ok && i < plan->lines.count; i++) {
        const pct_order_line *line = &plan->lines.at[i];
        if (line->group == 0)
            continue;
        bin += bin == 0 || line->group != line[-1].group;
        double position[3];
        for (int axis = 0; axis < 3; axis++)
            position[axis] = pct_convert(line->position[axis], plan->units.length, units.length);
        one.count = 0;
        ok = pct_boxes_add_line(&one, plan, line, units, packer->problem.orientations, false);
        if (ok)
            one.at->vertical = NULL;
        if (ok && plan->units.length && plan->units.length != units.length)
            round_inwards(position, one.at->size, &packer->ledger.rules);
        if (ok && !weighed)
            one.at->weight = density * one.at->size[0] * one.at->size[1] * one.at->size[2];
        if (ok && pct_preload_turned(packer, one.at, bin, position, line->turn) != PCT_OK)
            ok = packer_failed(packer, error) || PCT_WHERE(error, "line %d", line->line);
        pct_notes_pass(notes, &packer->notes, "");
    }
    PCT_FREE(one);
    return ok;
}

static bool read_station(pct_station *station, const char *origin, const char *yaw, pct_error *error) {
    char *end;
    for (int axis = 0; origin && axis < 3; axis++, origin = end + 1) {
        station->origin[axis] = pct_scan_number(origin, &end);
        if (end == origin || *end != (axis < 2 ? ',' : '\0'))
            return PCT_REFUSE(error, "--origin must be three numbers such as 500,-200,150, in the bin's unit");
    }
    return read_yaw(&station->yaw, yaw, error);
}

bool read_yaw(double *degrees, const char *text, pct_error *error) {
    char *end;
    *degrees = text ? pct_scan_number(text, &end) : 0;
    return !text || (end != text && !*end && isfinite(*degrees)) ||
           PCT_REFUSE(error, "--yaw must be a finite number of degrees");
}

static int count_stations(const command_line *line) {
    return PCT_MAX(PCT_MAX(line->all[FLAG_ORIGIN].count, line->all[FLAG_BIN_CAMERA].count), 1);
}

static const char *value_for(const command_line *line, flag which, int station) {
    return line->all[which].count > 1 ? line->all[which].at[station] : line->of[which];
}

static bool equip(pct_packer *packer, const pct_unit *unit, const command_line *line, pct_error *error) {
    const int count = count_stations(line);
    for (const flag *which = FLAGS(FLAG_ORIGIN, FLAG_YAW, FLAG_BIN_CAMERA); *which != FLAG_COUNT; which++)
        if (line->all[*which].count > 1 && line->all[*which].count != count)
            return PCT_REFUSE(error, "give %s once, or once for each --origin", flag_name(*which));
    pct_station *stations = calloc(count, sizeof *stations);
    bool ok = stations;
    for (int i = 0; ok && i < count; i++) {
        stations[i].camera = value_for(line, FLAG_BIN_CAMERA, i);
        ok = read_station(&stations[i], value_for(line, FLAG_ORIGIN, i), value_for(line, FLAG_YAW, i), error);
    }
    const char *folder = line->of[FLAG_DEPTH_FOLDER] || !line->of[FLAG_LISTEN] ? line->of[FLAG_DEPTH_FOLDER] : "";
    const pct_workcell cell = {
        stations, count, unit ? unit->name : NULL, line->of[FLAG_CAMERA], line->of[FLAG_BACKGROUND], folder};
    ok = ok && (pct_set_workcell(packer, &cell) == PCT_OK || packer_failed(packer, error));
    free(stations);
    return ok;
}

/* A plan that names no unit is in that of the boxes to come, if it is plausible in it. */
static bool read_start(pct_order *plan, pct_problem *problem, pct_units *units, const command_line *line,
                       pct_error *error) {
    const char *path = line->of[FLAG_START];
    pct_order_options given;
    PCT_TRY(read_order_flags(&given, line, error));
    const pct_order_options options = {.assumed = given.assumed,
                                       .mark = given.mark,
                                       .encoding = given.encoding,
                                       .ignored_columns = given.ignored_columns,
                                       .reads_stops = given.reads_stops,
                                       .needs_weights = given.needs_weights};
    PCT_TRY(read_plan_file(plan, path, options, line->notes, error));
    if (!plan->units.length && !check_order_scale(plan, problem, units->length, error))
        return PCT_WHERE(error, "%s", path);
    if (plan->units.length && !units->length)
        return PCT_REFUSE(error, "%s is in %s, but the bin and the boxes name no unit; give theirs with --unit", path,
                          plan->units.length->name);
    if (plan->has_weights && plan->units.weight && !units->weight) {
        units->weight = plan->units.weight;
        problem->weight_unit = units->weight->name;
        pct_note(line->notes, "Note: Weights that name no unit are taken to be in %s, like those of %s.",
                 units->weight->name, path);
    }
    return true;
}

/* A packer that resumed from a journal has had the plan's boxes already, even if they were undone. */
static bool start_from_plan(pct_packer *packer, const pct_order *plan, pct_units units, double density,
                            const command_line *line, pct_error *error) {
    const char *path = line->of[FLAG_START];
    bool ok = true;
    int boxes = 0;
    for (int i = 0; i < plan->lines.count; i++)
        boxes += plan->lines.at[i].group > 0;
    const bool was_loaded = packer->ledger.longest_past >= boxes;
    if (!was_loaded && packer->ledger.past.count > 0)
        ok = PCT_REFUSE(
            error, "the journal has fewer boxes than %s; drop --start to go on from the journal, or name a new one",
            path);
    if (ok && !was_loaded && !load_plan(packer, plan, units, density, line->notes, error)) {
        while (pct_undo(packer) == PCT_OK) /* Half a plan must not stay in the journal. */
            continue;
        suggest_no_reserves(error->message, line->notes);
        ok = PCT_WHERE(error, "%s", path);
    }
    return ok;
}

static bool read_config(pct_config *config, const command_line *line, pct_error *error) {
    *config = pct_config_defaults();
    config->model = line->of[FLAG_MODEL];
    config->policy = line->of[FLAG_POLICY];
    config->journal = line->of[FLAG_JOURNAL];
    config->open_bins = count_stations(line);
    return flag_int(line, FLAG_BINS, &config->max_bins, 1, PCT_MOST_BOXES, error) &&
           flag_int(line, FLAG_OPEN, &config->open_bins, 1, 1000, error) &&
           flag_int(line, FLAG_EFFORT, &config->effort, 0, PCT_MOST_EFFORT, error) &&
           refuse_flags(line, FLAGS(FLAG_EFFORT), FLAG_THINK, error) &&
           flag_seconds(line, FLAG_THINK, &config->think, error) &&
           flag_int(line, FLAG_THREADS, &config->threads, 1, 1024, error) &&
           flag_int(line, FLAG_DIVERT, &config->divert, 0, PCT_MOST_BOXES, error);
}

static bool open_and_start(pct_packer **packer, pct_order *plan, pct_units *units, double density,
                           const command_line *line, pct_error *error) {
    pct_config config;
    pct_problem problem;
    PCT_TRY(read_bin(&problem, units, line, error) && read_config(&config, line, error));
    assume_weight_unit(&problem, units, density, line->notes);
    balance_container(&problem, line, density);
    PCT_TRY(!line->of[FLAG_START] || read_start(plan, &problem, units, line, error));
    if (pct_packer_open(packer, &problem, &config) != PCT_OK)
        return packer_failed(*packer, error);
    pct_notes_pass(line->notes, &(*packer)->notes, "");
    const int open = (*packer)->ledger.open.count;
    int started = 0;
    for (int i = 0; i < plan->lines.count; i++)
        started += plan->lines.at[i].group > (i ? plan->lines.at[i - 1].group : 0);
    if (open > PCT_MAX(config.open_bins, started))
        return PCT_REFUSE(error, "the journal has %d open bins, so it needs --open %d", open, open);
    if (count_stations(line) > 1 && started > count_stations(line))
        return PCT_REFUSE(error, "the bins of --start need %d stations, not %d", started, count_stations(line));
    PCT_TRY(equip(*packer, units->length, line, error));
    return !line->of[FLAG_START] || start_from_plan(*packer, plan, *units, density, line, error);
}

bool open_packer(pct_packer **packer, pct_units *units, double density, const command_line *line, pct_error *error) {
    pct_order plan = {0};
    const bool ok = open_and_start(packer, &plan, units, density, line, error);
    pct_order_free(&plan);
    return ok;
}

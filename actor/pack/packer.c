/* A packer's life, its changes and what can be asked of it. Deciding where boxes go is in placing.c. */
#include "actor/pack/packer.h"

#include "actor/env/objectives.h"
#include "actor/pack/named_bins.h"
#include "common/base/utf8.h"

const char *pct_version(void) {
    return PCT_VERSION;
}

pct_config pct_config_defaults(void) {
    return (pct_config){
        .bin = {1, 1, 1}, .orientations = 2, .stability = true, .open_bins = 1, .effort = -1, .objective_weight = 1};
}

pct_status pct_config_named_bin(pct_config *config, const char *name, const char *unit_name) {
    pct_error error = {0};
    const pct_named_bin *named = name ? pct_bin_named(name, &error) : NULL;
    const pct_unit *unit;
    pct_quantity sides[3];
    if (!named || !pct_find_unit(&unit, unit_name, PCT_LENGTH, &error) ||
        !pct_parse_size(sides, named->size, PCT_MARK_POINT, &error))
        return PCT_ERR_INPUT;
    for (int axis = 0; axis < 3; axis++)
        config->bin[axis] = pct_convert(sides[axis].value, sides[axis].unit, unit);
    config->tolerance = pct_named_bin_tolerance(unit);
    config->min_support = PCT_NAMED_BIN_SUPPORT;
    return PCT_OK;
}

pct_problem pct_problem_of(const pct_config *c) {
    pct_problem problem = {.boxes = "synthetic",
                           .bin = {c->bin[0], c->bin[1], c->bin[2]},
                           .orientations = c->orientations,
                           .stability = c->stability,
                           .tolerance = c->tolerance,
                           .gap = c->gap,
                           .min_support = c->min_support,
                           .max_weight = c->max_weight,
                           .objective_weight = c->objective_weight};
    pct_copy_string(problem.objective, sizeof problem.objective, c->objective ? c->objective : "none");
    return problem;
}

static bool set_up(pct_packer *p, const pct_config *config) {
    const pct_problem problem = pct_problem_of(config);
    if (config->max_bins < 0 || config->open_bins < 1 || config->effort < -1 || config->effort > PCT_MOST_EFFORT)
        return PCT_REFUSE(&p->error, "max_bins must be at least 0, open_bins at least 1, and effort from -1 to %d",
                          PCT_MOST_EFFORT);
    if (!isfinite(config->origin[0] + config->origin[1] + config->origin[2] + config->yaw))
        return PCT_REFUSE(&p->error, "the origin and the yaw must be finite");
    p->search.agent.policy = &p->chosen.policy;
    return pct_rules_of(&p->ledger.rules, &problem, &p->error) && pct_bin_reset(&p->empty, &p->ledger.rules) &&
           pct_choose_policy(&p->chosen, config->model, config->policy, &problem, &p->error) &&
           (!config->journal || pct_journal_open(&p->journal, &p->ledger, config->journal, &p->error));
}

pct_status pct_packer_create(pct_packer **packer, const pct_config *config) {
    pct_packer *p = *packer = calloc(1, sizeof *p);
    if (!p)
        return PCT_ERR_MEMORY;
    p->journal.descriptor = -1;
    p->config = *config;
    p->config.model = p->config.policy = p->config.journal = p->config.objective = NULL;
    if (!set_up(p, config))
        return pct_packer_failure(p);
    p->ready = true;
    p->error = p->chosen.advice;
    return PCT_OK;
}

void pct_packer_destroy(pct_packer *p) {
    if (!p)
        return;
    pct_journal_close(&p->journal);
    pct_ledger_free(&p->ledger);
    pct_model_free(&p->chosen.model);
    pct_search_free(&p->search);
    pct_bin_free(&p->empty);
    pct_order_free(&p->order);
    PCT_FREE(p->boxes);
    PCT_FREE(p->answer);
    free(p);
}

const char *pct_message(const pct_packer *packer) {
    return packer ? packer->error.message : "out of memory";
}

bool pct_packer_begin(pct_packer *packer) {
    if (packer->ready)
        packer->error = (pct_error){0};
    return packer->ready;
}

pct_status pct_packer_failure(pct_packer *packer) {
    if (packer->error.cause != PCT_CAUSE_MEMORY)
        return packer->error.cause == PCT_CAUSE_INPUT ? PCT_ERR_INPUT : PCT_ERR_SYSTEM;
    packer->ready = false;
    pct_error_set(&packer->error, PCT_CAUSE_MEMORY, "out of memory");
    return PCT_ERR_MEMORY;
}

bool pct_packer_change(pct_packer *p, const pct_change *change) {
    return pct_ledger_allows(&p->ledger, change, &p->error) && pct_journal_record(&p->journal, change, &p->error) &&
           pct_ledger_apply(&p->ledger, change);
}

static bool check_box(const pct_box *box, pct_error *error) {
    static const char *const sides[] = {"length", "width", "height"};
    const size_t id_length = box->id ? strlen(box->id) : 0;
    if (id_length > PCT_LONGEST_ID || !pct_utf8_is_valid(box->id, id_length))
        return PCT_REFUSE(error, "an id must be UTF-8 of at most %d bytes", PCT_LONGEST_ID);
    for (int axis = 0; axis < 3; axis++)
        if (!(box->size[axis] > 0 && box->size[axis] <= PCT_LONGEST_LENGTH))
            return PCT_REFUSE(error, "the %s must be above 0 and at most %g, not %g", sides[axis], PCT_LONGEST_LENGTH,
                              box->size[axis]);
    if (!(box->weight >= 0 && box->weight <= PCT_HEAVIEST))
        return PCT_REFUSE(error, "the weight must be from 0 to %g, not %g", PCT_HEAVIEST, box->weight);
    if (!(box->max_load >= 0) && box->max_load != PCT_BEARS_NOTHING)
        return PCT_REFUSE(error, "max_load must not be %g", box->max_load);
    const int turns = box->orientations;
    return turns == 0 || turns == 1 || turns == 2 || turns == 6 ||
           PCT_REFUSE(error, "orientations must be 1, 2 or 6, not %d", turns);
}

/* A volume that stands in for a weight cannot be compared with a real one. */
static bool check_weights(pct_packer *p, const pct_box *boxes, int count, bool weighed) {
    const pct_ledger *ledger = &p->ledger;
    for (int i = 0; weighed && i < ledger->open.count; i++)
        if (!ledger->bins.at[ledger->open.at[i]].entries.at[0].weighed)
            return PCT_REFUSE(&p->error,
                              "the boxes in bin %d came with no weights, so the statics cannot compare a real one "
                              "with them; leave the weight out, or close that bin",
                              ledger->open.at[i] + 1);
    for (int i = 0; i < count; i++) {
        const bool has_limit = boxes[i].max_load != 0 && isfinite(boxes[i].max_load);
        if (has_limit && !ledger->rules.stability)
            return PCT_REFUSE(&p->error, "a load limit needs the statics; drop max_load, or keep stability on");
        if (!weighed && ((has_limit && boxes[i].max_load > 0) || isfinite(ledger->rules.max_weight)))
            return PCT_REFUSE(&p->error, "a limit on weight or load needs the boxes' weights, and none is given");
    }
    return true;
}

bool pct_packer_admit(pct_packer *p, pct_entry *entries, const pct_box *boxes, int count) {
    double weight = p->ledger.weighed_weight, volume = p->ledger.weighed_volume;
    for (int i = 0; i < count; i++) {
        if (!check_box(&boxes[i], &p->error))
            return count > 1 && PCT_WHERE(&p->error, "box %d", i + 1);
        pct_item item = pct_item_of(&p->ledger.rules, boxes[i].size, boxes[i].weight);
        item.orientations = boxes[i].orientations ? boxes[i].orientations : item.orientations;
        item.max_load = boxes[i].max_load == 0 ? INFINITY : fmax(boxes[i].max_load, 0);
        item.category = p->ledger.rules.objective ? pct_category_named(boxes[i].category) : 0;
        entries[i] = (pct_entry){.item = item};
        weight += boxes[i].weight;
        volume += boxes[i].weight > 0 ? pct_volume(item.size) : 0;
    }
    for (int i = 0; i < count && weight > 0; i++) {
        entries[i].weighed = true;
        if (boxes[i].weight == 0)
            entries[i].item.weight = weight / volume * pct_volume(entries[i].item.size);
    }
    return check_weights(p, boxes, count, weight > 0);
}

static pct_status change(pct_packer *p, pct_change c) {
    return pct_packer_begin(p) && pct_packer_change(p, &c) ? PCT_OK : pct_packer_failure(p);
}

static bool is_position(pct_packer *p, double x, double y, double z) {
    return fabs(x) + fabs(y) + fabs(z) <= 3 * PCT_LONGEST_LENGTH ||
           PCT_REFUSE(&p->error, "the position is out of range");
}

/* Bins and steps from outside may be any number. */
static int from_zero(int number) {
    return PCT_MAX(number, 0) - 1;
}

pct_status pct_preload(pct_packer *p, const pct_box *box, int bin, const double at[3]) {
    pct_change c = {PCT_CHANGE_PLACE, from_zero(bin), -1, box->id ? box->id : ""};
    if (!pct_packer_begin(p) || !is_position(p, at[0], at[1], at[2]) || !pct_packer_admit(p, &c.entry, box, 1))
        return pct_packer_failure(p);
    c.entry.place = pct_cuboid_of(&p->ledger.rules, at, box->size);
    c.entry.item.size = pct_size_of(c.entry.place);
    return change(p, c);
}

pct_status pct_drift(pct_packer *p, int bin, int step, double x, double y) {
    const pct_rules *rules = &p->ledger.rules;
    if (!pct_packer_begin(p) || !is_position(p, x, y, 0))
        return pct_packer_failure(p);
    const pct_rect corner = {pct_ticks(rules, x, PCT_NEAREST), pct_ticks(rules, y, PCT_NEAREST)};
    const pct_status status = change(
        p, (pct_change){PCT_CHANGE_DRIFT, from_zero(bin), -1, .entry.place.rect = corner, .step = from_zero(step)});
    if (status != PCT_OK || p->ledger.bins.at[bin - 1].fault.count == 0)
        return status;
    pct_error_set(&p->error, PCT_CAUSE_INPUT, "%s", p->ledger.bins.at[bin - 1].fault.at);
    return PCT_UNSAFE;
}

pct_status pct_undo(pct_packer *p) {
    return change(p, (pct_change){.kind = PCT_CHANGE_UNDO});
}

pct_status pct_close_bin(pct_packer *p, int bin) {
    return change(p, (pct_change){.kind = PCT_CHANGE_CLOSE, .bin = from_zero(bin)});
}

int pct_bin_count(const pct_packer *packer) {
    return packer->ledger.bins.count;
}

static bool has_bin(pct_packer *p, int bin) {
    return pct_packer_begin(p) &&
           ((bin >= 1 && bin <= pct_bin_count(p)) || PCT_REFUSE(&p->error, "there is no bin %d", bin));
}

pct_status pct_get_bin(pct_packer *p, pct_bin_state *state, int bin) {
    if (!has_bin(p, bin))
        return pct_packer_failure(p);
    const pct_rules *rules = &p->ledger.rules;
    const pct_ledger_bin *b = &p->ledger.bins.at[bin - 1];
    *state = (pct_bin_state){.boxes = b->entries.count, .open = b->bin, .fault = b->fault.count ? b->fault.at : NULL};
    for (const pct_entry *e = b->entries.at; e < b->entries.at + b->entries.count; e++) {
        const pct_cuboid c = e->place;
        const int32_t twice_centre[] = {c.rect.x0 + c.rect.x1, c.rect.y0 + c.rect.y1, c.z + c.top};
        state->utilization += pct_volume(e->item.size);
        state->height = fmax(state->height, pct_length(rules, c.top));
        state->weight += e->item.weight;
        for (int axis = 0; axis < 3; axis++)
            state->centre_of_mass[axis] += e->item.weight * pct_length(rules, twice_centre[axis]) / 2;
    }
    state->utilization /= pct_volume(rules->bin);
    for (int axis = 0; axis < 3; axis++)
        state->centre_of_mass[axis] /= state->weight;
    return PCT_OK;
}

static void set_pose(pct_placement *out, const pct_config *config, bool first_side_along_y) {
    const double angle = fmod(config->yaw, 360) * M_PI / 180;
    const double x = out->position[0] + out->size[0] / 2, y = out->position[1] + out->size[1] / 2;
    const bool is_square = fmod(config->yaw, 90) == 0; /* Then the pose should have no rounding error. */
    const double cosine = is_square ? round(cos(angle)) : cos(angle), sine = is_square ? round(sin(angle)) : sin(angle);
    out->top_centre[0] = config->origin[0] + cosine * x - sine * y;
    out->top_centre[1] = config->origin[1] + sine * x + cosine * y;
    out->top_centre[2] = config->origin[2] + out->position[2] + out->size[2];
    out->yaw = remainder(config->yaw + (first_side_along_y ? 90 : 0), 360) + 0.0;
}

void pct_packer_describe(const pct_packer *p, pct_placement *out, int bin, int step) {
    static const char *const turns[] = {"LWH", "WLH", "LHW", "HLW", "WHL", "HWL"};
    const pct_rules *rules = &p->ledger.rules;
    const pct_ledger_bin *b = &p->ledger.bins.at[bin];
    const pct_entry *e = &b->entries.at[step];
    const pct_size size = pct_size_of(e->place);
    int turn = 0;
    while (turn < 5 && !pct_same_size(pct_turned(e->item.size, turn), size))
        turn++;
    *out = (pct_placement){
        .id = p->ledger.names.at + e->id,
        .bin = bin + 1,
        .step = step + 1,
        .position = {pct_length(rules, e->place.rect.x0), pct_length(rules, e->place.rect.y0),
                     pct_length(rules, e->place.z)},
        .size = {pct_length(rules, size.length), pct_length(rules, size.width), pct_length(rules, size.height)},
        .turn = turns[turn],
        .weight = e->item.weight,
        .load = fmax(b->bin ? b->bin->stack.boxes.at[step].load.force - e->item.weight : e->load, 0),
        .max_load = e->item.max_load};
    set_pose(out, &p->config, turn % 2);
}

pct_status pct_get_placement(pct_packer *p, pct_placement *placement, int bin, int step) {
    if (!has_bin(p, bin) || !((step >= 1 && step <= p->ledger.bins.at[bin - 1].entries.count) ||
                              PCT_REFUSE(&p->error, "bin %d has no step %d", bin, step)))
        return pct_packer_failure(p);
    pct_packer_describe(p, placement, bin - 1, step - 1);
    return PCT_OK;
}

void pct_add_plan_row(pct_table *table, const pct_placement *p) {
    pct_table_number(table, p->bin ? p->bin : NAN);
    pct_table_number(table, p->bin ? p->step : NAN);
    pct_table_text(table, p->id);
    for (int axis = 0; axis < 3; axis++)
        pct_table_number(table, p->bin ? p->position[axis] : NAN);
    for (int axis = 0; axis < 3; axis++)
        pct_table_number(table, p->size[axis]);
    pct_table_number(table, p->weight);
    pct_table_number(table, p->max_load);
    pct_table_text(table, p->turn);
}

bool pct_boxes_add_line(pct_boxes *boxes, const pct_order *order, const pct_order_line *line, pct_units units,
                        int orientations, bool at_most) {
    const double max_load = pct_convert(line->max_load, order->units.weight, units.weight);
    pct_box box = {.id = pct_order_id(order, line),
                   .weight = pct_convert(line->weight, order->units.weight, units.weight),
                   .max_load = max_load == 0 ? PCT_BEARS_NOTHING : max_load,
                   .orientations = pct_order_orientations(line, orientations, at_most),
                   .category = pct_order_category(order, line)};
    for (int axis = 0; axis < 3; axis++)
        box.size[axis] = pct_convert(line->size[axis], order->units.length, units.length);
    for (int i = 0; i < line->quantity; i++)
        PCT_TRY(PCT_PUSH(*boxes, box));
    return true;
}

pct_status pct_read_boxes(pct_packer *p, const pct_box **boxes, int *count, const char *path, const char *length_unit,
                          const char *weight_unit) {
    pct_order_options options = {0};
    pct_order_free(&p->order);
    p->boxes.count = *count = 0;
    bool ok = pct_packer_begin(p) && pct_find_unit(&options.assumed.length, length_unit, PCT_LENGTH, &p->error) &&
              pct_find_unit(&options.assumed.weight, weight_unit, PCT_WEIGHT, &p->error) &&
              pct_order_read(&p->order, path, &options, &p->error);
    for (int i = 0; ok && i < p->order.lines.count; i++)
        ok = pct_boxes_add_line(&p->boxes, &p->order, &p->order.lines.at[i], options.assumed, p->config.orientations,
                                false);
    if (!ok)
        return pct_packer_failure(p);
    *boxes = p->boxes.at;
    *count = p->boxes.count;
    p->error = p->order.remark;
    return PCT_OK;
}

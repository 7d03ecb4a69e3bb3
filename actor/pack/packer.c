/* This file covers a packer's life, and the changes that a caller makes to it. */
#include "actor/pack/packer.h"

#include "common/base/machine.h"
#include "common/config/paper_names.h"
#include "common/orders/named_bins.h"

const char *pct_version(void) {
    return PCT_VERSION;
}

pct_config pct_config_defaults(void) {
    return (pct_config){.bin = {1, 1, 1},
                        .orientations = 2,
                        .stability = true,
                        .open_bins = 1,
                        .effort = -1,
                        .objective_weight = 1,
                        .margin = -1,
                        .min_contact = -1};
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
    pct_problem brought = pct_problem_defaults();
    memcpy(brought.bin, config->bin, sizeof brought.bin);
    unit = unit ? unit : sides->unit;
    pct_give_named_rules(&brought, named, unit);
    pct_give_reserves(&brought, unit);
    config->tolerance = brought.tolerance;
    config->min_support = brought.min_support;
    config->margin = brought.margin;
    config->min_contact = brought.min_contact;
    config->named_bin = (short)(1 + (named - (const pct_named_bin *)pct_bin_names().rows));
    config->unit = (short)pct_unit_number(unit);
    return PCT_OK;
}

static void take_named_bin(pct_problem *problem, const pct_config *c) {
    const pct_names names = pct_bin_names();
    const pct_unit *unit = pct_unit_numbered(c->unit);
    if (c->named_bin < 1 || c->named_bin > names.count || !unit)
        return;
    pct_give_named_rules(problem, (const pct_named_bin *)names.rows + c->named_bin - 1, unit);
    problem->length_unit = unit->name;
    if (problem->door_height >= c->bin[2]) /* The caller has made the bin lower than its door. */
        problem->door_width = problem->door_height = 0;
}

/* These are the rules that pct_config has members for. Every other comes through `settings`. */
static pct_problem problem_of(const pct_config *c) {
    const pct_problem usual = pct_problem_defaults();
    pct_problem problem = usual;
    memcpy(problem.bin, c->bin, sizeof problem.bin);
    take_named_bin(&problem, c);
    problem.orientations = c->orientations;
    problem.stability = c->stability;
    problem.tolerance = c->tolerance;
    problem.gap = c->gap;
    problem.min_support = c->min_support;
    problem.max_weight = c->max_weight;
    for (int id = 0; id <= PCT_RULE_MAX_WEIGHT; id++)
        problem.given |= pct_rule_given(&problem, id) != pct_rule_given(&usual, id) ? pct_rule_bit(id) : 0;
    /* The reserves do not count as given, so that a journal keeps its own. */
    pct_give_reserves(&problem, NULL);
    if (c->margin != -1) {
        problem.margin = c->margin;
        problem.margin_share = 0;
    }
    if (c->min_contact != -1) {
        problem.min_contact = c->min_contact;
        problem.contact_share = 0;
    }
    problem.objective_weight = c->objective_weight;
    pct_copy_string(problem.objective, sizeof problem.objective, c->objective ? pct_our_name(c->objective) : "none");
    return problem;
}

static bool take_settings(pct_problem *problem, const char *settings, pct_error *error) {
    for (int id = 0; id < PCT_RULE_COUNT; id++)
        problem->given |= pct_list_assigns(settings, pct_rule_list[id].name) ? pct_rule_bit(id) : 0;
    pct_drop_overruled_defaults(problem);
    return pct_schema_assign(&pct_rule_schema, problem, settings, error);
}

enum { MOST_THINKING = 3600 };

static bool set_up(pct_packer *p, const pct_config *config) {
    if (!take_settings(&p->problem, config->settings ? config->settings : "", &p->error))
        return PCT_WHERE(&p->error, "settings");
    if (config->max_bins < 0 || config->open_bins < 1 || config->effort < -1 || config->effort > PCT_MOST_EFFORT)
        return PCT_REFUSE(&p->error, "max_bins must be at least 0, open_bins at least 1, and effort from -1 to %d",
                          PCT_MOST_EFFORT);
    if (!(config->think >= 0 && config->think <= MOST_THINKING))
        return PCT_REFUSE(&p->error, "think must be from 0 to %d seconds", MOST_THINKING);
    PCT_TRY((config->divert >= 0 || PCT_REFUSE(&p->error, "divert must not be negative")) &&
            pct_packer_equip(p, &(pct_workcell){0}));
    p->config.threads = config->threads > 0 ? config->threads : pct_core_count();
    p->search.player.policy = &p->chosen.policy;
    PCT_TRY(pct_rules_of(&p->ledger.rules, &p->problem, &p->error));
    PCT_TRY(!config->journal ||
            pct_journal_open(&p->journal, &p->ledger, &p->problem, config->journal, &p->notes, &p->error));
    PCT_TRY(pct_choose_policy(&p->chosen, config->model, config->policy, &p->problem, &p->notes, &p->error));
    return pct_bin_reset(&p->empty, &p->ledger.rules);
}

pct_status pct_packer_create(pct_packer **packer, const pct_config *config) {
    const pct_problem problem = problem_of(config);
    return pct_packer_open(packer, &problem, config);
}

pct_packer *pct_packer_blank(void) {
    pct_packer *p = calloc(1, sizeof *p);
    if (p)
        p->journal.descriptor = -1;
    return p;
}

pct_status pct_packer_open(pct_packer **packer, const pct_problem *problem, const pct_config *config) {
    pct_packer *p = *packer = pct_packer_blank();
    if (!p)
        return PCT_ERR_MEMORY;
    p->problem = *problem;
    p->config = *config;
    p->config.model = p->config.policy = p->config.journal = p->config.objective = p->config.settings = NULL;
    if (!set_up(p, config))
        return pct_packer_failure(p);
    p->ready = true;

    return PCT_OK;
}

void pct_packer_destroy(pct_packer *p) {
    if (!p)
        return;
    pct_journal_close(&p->journal);
    pct_ledger_free(&p->ledger);
    pct_chosen_policy_free(&p->chosen);
    pct_search_free(&p->search);
    pct_bin_free(&p->empty);
    pct_equipment_free(&p->equipment);
    pct_order_free(&p->order);
    PCT_FREE(p->boxes);
    PCT_FREE(p->answer);
    PCT_FREE(p->faults);
    PCT_FREE(p->notes.lines);
    free(p);
}

const char *pct_message(const pct_packer *packer) {
    if (!packer)
        return "out of memory";
    return *packer->error.message ? packer->error.message : pct_text_string(&packer->notes.lines);
}

bool pct_packer_begin(pct_packer *packer) {
    if (packer->ready)
        packer->error = (pct_error){0};
    pct_text_clear(&packer->notes.lines);
    return packer->ready;
}

pct_status pct_packer_failure(pct_packer *packer) {
    if (packer->error.cause != PCT_CAUSE_MEMORY)
        return packer->error.cause == PCT_CAUSE_INPUT ? PCT_ERR_INPUT : PCT_ERR_SYSTEM;
    packer->ready = false;
    pct_error_set(&packer->error, PCT_CAUSE_MEMORY, "out of memory");
    return PCT_ERR_MEMORY;
}

bool pct_packer_change(pct_packer *p, const pct_change *given) {
    pct_change change = *given;
    double site[4];
    if (change.kind == PCT_CHANGE_PLACE && change.bin == p->ledger.bins.count) {
        pct_site_numbers(site, p, pct_free_station(&p->ledger, change.closes));
        change.site = site;
    }
    return pct_ledger_allows(&p->ledger, &change, &p->error) && pct_journal_record(&p->journal, &change, &p->error) &&
           pct_ledger_apply(&p->ledger, &change);
}

static pct_status change(pct_packer *p, pct_change c) {
    return pct_packer_begin(p) && pct_packer_change(p, &c) ? PCT_OK : pct_packer_failure(p);
}

/* After a box was put or moved by the caller. */
static pct_status state_of(pct_packer *p, int bin) {
    const pct_audited_bin *b = &p->ledger.bins.at[bin - 1];
    if (b->fault.count)
        pct_error_set(&p->error, PCT_CAUSE_INPUT, "%s", b->fault.at);
    return b->fault.count ? PCT_UNSAFE : PCT_OK;
}

static bool is_position(pct_packer *p, double x, double y, double z) {
    return fabs(x) + fabs(y) + fabs(z) <= 3 * PCT_LONGEST_LENGTH ||
           PCT_REFUSE(&p->error, "the position is out of range");
}

/* Bins and steps from outside may be any number. */
static int from_zero(int number) {
    return PCT_MAX(number, 0) - 1;
}

/* This gives the size that a box had before it was turned. */
static pct_size unturned(pct_size size, int turn) {
    const int32_t placed[] = {size.length, size.width, size.height};
    const char *name = pct_turn_name(turn);
    return (pct_size){placed[strchr(name, 'L') - name], placed[strchr(name, 'W') - name],
                      placed[strchr(name, 'H') - name]};
}

pct_status pct_preload(pct_packer *p, const pct_box *box, int bin, const double at[3]) {
    return pct_preload_turned(p, box, bin, at, 0);
}

pct_status pct_preload_turned(pct_packer *p, const pct_box *box, int bin, const double at[3], int turn) {
    pct_change c = {PCT_CHANGE_PLACE, from_zero(bin), -1, box->id ? box->id : ""};
    if (!pct_packer_begin(p) || !is_position(p, at[0], at[1], at[2]) || !pct_packer_admit(p, &c.entry.item, box, 1))
        return pct_packer_failure(p);
    c.entry.weighed = p->admitted_with_weights;
    c.entry.place = pct_cuboid_of(&p->ledger.rules, at, box->size);
    c.entry.item.size = unturned(pct_size_of(c.entry.place), turn);
    return change(p, c);
}

pct_status pct_drift(pct_packer *p, int bin, int step, double x, double y) {
    const pct_rules *rules = &p->ledger.rules;
    if (!pct_packer_begin(p) || !is_position(p, x, y, 0))
        return pct_packer_failure(p);
    const pct_sighting seen = {from_zero(step), false, rules->rim + pct_ticks(rules, x, PCT_NEAREST),
                               rules->rim + pct_ticks(rules, y, PCT_NEAREST)};
    const pct_status status =
        change(p, (pct_change){PCT_CHANGE_DRIFT, from_zero(bin), -1, .sightings = &seen, .sighting_count = 1});
    return status == PCT_OK ? state_of(p, bin) : status;
}

pct_status pct_undo(pct_packer *p) {
    return change(p, (pct_change){.kind = PCT_CHANGE_UNDO});
}

pct_status pct_close_bin(pct_packer *p, int bin) {
    return change(p, (pct_change){.kind = PCT_CHANGE_CLOSE, .bin = from_zero(bin)});
}

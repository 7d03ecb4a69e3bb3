/* Packs a whole list of boxes: as they come, or in any order. */
#include "actor/pack/placing.h"

#include "actor/planner/solve.h"

/* This is one call of pct_pack. */
typedef struct {
    pct_packer *packer;
    const pct_box *boxes;
    int count;
    PCT_ARRAY(pct_item) items;
    pct_ints placed; /* These boxes are in the order of the changes that placed them. */
    pct_bytes is_diverted;
    const pct_box_result *results; /* If they are known already. */
} job;

/* `arrivals` lists the boxes in the order that they come. */
static bool pack_as_they_come(job *j, const pct_ints *arrivals, int visible, bool any) {
    pct_packer *p = j->packer;
    pct_game game = {.any_of_them = any};
    for (int next = 0;;) {
        for (; game.count < visible && next < j->count; next++)
            if (!pct_why_hopeless(&j->items.at[arrivals->at[next]], &p->ledger.rules))
                pct_game_show(&game, &j->items.at[arrivals->at[next]], arrivals->at[next]);
        if (game.count == 0)
            return true;
        int taken;
        PCT_TRY(pct_place_next(p, &taken, j->boxes, &game) && (taken < 0 || PCT_PUSH(j->placed, game.numbers[taken])));
        j->is_diverted.at[game.numbers[0]] |= taken == PCT_TURNED_AWAY;
        pct_game_drop(&game, PCT_MAX(taken, 0)); /* If none has a place, the oldest is left out. */
        if (p->on_progress)
            p->on_progress((double)j->placed.count / j->count);
    }
}

/* The last stop is loaded first. Large boxes go early, since small ones make the better top. */
static int in_loading_order(const void *left, const void *right, void *items) {
    const int32_t i = *(const int32_t *)left, k = *(const int32_t *)right;
    const pct_item *a = (const pct_item *)items + i, *b = (const pct_item *)items + k;
    if (a->stop != b->stop)
        return PCT_ORDER(b->stop, a->stop);
    return pct_volume(a->size) != pct_volume(b->size) ? PCT_ORDER(pct_volume(b->size), pct_volume(a->size))
                                                      : PCT_ORDER(i, k);
}

static bool pack_by_player(job *j, pct_freedom freedom, int visible) {
    pct_ints arrivals = {0};
    PCT_TRY(PCT_RESIZE(arrivals, j->count));
    for (int i = 0; i < j->count; i++)
        arrivals.at[i] = i;
    if (freedom == PCT_ANY_ORDER)
        qsort_r(arrivals.at, arrivals.count, sizeof *arrivals.at, in_loading_order, j->items.at);
    const bool ok =
        pack_as_they_come(j, &arrivals, freedom == PCT_ANY_ORDER ? PCT_MOST_VISIBLE : visible, freedom != PCT_PREVIEW);
    PCT_FREE(arrivals);
    return ok;
}

bool pct_packer_plans(const pct_packer *p) {
    const pct_rules *rules = &p->ledger.rules;
    return !p->chosen.is_named && !(rules->objective && rules->objective_weight > 0);
}

pct_field_value pct_packer_player(const pct_packer *p, pct_freedom freedom) {
    return pct_player_name(freedom == PCT_ANY_ORDER && pct_packer_plans(p) ? "the planner" : p->chosen.name,
                           p->search.used_pattern);
}

static bool check_any_order(pct_packer *p) {
    if (pct_packer_plans(p))
        return true;
    const char *cause = p->chosen.is_named ? "a model or a policy" : "an objective";
    if (p->ledger.types.count > 0)
        return PCT_REFUSE(
            &p->error, "only the planner chooses among bins, and it cannot follow %s; leave that out, or name one bin",
            cause);
    pct_note(&p->notes,
             "Note: The planner cannot follow %s, so %s packs from a buffer of %d boxes, the largest first. The "
             "planner packs tighter.",
             cause, p->chosen.name, PCT_MOST_VISIBLE);
    return true;
}

static bool pack_by_planner(job *j) {
    pct_packer *p = j->packer;
    const pct_ledger *ledger = &p->ledger;
    pct_instance instance = {j->items.at, j->count, .most_bins = p->config.max_bins};
    const pct_solve_settings settings = {p->config.effort, p->config.threads, p->on_progress, &p->interrupted};
    pct_solution solution = {0};
    bool ok = ledger->types.count ? PCT_COPY(instance.offers, ledger->types)
                                  : PCT_PUSH(instance.offers, (pct_bin_offer){ledger->rules, 1, INT32_MAX});
    for (int bin = 0; ok && bin < ledger->bins.count; bin++) {
        instance.offers.at[ledger->bins.at[bin].type].count--;
        ok = PCT_PUSH(instance.begun, ledger->bins.at[bin].bin);
    }
    ok = ok && pct_solve(&solution, &instance, &settings);
    for (int i = 0; ok && i < solution.count; i++) {
        const pct_assignment *a = &solution.at[i];
        ok = pct_commit(p, a->bin, a->offer, &j->boxes[a->item], &j->items.at[a->item], a->place) &&
             PCT_PUSH(j->placed, a->item);
    }
    PCT_FREE(instance.offers);
    PCT_FREE(instance.begun);
    PCT_FREE(solution);
    return ok;
}

static bool follow_results(job *j) {
    for (const pct_box_result *f = j->results; f < j->results + j->count; f++) {
        j->is_diverted.at[f->index] = f->bin < 0;
        PCT_TRY(f->bin <= 0 || (pct_commit(j->packer, j->packer->first_bin + f->bin - 1, f->type, &j->boxes[f->index],
                                           &j->items.at[f->index], f->place) &&
                                PCT_PUSH(j->placed, f->index)));
    }
    return true;
}

static bool list_placements(pct_placement *placements, const job *j) {
    const pct_packer *p = j->packer;
    const pct_past_change *changes = p->ledger.past.at + p->ledger.past.count - j->placed.count;
    pct_bytes is_placed = {0};
    PCT_TRY(PCT_RESIZE(is_placed, j->count));
    for (int i = 0; i < j->placed.count; i++) {
        pct_packer_describe(p, placements, changes[i].bin, changes[i].step);
        is_placed.at[(placements++)->index = j->placed.at[i]] = true;
    }
    for (int i = 0; i < j->count; i++)
        if (!is_placed.at[i]) {
            *placements = pct_left_out(p, &j->boxes[i], &j->items.at[i], i);
            placements->reason = j->is_diverted.at[i] ? pct_diverted_reason : placements->reason;
            placements++;
        }
    PCT_FREE(is_placed);
    return true;
}

/* Judges every bin that took a box. */
static bool list_faults(pct_packer *p, int placed) {
    pct_bytes is_touched = {0};
    pct_text why = {0};
    bool ok = PCT_RESIZE(is_touched, p->ledger.bins.count);
    for (int i = p->ledger.past.count - placed; ok && i < p->ledger.past.count; i++)
        is_touched.at[p->ledger.past.at[i].bin] = true;
    for (int bin = p->first_bin; ok && bin < is_touched.count; bin++) {
        if (!is_touched.at[bin])
            continue;
        ok = pct_ledger_verdict(&why, &p->ledger, bin);
        if (ok && why.count)
            pct_text_format(&p->faults, "bin %d, %s\n", bin + 1, why.at);
    }
    PCT_FREE(is_touched);
    PCT_FREE(why);
    return ok && !p->faults.failed;
}

static pct_status pack(job j, pct_placement *placements, pct_freedom freedom, int visible) {
    pct_packer *p = j.packer;
    const int count = j.count;
    pct_text_clear(&p->faults);
    if (!pct_packer_begin(p) ||
        !(j.results || (freedom == PCT_ANY_ORDER ? check_any_order(p) : pct_check_sight(p, visible, freedom))) ||
        !((count >= 0 && count <= PCT_MOST_BOXES) || PCT_REFUSE(&p->error, "the limit is %d boxes", PCT_MOST_BOXES)))
        return pct_packer_failure(p);
    if (!pct_is_safe(p))
        return PCT_UNSAFE;
    const bool ok = PCT_RESIZE(j.items, count) && PCT_RESIZE(j.is_diverted, count) &&
                    pct_packer_admit(p, j.items.at, j.boxes, count) &&
                    (j.results                                         ? follow_results(&j)
                     : freedom == PCT_ANY_ORDER && pct_packer_plans(p) ? pack_by_planner(&j)
                                                                       : pack_by_player(&j, freedom, visible)) &&
                    list_placements(placements, &j) && list_faults(p, j.placed.count);
    p->least_bins = ok ? pct_least_bins(j.items.at, count, &p->ledger.rules) : 0;
    p->interrupted = false;
    const int missing = count - j.placed.count;
    PCT_FREE(j.items);
    PCT_FREE(j.placed);
    PCT_FREE(j.is_diverted);
    if (!ok)
        return pct_packer_failure(p);
    if (p->faults.count > 0) {
        pct_error_set(&p->error, PCT_CAUSE_INPUT, "%.*s", (int)strcspn(p->faults.at, "\n"), p->faults.at);
        return PCT_UNSAFE;
    }
    if (missing > 0)
        pct_error_set(&p->error, PCT_CAUSE_INPUT, "%d of %d boxes were left out", missing, count);
    return missing > 0 ? PCT_LEFT_OUT : PCT_OK;
}

pct_status pct_pack(pct_packer *p, pct_placement *placements, const pct_box *boxes, int count, pct_freedom freedom,
                    int visible) {
    return pack((job){p, boxes, count}, placements, freedom, visible);
}

pct_status pct_pack_again(pct_packer *p, pct_placement *placements, const pct_box *boxes, int count,
                          const pct_box_result *results) {
    return pack((job){p, boxes, count, .results = results}, placements, PCT_ANY_ORDER, 0);
}

pct_box_result pct_box_result_of(const pct_packer *p, const pct_placement *placement) {
    if (placement->reason)
        return (pct_box_result){placement->index, -(placement->reason == pct_diverted_reason)};
    const pct_audited_bin *b = &p->ledger.bins.at[placement->bin - 1];
    return (pct_box_result){placement->index, placement->bin - p->first_bin, b->type,
                            b->entries.at[placement->step - 1].place};
}

bool pct_packer_begin_order(pct_packer *p, double density) {
    pct_ledger *ledger = &p->ledger;
    while (ledger->open.count > 0)
        PCT_TRY(pct_close_bin(p, ledger->open.at[0] + 1) == PCT_OK);
    ledger->history = (pct_history){0};
    ledger->weighing = (pct_weighing){density * pow(pct_length(&ledger->rules, 1), 3), density > 0};
    p->first_bin = ledger->bins.count;
    p->search.player.seed = p->diverted = 0;
    return true;
}

void pct_interrupt(pct_packer *packer) {
    packer->interrupted = true;
}

static bool add_type(pct_packer *p, const pct_bin_type *type) {
    for (int axis = 0; axis < 3; axis++)
        if (!(pct_length(&p->ledger.rules, 1) <= type->size[axis] && type->size[axis] <= p->problem.bin[axis]))
            return PCT_REFUSE(&p->error,
                              "each side must be from %g to %g, not %g; the largest bin sets the finest length",
                              pct_length(&p->ledger.rules, 1), p->problem.bin[axis], type->size[axis]);
    if (!(type->cost >= 0 && isfinite(type->cost) && type->max_weight >= 0 && type->count >= 0))
        return PCT_REFUSE(&p->error, "the cost, the weight limit and the count must not be negative");
    return PCT_PUSH(p->ledger.types, (pct_bin_offer){pct_rules_for_type(&p->ledger.rules, type), type->cost,
                                                     type->count ? type->count : INT32_MAX});
}

pct_status pct_set_bin_types(pct_packer *p, const pct_bin_type *types, int count) {
    enum { MOST_TYPES = 100 };
    if (!pct_packer_begin(p) ||
        !((count >= 1 && count <= MOST_TYPES) ||
          PCT_REFUSE(&p->error, "there must be from 1 to %d types of bin", MOST_TYPES)) ||
        !((p->ledger.bins.count == 0 && p->journal.descriptor < 0) ||
          PCT_REFUSE(&p->error, "types of bin need a packer with no bins and no journal")))
        return pct_packer_failure(p);
    p->ledger.types.count = 0;
    for (int i = 0; i < count; i++)
        if (!add_type(p, &types[i])) {
            p->ledger.types.count = 0;
            pct_error_prefix(&p->error, "bin type %d", i + 1);
            return pct_packer_failure(p);
        }
    return PCT_OK;
}

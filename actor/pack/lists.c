/* Packs a whole list of boxes: as they come, or in any order. */
#include "actor/pack/placing.h"

#include "actor/planner/solve.h"
#include "actor/search/play.h"

/* One call of pct_pack. */
typedef struct {
    pct_packer *packer;
    const pct_box *boxes;
    int count;
    PCT_ARRAY(pct_item) items;
    pct_ints placed; /* Boxes, in the order of the changes that placed them. */
    pct_bytes is_diverted;
    const pct_fate *fates; /* If they are known already. */
} job;

static bool pack_in_order(job *j, int visible, bool any) {
    pct_game game = {.any_of_them = any};
    for (pct_supply supply = {j->items.at, j->count, .visible = visible};;) {
        pct_supply_game(&game, &supply, &j->packer->ledger.rules);
        if (game.count == 0)
            return true;
        int taken;
        PCT_TRY(pct_place_next(j->packer, &taken, j->boxes, &game) &&
                (taken < 0 || PCT_PUSH(j->placed, game.numbers[taken])));
        j->is_diverted.at[game.numbers[0]] |= taken == PCT_TURNED_AWAY;
        pct_game_drop(&game, PCT_MAX(taken, 0)); /* If none has a place, the oldest is left out. */
        if (j->packer->on_progress)
            j->packer->on_progress((double)j->placed.count / j->count);
    }
}

static bool pack_in_any_order(job *j) {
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
    ok = ok && pct_solve(&solution, &p->search, &instance, &settings);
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

static bool follow_fates(job *j) {
    for (const pct_fate *f = j->fates; f < j->fates + j->count; f++) {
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

static pct_status pack(job j, pct_placement *placements, pct_freedom freedom, int visible) {
    pct_packer *p = j.packer;
    const int count = j.count;
    if (!pct_packer_begin(p) || !(freedom == PCT_ANY_ORDER || pct_check_sight(p, visible, freedom)) ||
        !((count >= 0 && count <= PCT_MOST_BOXES) || PCT_REFUSE(&p->error, "the limit is %d boxes", PCT_MOST_BOXES)))
        return pct_packer_failure(p);
    if (!pct_is_safe(p))
        return PCT_UNSAFE;
    const bool ok = PCT_RESIZE(j.items, count) && PCT_RESIZE(j.is_diverted, count) &&
                    pct_packer_admit(p, j.items.at, j.boxes, count) &&
                    (j.fates                    ? follow_fates(&j)
                     : freedom == PCT_ANY_ORDER ? pack_in_any_order(&j)
                                                : pack_in_order(&j, visible, freedom == PCT_BUFFER)) &&
                    list_placements(placements, &j);
    p->least_bins = ok ? pct_least_bins(j.items.at, count, &p->ledger.rules) : 0;
    p->interrupted = false;
    const int missing = count - j.placed.count;
    PCT_FREE(j.items);
    PCT_FREE(j.placed);
    PCT_FREE(j.is_diverted);
    if (ok && missing > 0)
        pct_error_set(&p->error, PCT_CAUSE_INPUT, "%d of %d boxes were left out", missing, count);
    return !ok ? pct_packer_failure(p) : missing > 0 ? PCT_LEFT_OUT : PCT_OK;
}

pct_status pct_pack(pct_packer *p, pct_placement *placements, const pct_box *boxes, int count, pct_freedom freedom,
                    int visible) {
    return pack((job){p, boxes, count}, placements, freedom, visible);
}

pct_status pct_pack_again(pct_packer *p, pct_placement *placements, const pct_box *boxes, int count,
                          const pct_fate *fates) {
    return pack((job){p, boxes, count, .fates = fates}, placements, PCT_ANY_ORDER, 0);
}

pct_fate pct_fate_of(const pct_packer *p, const pct_placement *placement) {
    if (placement->reason)
        return (pct_fate){placement->index, -(placement->reason == pct_diverted_reason)};
    const pct_audited_bin *b = &p->ledger.bins.at[placement->bin - 1];
    return (pct_fate){placement->index, placement->bin - p->first_bin, b->type,
                      b->entries.at[placement->step - 1].place};
}

bool pct_packer_begin_order(pct_packer *p, double density) {
    pct_ledger *ledger = &p->ledger;
    while (ledger->open.count > 0)
        PCT_TRY(pct_close_bin(p, ledger->open.at[0] + 1) == PCT_OK);
    ledger->history = (pct_history){0};
    ledger->weighing = (pct_weighing){density * pow(pct_length(&ledger->rules, 1), 3), density > 0};
    p->first_bin = ledger->bins.count;
    p->search.seed = p->diverted = 0;
    return true;
}

void pct_interrupt(pct_packer *packer) {
    packer->interrupted = true;
}

static bool add_type(pct_packer *p, const pct_bin_type *type) {
    for (int axis = 0; axis < 3; axis++)
        if (!(pct_length(&p->ledger.rules, 1) <= type->size[axis] && type->size[axis] <= p->problem.bin[axis]))
            return PCT_REFUSE(&p->error, "each side must be above 0, and at most that of the packer's bin");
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

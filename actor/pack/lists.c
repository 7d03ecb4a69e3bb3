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
        pct_game_drop(&game, PCT_MAX(taken, 0)); /* If none has a place, the oldest is left out. */
        if (j->packer->on_progress)
            j->packer->on_progress(j->placed.count, j->count);
    }
}

static bool pack_in_any_order(job *j) {
    pct_packer *p = j->packer;
    const pct_ledger *ledger = &p->ledger;
    pct_instance instance = {j->items.at, j->count, &p->empty, .most_bins = p->config.max_bins};
    const pct_solve_settings settings = {p->config.effort, p->on_progress};
    pct_solution solution = {0};
    bool ok = true;
    for (int bin = 0; ok && bin < ledger->bins.count; bin++)
        ok = PCT_PUSH(instance.begun, ledger->bins.at[bin].bin);
    ok = ok && pct_solve(&solution, &p->search, &instance, &settings);
    for (int i = 0; ok && i < solution.count; i++) {
        const pct_assignment *a = &solution.at[i];
        ok = pct_commit(p, a->bin, &j->boxes[a->item], &j->items.at[a->item], a->place) && PCT_PUSH(j->placed, a->item);
    }
    PCT_FREE(instance.begun);
    PCT_FREE(solution);
    return ok;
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
        if (!is_placed.at[i])
            *placements++ = pct_left_out(p, &j->boxes[i], &j->items.at[i], i);
    PCT_FREE(is_placed);
    return true;
}

pct_status pct_pack(pct_packer *p, pct_placement *placements, const pct_box *boxes, int count, pct_freedom freedom,
                    int visible) {
    if (!pct_packer_begin(p) || !(freedom == PCT_ANY_ORDER || pct_check_sight(p, visible, freedom)) ||
        !((count >= 0 && count <= PCT_MOST_BOXES) || PCT_REFUSE(&p->error, "the limit is %d boxes", PCT_MOST_BOXES)))
        return pct_packer_failure(p);
    if (!pct_is_safe(p))
        return PCT_UNSAFE;
    job j = {p, boxes, count};
    const bool ok =
        PCT_RESIZE(j.items, count) && pct_packer_admit(p, j.items.at, boxes, count) &&
        (freedom == PCT_ANY_ORDER ? pack_in_any_order(&j) : pack_in_order(&j, visible, freedom == PCT_BUFFER)) &&
        list_placements(placements, &j);
    const int missing = count - j.placed.count;
    PCT_FREE(j.items);
    PCT_FREE(j.placed);
    if (ok && missing > 0)
        pct_error_set(&p->error, PCT_CAUSE_INPUT, "%d of %d boxes were left out", missing, count);
    return !ok ? pct_packer_failure(p) : missing > 0 ? PCT_LEFT_OUT : PCT_OK;
}

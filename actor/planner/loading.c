#include "actor/planner/loading.h"

static int by_bottom(const void *left, const void *right) {
    const pct_cuboid a = ((const pct_assignment *)left)->place, b = ((const pct_assignment *)right)->place;
    return pct_order_by_bottom(a, b);
}

static int by_top(const void *left, const void *right) {
    const pct_cuboid a = ((const pct_assignment *)left)->place, b = ((const pct_assignment *)right)->place;
    return a.top != b.top ? PCT_ORDER(a.top, b.top) : pct_order_by_bottom(a, b);
}

/* Loads the first box from `at` on that keeps the rules, and moves it to `at`. */
static bool load_next(bool *is_loaded, pct_bin *bin, pct_assignment *at, const pct_assignment *end,
                      const pct_item *items) {
    pct_verdict verdict = {PCT_OUTSIDE};
    pct_assignment *next = at;
    for (; verdict.fault != PCT_FEASIBLE && next < end; next++)
        PCT_TRY(pct_bin_judge(&verdict, bin, &items[next->item], next->place));
    if (!(*is_loaded = verdict.fault == PCT_FEASIBLE))
        return true;
    for (next--; next > at; next--)
        PCT_SWAP(pct_assignment, next[0], next[-1]);
    return pct_bin_add(bin, &items[at->item], at->place);
}

static bool load_bin(bool *is_loaded, pct_bin *bin, pct_solution *boxes, const pct_instance *instance) {
    const pct_assignment *any = boxes->at;
    PCT_TRY(any->offer < 0 ? pct_bin_copy(bin, instance->begun.at[any->bin])
                           : pct_bin_reset(bin, &instance->offers.at[any->offer].rules));
    PCT_SORT(*boxes, bin->rules.gripper_length > 0 ? by_top : by_bottom);
    *is_loaded = true;
    for (int i = 0; *is_loaded && i < boxes->count; i++)
        PCT_TRY(load_next(is_loaded, bin, boxes->at + i, boxes->at + boxes->count, instance->items));
    return true;
}

bool pct_load_upwards(bool *is_done, pct_solution *solution, const pct_instance *instance) {
    pct_bin bin = {0};
    pct_solution boxes = {0};
    bool ok = true;
    *is_done = true;
    for (int first = 0, end = 0; ok && first < solution->count; first = end) {
        while (end < solution->count && solution->at[end].bin == solution->at[first].bin)
            end++;
        bool is_loaded = false;
        ok = PCT_ASSIGN(boxes, solution->at + first, end - first) && load_bin(&is_loaded, &bin, &boxes, instance);
        if (ok && is_loaded)
            memcpy(solution->at + first, boxes.at, boxes.count * sizeof *boxes.at);
        *is_done &= is_loaded;
    }
    pct_bin_free(&bin);
    PCT_FREE(boxes);
    return ok;
}

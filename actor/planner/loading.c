#include "actor/planner/loading.h"

static int by_bottom(const void *left, const void *right) {
    const pct_cuboid a = ((const pct_assignment *)left)->place, b = ((const pct_assignment *)right)->place;
    return pct_order_by_bottom(a, b);
}

static int by_top(const void *left, const void *right) {
    const pct_cuboid a = ((const pct_assignment *)left)->place, b = ((const pct_assignment *)right)->place;
    return a.top != b.top ? PCT_ORDER(a.top, b.top) : pct_order_by_bottom(a, b);
}

/* Seen from the door, `front` covers the middle of `back`. Or it stands in its lane, too high to lift that over. */
static bool hides(pct_cuboid front, pct_cuboid back, int32_t ceiling) {
    const int32_t y = (back.rect.y0 + back.rect.y1) / 2, z = (back.z + back.top) / 2;
    if (front.rect.x0 < back.rect.x1 || front.rect.y1 <= back.rect.y0 || back.rect.y1 <= front.rect.y0)
        return false;
    return (front.rect.y0 <= y && y < front.rect.y1 && front.z <= z && z < front.top) ||
           front.top + (back.top - back.z) > ceiling;
}

static int by_depth(const void *left, const void *right) {
    const pct_cuboid a = ((const pct_assignment *)left)->place, b = ((const pct_assignment *)right)->place;
    return a.rect.x0 != b.rect.x0 ? PCT_ORDER(a.rect.x0, b.rect.x0) : pct_order_by_bottom(a, b);
}

static int by_wall(const void *left, const void *right) {
    const pct_assignment *a = left, *b = right;
    return a->wall != b->wall ? PCT_ORDER(a->wall, b->wall) : by_bottom(left, right);
}

/* A box is in a later wall than any that it hides or of a later stop, and in none before those under it. One pass
 * settles that in the order of a plan for --door. In any other, each condition can upset the other, and a few passes
 * come near. */
static void sort_into_walls(pct_solution *boxes, const pct_item *items, const pct_rules *rules) {
    const int passes = rules->door ? 1 : 6;
    for (int pass = 0; pass < passes; pass++) {
        if (!rules->door)
            PCT_SORT(*boxes, pass % 2 ? by_bottom : by_depth);
        for (pct_assignment *box = boxes->at; box < boxes->at + boxes->count; box++)
            for (const pct_assignment *other = boxes->at; other < box; other++) {
                const bool is_over = pct_overlap(box->place.rect, other->place.rect) && other->place.z < box->place.z;
                const bool is_before =
                    !is_over && ((rules->door && pct_obstructs(box->place, other->place)) ||
                                 (pass % 2 == 0 && hides(box->place, other->place, rules->bin.height)));
                const bool is_later = is_before || items[box->item].stop < items[other->item].stop;
                if (is_over || is_later)
                    box->wall = PCT_MAX(box->wall, other->wall + is_later);
            }
    }
    PCT_SORT(*boxes, by_wall);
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
    if (pct_has_door(&bin->rules) && bin->rules.gripper_length == 0)
        sort_into_walls(boxes, instance->items, &bin->rules);
    else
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

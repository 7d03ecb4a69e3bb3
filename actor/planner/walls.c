#include "actor/planner/walls.h"

#include "actor/env/balance.h"

enum { MOST_WALLS = 60, MOST_PASSES = 8, MIXED = -1 };

typedef struct {
    pct_balance load; /* As it was planned. */
    int32_t stop;
    bool is_mirrored[2];
} wall;

typedef struct {
    const pct_rules *rules;
    pct_balance all;
    wall walls[MOST_WALLS];
    int count;
} row;

static int by_near_end(const void *left, const void *right) {
    return PCT_ORDER(((const pct_move *)left)->place.rect.x0, ((const pct_move *)right)->place.rect.x0);
}

static void find_walls(row *r, pct_moves *boxes, const pct_stock *stock) {
    PCT_SORT(*boxes, by_near_end);
    for (const pct_move *box = boxes->at; box < boxes->at + boxes->count; box++) {
        const pct_item *item = &stock->at[box->item].item;
        if (r->count == 0 || (r->count < MOST_WALLS && box->place.rect.x0 >= r->all.high[0] + r->rules->gap))
            r->walls[r->count++] = (wall){.stop = item->stop};
        wall *w = &r->walls[r->count - 1];
        w->stop = w->stop == item->stop ? w->stop : MIXED;
        pct_balance_add(&w->load, box->place.rect, item->weight);
        pct_balance_add(&r->all, box->place.rect, item->weight);
    }
}

static int32_t depth_of(const wall *w) {
    return w->load.high[0] - w->load.low[0];
}

/* This tells where a part of a wall lies, once the wall starts at `at`. */
static pct_rect moved(pct_rect part, const row *r, const wall *w, int32_t at) {
    const int32_t x = at + (w->is_mirrored[0] ? w->load.high[0] - part.x1 : part.x0 - w->load.low[0]);
    const int32_t y = w->is_mirrored[1] ? r->all.low[1] + r->all.high[1] - part.y1 : part.y0;
    return (pct_rect){x, y, x + part.x1 - part.x0, y + part.y1 - part.y0};
}

static pct_balance balance_of(const row *r) {
    pct_balance b = {
        r->all.weight, .low = {r->all.low[0], r->all.low[1]}, {r->all.low[0] - r->rules->gap, r->all.high[1]}};
    for (const wall *w = r->walls; w < r->walls + r->count; w++) {
        const double inside = w->load.moment[0] - w->load.weight * w->load.low[0];
        b.high[0] += r->rules->gap;
        b.moment[0] +=
            w->load.weight * b.high[0] + (w->is_mirrored[0] ? w->load.weight * depth_of(w) - inside : inside);
        b.moment[1] +=
            w->is_mirrored[1] ? w->load.weight * (b.low[1] + b.high[1]) - w->load.moment[1] : w->load.moment[1];
        b.high[0] += depth_of(w);
    }
    return b;
}

/* A load that stays against the far wall needs less bracing, so the offset before a shift counts a little too. */
static double fault_of(const row *r) {
    const pct_balance b = balance_of(r);
    return pct_imbalance(&b, r->rules, true) + 1e-3 * pct_imbalance(&b, r->rules, false);
}

static bool is_better(double *least, const row *r) {
    const double fault = fault_of(r);
    const bool gains = fault < *least - 1e-12;
    *least = gains ? fault : *least;
    return gains;
}

/* Through a door, a wall is not turned back to front, and moves only among those of its own stop. */
static void arrange(row *r) {
    double least = fault_of(r);
    for (int pass = 0; pass < MOST_PASSES && least > 0; pass++)
        for (wall *w = r->walls, *end = w + r->count; w < end; w++) {
            for (int axis = r->rules->door; axis < 2; axis++) {
                w->is_mirrored[axis] ^= true;
                w->is_mirrored[axis] ^= !is_better(&least, r);
            }
            for (wall *other = w + 1; other < end && (!r->rules->door || (w->stop != MIXED && other->stop == w->stop));
                 other++) {
                PCT_SWAP(wall, *w, *other);
                if (!is_better(&least, r))
                    PCT_SWAP(wall, *w, *other);
            }
        }
}

/* Lists the boxes wall by wall, and stops at the first that would break a rule. */
static bool rebuild(pct_moves *built, pct_bin *bin, const row *r, const pct_moves *boxes, const pct_stock *stock) {
    const pct_balance b = balance_of(r);
    const int32_t across = pct_balancing_shift(&b, r->rules, 1);
    int32_t at = b.low[0] + pct_balancing_shift(&b, r->rules, 0);
    for (const wall *w = r->walls; w < r->walls + r->count; at += depth_of(w++) + r->rules->gap)
        for (const pct_move *box = boxes->at; box < boxes->at + boxes->count; box++) {
            if (box->place.rect.x0 < w->load.low[0] || box->place.rect.x0 >= w->load.high[0])
                continue;
            const pct_rect to = moved(box->place.rect, r, w, at);
            const pct_move move = {box->item,
                                   pct_cuboid_at(to.x0, to.y0 + across, box->place.z, pct_size_of(box->place))};
            pct_verdict verdict;
            PCT_TRY(pct_bin_judge(&verdict, bin, &stock->at[move.item].item, move.place));
            if (verdict.fault != PCT_FEASIBLE)
                return true;
            PCT_TRY(pct_bin_add(bin, &stock->at[move.item].item, move.place) && PCT_PUSH(*built, move));
        }
    return true;
}

bool pct_balance_walls(pct_moves *boxes, const pct_stock *stock, const pct_rules *rules) {
    row r = {rules};
    pct_moves built = {0};
    pct_bin bin = {0};
    PCT_TRY(PCT_COPY(built, *boxes));
    find_walls(&r, &built, stock);
    bool ok = true;
    if (pct_imbalance(&r.all, rules, false) > 0) {
        arrange(&r);
        built.count = 0;
        ok = pct_bin_reset(&bin, rules) && rebuild(&built, &bin, &r, boxes, stock);
        if (built.count == boxes->count)
            PCT_SWAP(pct_moves, *boxes, built);
    }
    PCT_FREE(built);
    pct_bin_free(&bin);
    return ok;
}

double pct_imbalance_of(const pct_moves *boxes, const pct_stock *stock, const pct_bin *start) {
    pct_balance b = {0};
    for (int i = 0; i < start->stack.boxes.count; i++)
        pct_balance_add(&b, start->stack.boxes.at[i].place.rect, start->stack.boxes.at[i].weight);
    for (const pct_move *box = boxes->at; box < boxes->at + boxes->count; box++)
        pct_balance_add(&b, box->place.rect, stock->at[box->item].item.weight);
    return pct_imbalance(&b, &start->rules, false);
}

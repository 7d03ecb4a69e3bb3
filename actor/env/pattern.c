#include "actor/env/pattern.h"

#include <math.h>

enum { TILING_WORK = 30000000, MOST_LAYERS = 14, MOST_BONDS = 6, MOST_BONDED_TILES = 400, MOST_TRIED_BOXES = 4000 };

typedef struct {
    const pct_rules *rules;
    const pct_item *item;
    int64_t wanted;
    const pct_cuboid *first;
    pct_pattern best;
    bool best_interlocks;
    pct_stack stack;
} pattern_search;

static int64_t boxes_in(const pct_pattern *p, int64_t layers) {
    return (layers + 1) / 2 * p->layers[0].count + layers / 2 * p->layers[1].count;
}

pct_cuboid pct_pattern_place(const pct_pattern *p, int64_t index) {
    const int64_t pair = p->layers[0].count + p->layers[1].count, within = index % pair;
    const bool is_odd = within >= p->layers[0].count;
    const pct_rect r = pct_tile(&p->layers[is_odd], within - is_odd * p->layers[0].count);
    const int32_t z = (int32_t)(index / pair * 2 + is_odd) * p->height;
    return (pct_cuboid){{r.x0, r.y0, r.x1 - p->gap, r.y1 - p->gap}, z, z + p->height};
}

static int32_t height_for(const pct_pattern *p, int64_t boxes) {
    return boxes > 0 ? pct_pattern_place(p, boxes - 1).top : 0;
}

/* Mirrors a layer along x if the first bit is set and along y if the second is, and centres it on a floor. */
static pct_tiling laid(pct_tiling t, int mirror, int32_t length, int32_t width) {
    for (pct_tiles *g = t.grids; g < t.grids + t.grid_count; g++) {
        g->x = (mirror & 1 ? t.length - g->x - g->columns * g->length : g->x) + (length - t.length) / 2;
        g->y = (mirror & 2 ? t.width - g->y - g->rows * g->width : g->y) + (width - t.width) / 2;
    }
    t.length = length;
    t.width = width;
    return t;
}

/* Cuts the capacity to the boxes that the statics allow. */
static bool try_out(pattern_search *c, pct_pattern *p) {
    pct_verdict verdict = {0};
    pct_stack_clear(&c->stack);
    for (int64_t i = 0; i < PCT_MIN(PCT_MIN(p->capacity, c->wanted), MOST_TRIED_BOXES); i++) {
        PCT_TRY(pct_stack_offer(&verdict, &c->stack, c->rules, c->item, pct_pattern_place(p, i)));
        p->capacity = verdict.fault == PCT_FEASIBLE ? p->capacity : i;
    }
    return true;
}

static bool consider(pattern_search *c, pct_pattern p, bool interlocks) {
    const pct_rules *rules = c->rules;
    const double slack = 1 + 1e-13, weight = c->item->weight;
    const double bearable = rules->stability ? floor(c->item->max_load / weight * slack) + 1 : INFINITY;
    const int64_t layers = (int64_t)fmin(floor((double)rules->bin.height / p.height),
                                         c->item->max_layers ? fmin(c->item->max_layers, bearable) : bearable);
    for (int i = 0; (rules->centre || rules->overhang > 0) && i < 2; i++)
        p.layers[i] = laid(p.layers[i], 0, rules->bin.length + p.gap, rules->bin.width + p.gap);
    p.capacity = (int64_t)fmin((double)boxes_in(&p, layers), floor(rules->max_weight / weight * slack));
    const pct_cuboid first = pct_pattern_place(&p, 0);
    if (c->first && memcmp(&first, c->first, sizeof first) != 0)
        return true;
    const int64_t best_held = PCT_MIN(c->best.capacity, c->wanted);
    const bool is_preferred = rules->interlock && interlocks > c->best_interlocks;
    if ((rules->interlock && interlocks < c->best_interlocks) || (!is_preferred && p.capacity < best_held))
        return true;
    PCT_TRY(!(interlocks || rules->lean > 0 || rules->overhang > 0) || try_out(c, &p));
    const int64_t held = PCT_MIN(p.capacity, c->wanted);
    if ((is_preferred && 2 * held > best_held) || held > best_held ||
        (held == best_held && height_for(&p, held) < height_for(&c->best, held))) {
        c->best = p;
        c->best_interlocks = interlocks;
    }
    return true;
}

static int body_of(const int *parents, int box) {
    while (parents[box] != box)
        box = parents[box];
    return box;
}

/* How well the upper layer ties the lower one together: 1 over the bodies that it makes of it. 0 unless each of its
 * boxes is well carried, and most rest on two or more. */
static double bonding(const pct_tiling *upper, const pct_tiling *lower, const pct_rules *rules) {
    pct_rect below[MOST_BONDED_TILES];
    int parents[MOST_BONDED_TILES], tied = 0, bodies = (int)lower->count;
    for (int j = 0; j < lower->count; j++)
        below[parents[j] = j] = pct_tile(lower, j);
    for (int i = 0; i < upper->count; i++) {
        const pct_rect box = pct_tile(upper, i);
        const int32_t sliver = PCT_MIN(box.x1 - box.x0, box.y1 - box.y0) / 8 + rules->gap;
        double area = 0;
        int contacts = 0, body = 0;
        for (int j = 0; j < lower->count; j++) {
            const pct_rect shared = pct_intersection(box, below[j]);
            if (PCT_MIN(shared.x1 - shared.x0, shared.y1 - shared.y0) <= sliver)
                continue;
            area += pct_area(shared);
            body = contacts++ ? body : body_of(parents, j);
            bodies -= body_of(parents, j) != body;
            parents[body_of(parents, j)] = body;
        }
        if (area < fmax(rules->min_support, 0.55) * pct_area(box))
            return 0;
        tied += contacts > 1;
    }
    return 2 * tied > upper->count ? 1.0 / bodies : 0;
}

/* This lists the best layer, and those of two grids that come nearest to it. */
static int list_layers(pct_tiling layers[MOST_LAYERS], pct_tiling best, pct_tiling_problem p, bool may_turn) {
    int count = 0;
    layers[count++] = best;
    for (int64_t boxes = best.count; may_turn && 5 * boxes >= 4 * best.count && boxes > 1; boxes--)
        for (int way = 0; way < 4; way++) {
            const bool by_rows = way >= 2;
            const int most = by_rows ? p.width / p.b : p.length / p.a;
            for (int lines = most; lines >= (most + 1) / 2 && lines > 0 && count < MOST_LAYERS; lines--) {
                layers[count] = pct_two_grids(p, lines, by_rows, true);
                count += layers[count].count == boxes;
            }
            PCT_SWAP(int32_t, p.a, p.b);
        }
    return count;
}

typedef struct {
    int even, odd, mirror;
    double merit;
} bond;

static pct_pattern bonded(pct_pattern p, const pct_tiling *layers, bond b) {
    const int32_t length = PCT_MAX(layers[b.even].length, layers[b.odd].length),
                  width = PCT_MAX(layers[b.even].width, layers[b.odd].width);
    p.layers[0] = laid(layers[b.even], 0, length, width);
    p.layers[1] = laid(layers[b.odd], b.mirror, length, width);
    return p;
}

/* Tries the few pairs of layers that hold most and tie most. */
static bool consider_bonds(pattern_search *c, pct_pattern plain, pct_tiling_problem problem) {
    pct_tiling layers[MOST_LAYERS];
    bond bonds[MOST_BONDS + 1] = {0};
    const int count = list_layers(layers, plain.layers[0], problem, c->item->orientations > 1);
    for (int even = 0; even < count; even++)
        for (int k = 4 * even; k < 4 * count; k++) {
            bond b = {even, k / 4, k % 4};
            const double boxes = (double)(layers[even].count + layers[b.odd].count);
            if (boxes + 1 <= bonds[MOST_BONDS - 1].merit)
                continue;
            const pct_pattern p = bonded(plain, layers, b);
            const double up = bonding(&p.layers[1], &p.layers[0], c->rules);
            const double tied = up > 0 ? fmin(up, bonding(&p.layers[0], &p.layers[1], c->rules)) : 0;
            b.merit = tied > 0 ? boxes + tied : 0;
            int at = MOST_BONDS;
            for (; at > 0 && bonds[at - 1].merit < b.merit; at--)
                bonds[at] = bonds[at - 1];
            bonds[at] = b;
        }
    for (int i = 0; i < MOST_BONDS && bonds[i].merit > 0; i++)
        PCT_TRY(consider(c, bonded(plain, layers, bonds[i]), true));
    return true;
}

static bool consider_side_up(pattern_search *c, pct_size size) {
    const pct_rules *rules = c->rules;
    const int32_t gap = rules->gap;
    const pct_tiling_problem problem = {rules->bin.length + gap, rules->bin.width + gap, size.length + gap,
                                        size.width + gap};
    pct_pattern p = {{pct_two_grids(problem, problem.length / problem.a, false, false)}, size.height, gap};
    PCT_TRY(c->item->orientations == 1 || size.height > rules->bin.height ||
            pct_best_tiling(&p.layers[0], problem, TILING_WORK));
    if (p.layers[0].count == 0 || size.height > rules->bin.height)
        return true;
    p.layers[1] = p.layers[0];
    PCT_TRY(consider(c, p, false));
    const bool falls_short = c->best.capacity < PCT_MIN(boxes_in(&p, rules->bin.height / size.height), c->wanted);
    return p.layers[0].count > MOST_BONDED_TILES || !(rules->interlock || (rules->lean > 0 && falls_short)) ||
           consider_bonds(c, p, problem);
}

bool pct_best_pattern(pct_pattern *pattern, const pct_rules *rules, const pct_item *item, int64_t wanted,
                      const pct_cuboid *first) {
    pattern_search c = {rules, item, wanted, first};
    bool ok = true;
    for (int turn = 0; ok && turn < item->orientations; turn += 2)
        ok = consider_side_up(&c, pct_turned(item->size, turn));
    *pattern = c.best;
    pct_stack_free(&c.stack);
    return ok;
}

static bool has_been_mixed(const pct_history *placed) {
    return placed->seen > 1 &&
           placed->cube_root[pct_latest_slot(placed, 0)] != placed->cube_root[pct_latest_slot(placed, 1)];
}

/* Trying patterns against a lean takes as long as fifty decisions. So in a stream that has been mixed, the first box of
 * a bin goes down without that. */
static bool recall(pct_known_pattern *known, const pct_game *game, const pct_item *item) {
    const pct_bin *bin = game->bin;
    const bool is_empty = bin->stack.boxes.count == 0;
    const pct_rules simpler = pct_rules_without(&bin->rules,
                                                is_empty && !bin->rules.interlock && has_been_mixed(&game->placed)
                                                    ? pct_rule_bit(PCT_RULE_LEAN)
                                                    : 0),
                    *rules = &simpler;
    const pct_cuboid first = !is_empty && rules->lean > 0 ? bin->stack.boxes.at->place : (pct_cuboid){0};
    bool is_known = pct_same_item(&known->item, item) && pct_same_size(known->rules.bin, rules->bin) &&
                    memcmp(&known->first, &first, sizeof first) == 0;
    for (int id = 0; id < PCT_RULE_COUNT; id++)
        is_known &= pct_rule_held(&known->rules, id) == pct_rule_held(rules, id);
    known->rules = *rules;
    known->item = *item;
    known->first = first;
    return is_known || pct_best_pattern(&known->pattern, rules, item, INT64_MAX, first.top ? &first : NULL);
}

bool pct_follow_pattern(pct_move *move, pct_known_pattern *known, const pct_game *game) {
    const pct_stack *stack = &game->bin->stack;
    pct_item item = game->sight[0];
    for (int i = 1; i < game->count; i++)
        if (!pct_same_size(game->sight[i].size, item.size) || game->sight[i].orientations != item.orientations)
            return true;
    for (int i = stack->boxes.count - 1; i >= 0; i--)
        if (pct_volume(pct_size_of(stack->boxes.at[i].place)) != pct_volume(item.size))
            return true;
    if (stack->boxes.count > 0) /* Weights that differ a little must not change the pattern. */
        item.weight = stack->boxes.at->weight;
    PCT_TRY(recall(known, game, &item));
    if (stack->boxes.count >= known->pattern.capacity)
        return true;
    for (int i = stack->boxes.count - 1; i >= 0; i--) {
        const pct_cuboid place = pct_pattern_place(&known->pattern, i);
        if (memcmp(&place, &stack->boxes.at[i].place, sizeof place) != 0)
            return true;
    }
    const pct_cuboid next = pct_pattern_place(&known->pattern, stack->boxes.count);
    pct_verdict verdict;
    PCT_TRY(pct_bin_judge(&verdict, game->bin, game->sight, next));
    if (verdict.fault == PCT_FEASIBLE)
        *move = (pct_move){0, next};
    return true;
}

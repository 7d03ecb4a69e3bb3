#include "actor/search/pattern.h"

#include <math.h>

enum { MOST_SPLITS = 64 }; /* With more columns than this, a second block gains next to nothing. */

static int how_many(int32_t room, int32_t side, int32_t gap) {
    return room < side ? 0 : (room + gap) / (side + gap);
}

static pct_pattern_block block_from(const pct_rules *rules, pct_size size, int32_t x, int32_t y) {
    return (pct_pattern_block){size, x, y, how_many(rules->bin.length - x, size.length, rules->gap),
                               how_many(rules->bin.width - y, size.width, rules->gap)};
}

static int64_t count_of(pct_pattern_block block) {
    return (int64_t)block.columns * block.rows;
}

static int64_t height_for(const pct_pattern *p, int64_t boxes) {
    return p->per_layer > 0 ? (boxes + p->per_layer - 1) / p->per_layer * p->blocks[0].size.height : 0;
}

typedef struct {
    const pct_rules *rules;
    const pct_item *item;
    int64_t wanted;
    pct_pattern best;
} contest;

static void consider(contest *c, pct_pattern_block first, pct_pattern_block second) {
    const double slack = 1 + 1e-13, weight = c->item->weight;
    const double bearable = c->rules->stability ? floor(c->item->max_load / weight * slack) + 1 : INFINITY;
    pct_pattern p = {{first, second}, c->rules->gap, count_of(first) + count_of(second)};
    const double stacked = (double)p.per_layer * fmin(how_many(c->rules->bin.height, first.size.height, 0), bearable);
    p.capacity = (int64_t)fmin(stacked, floor(c->rules->max_weight / weight * slack));
    const int64_t held = PCT_MIN(p.capacity, c->wanted), best_held = PCT_MIN(c->best.capacity, c->wanted);
    if (held > best_held || (held == best_held && height_for(&p, held) < height_for(&c->best, held)))
        c->best = p;
}

pct_pattern pct_best_pattern(const pct_rules *rules, const pct_item *item, int64_t wanted) {
    contest c = {rules, item, wanted};
    for (int turn = 0; turn < item->orientations; turn++)
        consider(&c, block_from(rules, pct_turned(item->size, turn), 0, 0), (pct_pattern_block){0});
    for (int turn = 0; item->orientations > 1 && turn < item->orientations; turn++) {
        const pct_size size = pct_turned(item->size, turn), across = pct_turned(size, 1);
        const pct_pattern_block grid = block_from(rules, size, 0, 0);
        for (int k = PCT_MAX(grid.columns - MOST_SPLITS, 1); k <= grid.columns; k++)
            consider(&c, (pct_pattern_block){size, 0, 0, k, grid.rows},
                     block_from(rules, across, k * (size.length + rules->gap), 0));
        for (int k = PCT_MAX(grid.rows - MOST_SPLITS, 1); k <= grid.rows; k++)
            consider(&c, (pct_pattern_block){size, 0, 0, grid.columns, k},
                     block_from(rules, across, 0, k * (size.width + rules->gap)));
    }
    return c.best;
}

pct_cuboid pct_pattern_place(const pct_pattern *pattern, int64_t index) {
    const int32_t layer = (int32_t)(index / pattern->per_layer);
    index %= pattern->per_layer;
    const bool second = index >= count_of(pattern->blocks[0]);
    const pct_pattern_block *b = &pattern->blocks[second];
    index -= second ? count_of(pattern->blocks[0]) : 0;
    return pct_cuboid_at(b->x + (int32_t)(index / b->rows) * (b->size.length + pattern->gap),
                         b->y + (int32_t)(index % b->rows) * (b->size.width + pattern->gap), layer * b->size.height,
                         b->size);
}

bool pct_follow_pattern(pct_move *move, const pct_game *game) {
    const pct_item *item = game->sight;
    const pct_stack *stack = &game->bin->stack;
    for (int i = 1; i < game->count; i++)
        if (!pct_same_size(game->sight[i].size, item->size) || game->sight[i].orientations != item->orientations)
            return true;
    if (stack->boxes.count > 0 && pct_volume(pct_size_of(PCT_LAST(stack->boxes).place)) != pct_volume(item->size))
        return true;
    const pct_pattern pattern = pct_best_pattern(&game->bin->rules, item, INT64_MAX);
    if (stack->boxes.count >= pattern.capacity)
        return true;
    for (int i = stack->boxes.count - 1; i >= 0; i--) {
        const pct_cuboid place = pct_pattern_place(&pattern, i);
        if (memcmp(&place, &stack->boxes.at[i].place, sizeof place) != 0)
            return true;
    }
    const pct_cuboid next = pct_pattern_place(&pattern, stack->boxes.count);
    pct_verdict verdict;
    PCT_TRY(pct_bin_judge(&verdict, game->bin, item, next));
    if (verdict.fault == PCT_FEASIBLE)
        *move = (pct_move){0, next};
    return true;
}

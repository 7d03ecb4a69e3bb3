#include "actor/planner/stowage.h"

static inline bool carries(const pct_extent3 *top, const pct_extent3 *space, int32_t tolerance) {
    return (uint32_t)(space->low[2] - top->high[2]) <= (uint32_t)tolerance && top->low[0] < space->high[0] &&
           space->low[0] < top->high[0] && top->low[1] < space->high[1] && space->low[1] < top->high[1];
}

bool pct_find_floors(pct_plan_scratch *w, const pct_stowage *s, const pct_plan_context *context,
                     const pct_extent3 *space) {
    const int32_t tolerance = context->rules->tolerance;
    w->floors.count = 0;
    w->work += s->tops.count;
    PCT_TRY(PCT_RESERVE(w->floors, s->tops.count));
    for (const pct_extent3 *top = s->tops.at; top < s->tops.at + s->tops.count; top++)
        if (carries(top, space, tolerance))
            w->floors.at[w->floors.count++] =
                (pct_facet){PCT_MAX(top->low[0], space->low[0]), PCT_MIN(top->high[0], space->high[0]),
                            PCT_MAX(top->low[1], space->low[1]), PCT_MIN(top->high[1], space->high[1]), top->high[2]};
    return true;
}

/* Spaces are filled from the corners in, or with a door from the far wall on. Of equal ones, the larger goes first. */
static bool rate(pct_space *space, pct_plan_scratch *w, const pct_stowage *s, const pct_plan_context *context) {
    const int32_t *low = space->extent.low, *high = space->extent.high, *size = context->size;
    pct_rect seat = {low[0], low[1], high[0], high[1]};
    if (context->style->rests && (low[2] > 0 || context->rules->overhang > 0)) {
        PCT_TRY(pct_find_floors(w, s, context, &space->extent));
        seat = (pct_rect){high[0], high[1], low[0], low[1]};
        for (const pct_facet *f = w->floors.at; f < w->floors.at + w->floors.count; f++)
            seat = (pct_rect){PCT_MIN(seat.x0, f->u0), PCT_MIN(seat.y0, f->v0),
                              PCT_MAX(seat.x1, f->u1 + context->rules->gap),
                              PCT_MAX(seat.y1, f->v1 + context->rules->gap)};
        seat = pct_intersection(seat, (pct_rect){low[0], low[1], high[0], high[1]});
    }
    const int32_t rise = context->style->rests ? low[2] : PCT_MIN(low[2], size[2] - high[2]);
    const float depth = context->rules->door ? 3 * (float)seat.x0 : (float)PCT_MIN(seat.x0, size[0] - seat.x1);
    const float share =
        (float)pct_area(seat) / (float)size[0] / (float)size[1] * (float)(high[2] - low[2]) / (float)size[2];
    space->seat = seat;
    space->asleep = seat.x0 >= seat.x1;
    space->key = depth + (float)PCT_MIN(seat.y0, size[1] - seat.y1) + context->style->height_weight * (float)rise -
                 0.01F * context->blocks->mean_side * share;
    return true;
}

static inline bool holds(const pct_extent3 *a, const pct_extent3 *b) {
    return (a->low[0] <= b->low[0]) & (a->low[1] <= b->low[1]) & (a->low[2] <= b->low[2]) & (b->high[0] <= a->high[0]) &
           (b->high[1] <= a->high[1]) & (b->high[2] <= a->high[2]);
}

/* Adds those of the pieces on one side of a solid that lie in no other space. */
static bool add_pieces(pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context,
                       const pct_extents *pieces) {
    for (int i = 0; i < pieces->count; i++) {
        const pct_extent3 *piece = &pieces->at[i];
        bool is_inside = false;
        for (int j = 0; j < pieces->count && !is_inside; j++)
            is_inside = holds(&pieces->at[j], piece) && (j < i || !holds(piece, &pieces->at[j]));
        for (int j = 0; j < w->touching.count && !is_inside; j++)
            is_inside = holds(&w->touching.at[j], piece);
        w->work += 20 + 2 * (pieces->count + w->touching.count);
        PCT_TRY(is_inside || (PCT_PUSH(s->spaces, (pct_space){*piece}) && rate(&PCT_LAST(s->spaces), w, s, context)));
    }
    return true;
}

static bool cut_space(pct_plan_scratch *w, const pct_plan_context *context, const pct_extent3 *space,
                      const pct_extent3 *solid) {
    for (int axis = 0; axis < 3; axis++) {
        const int32_t least = context->blocks->axes[axis].least;
        pct_extent3 before = *space, after = *space;
        before.high[axis] = solid->low[axis];
        after.low[axis] = solid->high[axis];
        PCT_TRY((before.high[axis] - before.low[axis] < least || PCT_PUSH(w->pieces[2 * axis], before)) &&
                (after.high[axis] - after.low[axis] < least || PCT_PUSH(w->pieces[2 * axis + 1], after)));
    }
    return true;
}

/* Nothing is put under a box later, nor with a door behind it. */
static bool occupy(pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context, pct_extent3 solid) {
    PCT_TRY(PCT_PUSH(s->solids, solid));
    s->height = PCT_MAX(s->height, solid.high[2]);
    solid.low[2] = context->style->rests ? 0 : solid.low[2];
    solid.low[0] = context->rules->door ? 0 : solid.low[0];
    w->touching.count = 0;
    w->work += 60 + 8 * s->spaces.count;
    int kept = 0;
    for (pct_space *space = s->spaces.at; space < s->spaces.at + s->spaces.count; space++) {
        const pct_extent3 *e = &space->extent;
        int32_t depth = INT32_MAX;
        for (int axis = 0; axis < 3; axis++)
            depth = PCT_MIN(depth, PCT_MIN(e->high[axis] - solid.low[axis], solid.high[axis] - e->low[axis]));
        if (depth > 0) {
            PCT_TRY(cut_space(w, context, e, &solid));
            continue;
        }
        PCT_TRY(
            (depth < 0 || PCT_PUSH(w->touching, *e)) &&
            (!context->style->rests || !carries(&solid, e, context->rules->tolerance) || rate(space, w, s, context)));
        s->spaces.at[kept++] = *space;
    }
    s->spaces.count = kept;
    for (int side = 0; side < 6; w->pieces[side++].count = 0)
        PCT_TRY(add_pieces(s, w, context, &w->pieces[side]));
    return true;
}

/* Bars the blocks that need more of a line than is left. Those that need more than it `had` are barred already. */
static void bar_blocks(pct_stowage *s, const pct_blocks *b, int line, int had) {
    const pct_need *user = b->users.at + b->first_user.at[line], *end = b->users.at + b->first_user.at[line + 1];
    for (ptrdiff_t left = end - user; left > 8; left -= left / 2)
        user += user[left / 2 - 1].count > had ? left / 2 : 0;
    for (; user < end && user->count > s->left.at[line]; user++)
        s->usable.at[user->of / 64] &= ~((uint64_t)1 << user->of % 64);
}

void pct_wake_spaces(pct_stowage *s) {
    for (pct_space *space = s->spaces.at; space < s->spaces.at + s->spaces.count; space++)
        space->asleep = space->seat.x0 >= space->seat.x1;
}

/* The new stop gets about the length that it needs, and no space that is out of reach behind the stops before. */
static void keep_within_reach(pct_stowage *s, const pct_plan_context *context) {
    const double usual_fill = 0.9;
    const pct_rules *rules = context->rules;
    double volume = context->start->volume + s->volume;
    bool is_last = true;
    for (int line = 0; line < s->left.count; line++) {
        const pct_item *item = &context->stock->at[line].item;
        volume += item->stop == s->stop ? s->left.at[line] * pct_volume(item->size) : 0;
        is_last &= s->left.at[line] == 0 || item->stop >= s->stop;
    }
    const double length = volume / usual_fill / context->size[1] / context->size[2];
    s->fence = is_last ? context->size[0] : (int32_t)fmin(length, context->size[0]);
    const int32_t rear = s->balance.high[0] - rules->reach - (context->blocks->axes[0].least - rules->gap);
    for (pct_space *space = s->spaces.at; space < s->spaces.at + s->spaces.count; space++) {
        space->extent.low[0] = PCT_MAX(space->extent.low[0], rear);
        space->seat.x0 = PCT_MAX(space->seat.x0, rear);
    }
}

bool pct_move_fence(pct_stowage *s, const pct_plan_context *context) {
    bool waits = false;
    for (int line = 0; s->fence < context->size[0] && line < s->left.count; line++)
        waits |= s->left.at[line] > 0 && context->stock->at[line].item.stop == s->stop;
    PCT_TRY(waits);
    s->fence += PCT_MAX((int32_t)(context->blocks->mean_side / 3), context->size[0] / 100 + 1);
    pct_wake_spaces(s);
    return true;
}

static double imbalance_of(const pct_stowage *s, const pct_plan_context *context) {
    return context->balances ? pct_imbalance(&s->balance, context->rules, context->start->stack.boxes.count == 0) : 0;
}

/* The price rises with the offset, so that a search can find its way to a balanced plan. */
double pct_stowage_worth(const pct_stowage *s, const pct_plan_context *context) {
    const double excess = imbalance_of(s, context), least_price = 0.02, price = 4;
    return excess > 0 ? s->value / (1 + least_price + price * excess) : s->value;
}

bool pct_stowage_is_complete(const pct_stowage *s, const pct_plan_context *context) {
    return s->waiting == 0 && imbalance_of(s, context) == 0;
}

bool pct_next_stop(pct_stowage *s, const pct_plan_context *context) {
    const pct_blocks *b = context->blocks;
    int32_t next = -1;
    for (int line = 0; s->stop > 0 && line < s->left.count; line++)
        if (s->left.at[line] > 0 && context->stock->at[line].item.stop < s->stop)
            next = PCT_MAX(next, context->stock->at[line].item.stop);
    PCT_TRY(next >= 0);
    s->stop = next;
    memset(s->usable.at, 0xFF, b->words * sizeof *s->usable.at);
    for (int line = 0; line < s->left.count; line++) {
        const int left = s->left.at[line];
        s->left.at[line] *= context->stock->at[line].item.stop == next;
        bar_blocks(s, b, line, INT32_MAX);
        s->left.at[line] = left;
    }
    if (context->rules->door && context->rules->reach > 0)
        keep_within_reach(s, context);
    pct_wake_spaces(s);
    return true;
}

static pct_extent3 extent_of(pct_rect r, int32_t z, int32_t top, int32_t gap) {
    return (pct_extent3){{r.x0, r.y0, z}, {r.x1 + gap, r.y1 + gap, top}};
}

bool pct_stowage_start(pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context) {
    const pct_stack *begun = &context->start->stack;
    s->spaces.count = s->solids.count = s->tops.count = s->moves.count = s->usable.count = 0;
    s->value = s->volume = 0;
    s->weight = context->start->weight;
    s->waiting = s->height = 0;
    s->stop = INT32_MAX;
    s->fence = context->size[0];
    s->balance = (pct_balance){0};
    PCT_TRY(PCT_RESIZE(s->left, context->stock->count) && PCT_RESIZE(s->usable, context->blocks->words) &&
            pct_stack_copy(&s->stack, begun));
    for (int line = 0; line < s->left.count; line++)
        s->waiting += s->left.at[line] = context->stock->at[line].left;
    w->work += 500 + 20 * s->left.count + context->blocks->users.count;
    PCT_TRY(PCT_PUSH(s->tops, extent_of(pct_deck_of(context->rules), 0, 0, 0)) &&
            PCT_PUSH(s->spaces, (pct_space){{{0}, {context->size[0], context->size[1], context->size[2]}}}) &&
            rate(s->spaces.at, w, s, context));
    for (const pct_packed_box *box = begun->boxes.at; box < begun->boxes.at + begun->boxes.count; box++) {
        const pct_cuboid p = box->place;
        pct_balance_add(&s->balance, p.rect, box->weight);
        s->stop = context->rules->door ? PCT_MIN(s->stop - 1, box->stop) + 1 : s->stop;
        PCT_TRY(PCT_PUSH(s->tops, extent_of(p.rect, p.z, p.top, 0)) &&
                occupy(s, w, context, extent_of(p.rect, p.z, p.top, context->rules->gap)));
    }
    if (!pct_next_stop(s, context))
        memset(s->usable.at, 0, s->usable.count * sizeof *s->usable.at);
    return true;
}

bool pct_stowage_copy(pct_stowage *copy, const pct_stowage *s, pct_plan_scratch *w, bool with_stack) {
    copy->value = s->value;
    copy->volume = s->volume;
    copy->weight = s->weight;
    copy->height = s->height;
    copy->stop = s->stop;
    copy->fence = s->fence;
    copy->balance = s->balance;
    copy->waiting = s->waiting;
    w->work += 150 + 3 * (s->spaces.count + s->solids.count) + (s->left.count + s->usable.count) / 2 +
               (with_stack ? 15 * s->stack.boxes.count : 0);
    return PCT_COPY(copy->spaces, s->spaces) && PCT_COPY(copy->solids, s->solids) && PCT_COPY(copy->tops, s->tops) &&
           PCT_COPY(copy->moves, s->moves) && PCT_COPY(copy->left, s->left) && PCT_COPY(copy->usable, s->usable) &&
           (!with_stack || pct_stack_copy(&copy->stack, &s->stack));
}

int32_t pct_rest_of(const pct_plan_scratch *w, const pct_plan_context *context, pct_rect r) {
    const pct_rect near = pct_inflated(r, context->rules->gap);
    pct_rect around = {INT32_MAX, INT32_MAX, 0, 0};
    int32_t z = -1, highest_near = -1;
    double area = 0;
    for (const pct_facet *f = w->floors.at; f < w->floors.at + w->floors.count; f++) {
        const pct_rect top = {f->u0, f->v0, f->u1, f->v1};
        if (!pct_overlap(top, near))
            continue;
        highest_near = PCT_MAX(highest_near, f->at);
        if (!pct_overlap(top, r))
            continue;
        area += pct_area(pct_intersection(top, r));
        z = PCT_MAX(z, f->at);
        around = (pct_rect){PCT_MIN(around.x0, top.x0), PCT_MIN(around.y0, top.y0), PCT_MAX(around.x1, top.x1),
                            PCT_MAX(around.y1, top.y1)};
    }
    const int32_t x = (r.x1 - r.x0) * 2 / 5, y = (r.y1 - r.y0) * 2 / 5;
    const bool is_centred =
        !context->rules->stability || pct_contains(around, (pct_rect){r.x0 + x, r.y0 + y, r.x1 - x, r.y1 - y});
    return area >= (context->style->support - 1e-6) * pct_area(r) && is_centred && highest_near == z ? z : -1;
}

/* A column that drops below the floor of its space may end up behind a solid that reaches that floor. */
static bool is_hidden_from_door(pct_plan_scratch *w, const pct_stowage *s, pct_cuboid dropped) {
    w->work += s->solids.count;
    for (const pct_extent3 *e = s->solids.at; e < s->solids.at + s->solids.count; e++)
        if (pct_obstructs((pct_cuboid){{e->low[0], e->low[1], e->high[0], e->high[1]}, e->low[2], e->high[2]}, dropped))
            return true;
    return false;
}

/* Sets w->grids to the block's grids at their places. With a tolerance, each column drops to its own highest top. */
static bool lay_out(bool *rests, pct_plan_scratch *w, const pct_stowage *s, const pct_plan_context *context,
                    pct_block_move move, const pct_extent3 *whole) {
    const pct_box_block *block = &context->blocks->blocks.at[move.block];
    const pct_grid *first = context->blocks->grids.at + block->first_grid, *end = first + block->grid_count;
    const int32_t gap = context->rules->gap;
    const bool drops = context->style->rests && context->rules->tolerance > 0 && move.at[2] > 0;
    bool splits = context->style->by_columns;
    w->grids.count = 0;
    if (drops) {
        pct_extent3 near = *whole;
        near.low[0] -= gap, near.low[1] -= gap;
        PCT_TRY(pct_find_floors(w, s, context, &near));
    }
    for (const pct_grid *g = first; (drops || splits) && g < end; g++)
        for (int column = 0; column < g->count[0] * g->count[1]; column++) {
            const pct_rect r = pct_column_of(g, column, move.at, gap);
            const int32_t z = drops ? pct_rest_of(w, context, r) : move.at[2];
            w->work += 20 + (drops ? 5 * w->floors.count : 0);
            *rests = z >= 0 && !(context->rules->door && z < move.at[2] &&
                                 is_hidden_from_door(w, s, (pct_cuboid){r, z, move.at[2]}));
            if (!*rests)
                return true;
            splits |= z != move.at[2];
            PCT_TRY(PCT_PUSH(
                w->grids,
                (pct_grid){g->line, {r.x0, r.y0, z}, {g->side[0], g->side[1], g->side[2]}, {1, 1, g->count[2]}}));
        }
    if (splits)
        return true;
    PCT_TRY(PCT_ASSIGN(w->grids, first, block->grid_count));
    for (int i = 0; i < 3 * w->grids.count; i++)
        w->grids.at[i / 3].at[i % 3] += move.at[i % 3];
    return true;
}

/* A grid is loaded layer by layer, or through a door wall by wall. */
static pct_cuboid box_of(const pct_grid *g, int index, const pct_rules *rules) {
    const int rows = g->count[1], columns = g->count[0] * rows, wall = rows * g->count[2];
    const int column = rules->door ? index / wall * rows + index % rows : index % columns;
    const int32_t z = g->at[2] + (rules->door ? index % wall / rows : index / columns) * g->side[2];
    return (pct_cuboid){pct_column_of(g, column, (const int32_t[3]){0}, rules->gap), z, z + g->side[2]};
}

static int boxes_of(const pct_grid *g) {
    return g->count[0] * g->count[1] * g->count[2];
}

static bool prove(bool *stands, pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context, int boxes) {
    const int64_t settled = s->stack.settled;
    pct_verdict verdict = {0};
    PCT_TRY(boxes == 1 || pct_stack_copy(&w->before, &s->stack));
    w->work += boxes > 1 ? 15 * s->stack.boxes.count : 0;
    for (const pct_grid *g = w->grids.at; g < w->grids.at + w->grids.count; g++)
        for (int i = 0; i < boxes_of(g) && verdict.fault == PCT_FEASIBLE; i++, w->work += 200 + s->stack.boxes.count)
            PCT_TRY(pct_stack_offer(&verdict, &s->stack, context->rules, &context->stock->at[g->line].item,
                                    box_of(g, i, context->rules)));
    w->work += 75 * (s->stack.settled - settled);
    *stands = verdict.fault == PCT_FEASIBLE;
    if (!*stands && boxes > 1)
        PCT_SWAP(pct_stack, s->stack, w->before);
    return true;
}

static pct_extent3 bounds_of(const pct_grid *g, int32_t gap) {
    return (pct_extent3){{g->at[0], g->at[1], g->at[2]},
                         {g->at[0] + g->side[0] * g->count[0] - gap, g->at[1] + g->side[1] * g->count[1] - gap,
                          g->at[2] + g->side[2] * g->count[2]}};
}

bool pct_stow(bool *is_made, pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context, pct_block_move move,
              bool with_statics, pct_moves *boxes) {
    const pct_blocks *b = context->blocks;
    const pct_box_block *block = &b->blocks.at[move.block];
    const int32_t *at = move.at;
    const pct_extent3 whole = {{at[0], at[1], at[2]},
                               {at[0] + block->size[0], at[1] + block->size[1], at[2] + block->size[2]}};
    *is_made = true;
    PCT_TRY(lay_out(is_made, w, s, context, move, &whole) &&
            (!*is_made || !with_statics || !context->style->rests || prove(is_made, s, w, context, block->boxes)));
    if (!*is_made)
        return true;
    bool is_level = true;
    for (const pct_grid *g = w->grids.at; g < w->grids.at + w->grids.count; g++) {
        is_level &=
            context->rules->tolerance == 0 || !context->style->rests || bounds_of(g, 0).high[2] == whole.high[2];
        PCT_TRY(!context->style->rests || PCT_PUSH(s->tops, bounds_of(g, context->rules->gap)));
        const pct_extent3 bounds = bounds_of(g, context->rules->gap);
        pct_balance_add(&s->balance, (pct_rect){bounds.low[0], bounds.low[1], bounds.high[0], bounds.high[1]},
                        boxes_of(g) * context->stock->at[g->line].item.weight);
        for (int i = 0; boxes && i < boxes_of(g); i++)
            PCT_TRY(PCT_PUSH(*boxes, (pct_move){g->line, box_of(g, i, context->rules)}));
    }
    for (int i = 0; i < (is_level ? 1 : w->grids.count); i++)
        PCT_TRY(occupy(s, w, context, is_level ? whole : bounds_of(&w->grids.at[i], 0)));
    for (const pct_need *need = b->needs.at + block->first_need;
         need < b->needs.at + block->first_need + block->need_count; need++) {
        s->left.at[need->of] -= need->count;
        bar_blocks(s, b, need->of, s->left.at[need->of] + need->count);
        w->work += 30 + b->users.count / s->left.count / 4;
    }
    s->fence = PCT_MAX(s->fence, whole.high[0]);
    s->value += block->value;
    s->volume += block->volume;
    s->weight += block->weight;
    s->waiting -= block->boxes;
    return PCT_PUSH(s->moves, move);
}

void pct_stowage_free(pct_stowage *s) {
    PCT_FREE(s->spaces);
    PCT_FREE(s->solids);
    PCT_FREE(s->tops);
    PCT_FREE(s->moves);
    PCT_FREE(s->left);
    PCT_FREE(s->usable);
    pct_stack_free(&s->stack);
}

void pct_plan_scratch_free(pct_plan_scratch *w) {
    for (int side = 0; side < 6; side++) {
        PCT_FREE(w->walls[side]);
        PCT_FREE(w->pieces[side]);
    }
    PCT_FREE(w->floors);
    PCT_FREE(w->touching);
    PCT_FREE(w->grids);
    PCT_FREE(w->best);
    PCT_FREE(w->barred);
    pct_stack_free(&w->before);
    pct_stowage_free(&w->trial);
}

#include "actor/planner/moves.h"

#include <math.h>

enum { MOST_ANCHORS = 24, MOST_SPACES = 8 };

/* This is a corner that a block is pushed into. */
typedef struct {
    int32_t at[2];
    bool is_far[2];
} anchor;

/* One space, and what is around it. */
typedef struct {
    const pct_plan_context *context;
    const pct_stowage *stowage;
    pct_plan_scratch *w;
    int most;
    int32_t low[3], high[3];
    bool hangs; /* Blocks go against its ceiling. */
    anchor anchors[MOST_ANCHORS];
    int anchor_count;
    float floor_area, near, reach;
    float bar; /* A move must beat this score. */
    bool has_move;
} site;

static void add_anchor(site *s, int32_t x, int32_t y, bool far_x, bool far_y) {
    for (const anchor *a = s->anchors; a < s->anchors + s->anchor_count; a++)
        if (a->at[0] == x && a->at[1] == y && a->is_far[0] == far_x && a->is_far[1] == far_y)
            return;
    if (s->anchor_count < MOST_ANCHORS)
        s->anchors[s->anchor_count++] = (anchor){{x, y}, {far_x, far_y}};
}

/* This lists the seat's corners, nearest a wall first. Then come those of the space, if a box could reach them, and
 * those of tops on the seat's edge. */
static void list_anchors(site *s, pct_rect seat) {
    const pct_plan_context *context = s->context;
    const pct_facets *floors = &s->w->floors;
    const float reach = (1 - context->style->support) * 2 * context->blocks->mean_side;
    for (int corner = 0; corner < context->style->corners; corner++) {
        const bool far_x = !context->rules->door && (context->size[0] - seat.x1 < seat.x0) != (corner & 1);
        const bool far_y = (context->size[1] - seat.y1 < seat.y0) != (corner >> 1);
        const int32_t x = far_x ? seat.x1 : seat.x0, y = far_y ? seat.y1 : seat.y0;
        const int32_t wall_x = far_x ? s->high[0] : s->low[0], wall_y = far_y ? s->high[1] : s->low[1];
        const int32_t out_x = (float)abs(x - wall_x) < reach ? wall_x : x,
                      out_y = (float)abs(y - wall_y) < reach ? wall_y : y;
        for (int k = 0; k < 4; k++)
            add_anchor(s, k & 1 ? out_x : x, k & 2 ? out_y : y, far_x, far_y);
        for (const pct_facet *f = floors->at; corner == 0 && f < floors->at + floors->count && s->anchor_count < 4;
             f++) {
            const int32_t u = far_x ? f->u1 + context->rules->gap : f->u0,
                          v = far_y ? f->v1 + context->rules->gap : f->v0;
            if (u == x || v == y)
                add_anchor(s, u, v, far_x, far_y);
        }
    }
}

static const int across[3][2] = {{1, 2}, {0, 2}, {0, 1}};

/* Lists what lies just beyond each face of the space. */
static bool list_walls(site *s) {
    const pct_plan_context *context = s->context;
    const pct_extents *solids = &s->stowage->solids;
    pct_facets *walls = s->w->walls;
    int32_t within[3];
    for (int face = 0; face < 6; face++) {
        const int axis = face / 2;
        const int32_t at = face % 2 ? axis == 2 ? context->lid : context->size[axis] : 0;
        within[axis] =
            (int32_t)fmaxf(s->reach, context->style->near_per_side * (float)(s->high[axis] - s->low[axis]) + s->near);
        PCT_TRY(PCT_RESERVE(walls[face], solids->count + 1));
        walls[face].at[0] = (pct_facet){0, 4 * PCT_MOST_TICKS, 0, 4 * PCT_MOST_TICKS, at};
        walls[face].count = abs(at - (face % 2 ? s->high : s->low)[axis]) <= within[axis];
    }
    s->w->work += 100 + 6 * solids->count;
    for (const pct_extent3 *e = solids->at; e < solids->at + solids->count; e++) {
        int apart = 0;
        for (int axis = 0; axis < 3; axis++)
            apart |= ((e->high[axis] <= s->low[axis]) | (s->high[axis] <= e->low[axis])) << axis;
        if (!apart || (apart & (apart - 1)))
            continue;
        const int axis = apart >> 1, u = across[axis][0], v = across[axis][1];
        const bool is_beyond = e->low[axis] >= s->high[axis];
        pct_facets *wall = &walls[2 * axis + is_beyond];
        wall->at[wall->count] =
            (pct_facet){e->low[u], e->high[u], e->low[v], e->high[v], is_beyond ? e->low[axis] : e->high[axis]};
        wall->count += (is_beyond ? e->low[axis] - s->high[axis] : s->low[axis] - e->high[axis]) <= within[axis];
    }
    return true;
}

/* This is a block in a site. */
typedef struct {
    const pct_box_block *block;
    float faces[3], near[3], skin;
} fitting;

/* This gives the terms of the score for its contact, and for tops that are level with its own. */
static float score_sides(const site *s, const fitting *f, const int32_t at[3]) {
    const pct_style *style = s->context->style;
    const int32_t *size = f->block->size, tolerance = s->context->rules->tolerance;
    float contact = 0, flush = 0;
    for (int face = 0; face < 6; face++) {
        const int axis = face / 2, u = across[axis][0], v = across[axis][1], sign = face % 2 ? 1 : -1;
        const int32_t plane = at[axis] + (face % 2) * size[axis];
        if ((float)(sign * ((face % 2 ? s->high : s->low)[axis] - plane)) > PCT_MAX(f->near[axis], s->reach))
            continue;
        const pct_facets *walls = &s->w->walls[face];
        const float fading = style->softness / f->near[axis];
        float area = 0;
        for (const pct_facet *wall = walls->at; wall < walls->at + walls->count; wall++) {
            const float gap = (float)(sign * (wall->at - plane)),
                        along = (float)pct_common_length(at[u], at[u] + size[u], wall->u0, wall->u1);
            area +=
                gap <= f->near[axis]
                    ? along * (float)pct_common_length(at[v], at[v] + size[v], wall->v0, wall->v1) * (1 - fading * gap)
                    : 0;
            flush += ((axis < 2) & (gap <= s->reach) & (abs(wall->v1 - at[2] - size[2]) <= tolerance)) ? along : 0;
        }
        s->w->work += 6 + 4 * walls->count;
        contact += PCT_MIN(area, f->faces[axis]);
    }
    return style->contact * logf(contact / f->skin + 1e-6F) +
           style->flush * PCT_MIN(flush / (float)(size[0] + size[1]), 1);
}

static bool rests(const site *s, const pct_box_block *block, const int32_t at[3]) {
    const pct_grid *first = s->context->blocks->grids.at + block->first_grid;
    for (const pct_grid *g = first; g < first + block->grid_count; g++)
        for (int column = 0; g->at[2] == 0 && column < g->count[0] * g->count[1]; column++) {
            s->w->work += 15 + 4 * s->w->floors.count;
            PCT_TRY(pct_rest_of(s->w, s->context, pct_column_of(g, column, at, s->context->rules->gap)) >= 0);
        }
    return true;
}

static int find_move(const pct_block_moves *moves, int block, const int32_t at[3]) {
    for (int i = 0; i < moves->count; i++)
        if (moves->at[i].block == block && moves->at[i].at[0] == at[0] && moves->at[i].at[1] == at[1])
            return i;
    return -1;
}

/* Keeps w->best in falling order. It must have room for one more than the most. */
static void keep(site *s, pct_block_move move) {
    pct_block_moves *best = &s->w->best;
    int at = find_move(best, move.block, move.at);
    if (at >= 0 && best->at[at].score >= move.score)
        return;
    for (at = at < 0 ? best->count++ : at; at > 0 && best->at[at - 1].score < move.score; at--)
        best->at[at] = best->at[at - 1];
    best->at[at] = move;
    best->count = PCT_MIN(best->count, s->most);
    s->bar = best->count == s->most ? PCT_LAST(*best).score : s->bar;
}

/* The terms of the score for what is under it; -INFINITY if that is too little. */
static float score_base(bool *is_whole, const site *s, const fitting *f, const int32_t at[3]) {
    const pct_style *style = s->context->style;
    const pct_facets *floors = &s->w->floors;
    const int32_t *size = f->block->size;
    float carried = 0;
    for (const pct_facet *top = floors->at; top < floors->at + floors->count; top++)
        carried += (float)pct_common_length(at[0], at[0] + size[0], top->u0, top->u1) *
                   (float)pct_common_length(at[1], at[1] + size[1], top->v0, top->v1);
    s->w->work += 12 + 3 * floors->count;
    *is_whole = carried >= f->faces[2] && s->context->rules->gap == 0;
    if (carried == 0 || carried < 0.9999F * style->support * f->block->base)
        return -INFINITY;
    return style->overhang * PCT_MAX(1 - carried / f->faces[2], 0);
}

/* This gives the share of a full column above it that the block could not bear. A frail box low down wastes that
 * column. */
static float frailty_of(const site *s, const pct_box_block *block) {
    const float column = s->context->blocks->density * (float)(s->high[2] - s->low[2] - block->size[2]);
    return column > block->bearable
               ? (1 - block->bearable / column) *
                     PCT_MIN((float)(s->high[2] - s->low[2] - block->size[2]) / s->context->blocks->mean_side, 1)
               : 0;
}

static void try_block(site *s, int index) {
    const pct_style *style = s->context->style;
    const pct_box_block *block = &s->context->blocks->blocks.at[index];
    const int32_t *size = block->size;
    fitting f = {block,
                 {(float)size[1] * (float)size[2], (float)size[0] * (float)size[2], (float)size[0] * (float)size[1]}};
    float kept = 1, most_contact = 0;
    s->w->work += 10;
    if ((style->rests && 0.9999F * style->support * block->base > s->floor_area) ||
        !pct_bears(s->context->rules, s->stowage->weight + block->weight))
        return;
    for (int axis = 0; axis < 3; axis++) {
        const int32_t room = s->high[axis] - s->low[axis], rest = room - size[axis];
        if (rest < 0)
            return;
        f.near[axis] = style->near_per_side * (float)size[axis] + s->near;
        f.skin += 2 * f.faces[axis];
        kept *= (float)(size[axis] + pct_longest_row(s->context->blocks, axis, rest)) / (float)room;
        most_contact += f.faces[axis] * ((float)rest <= 2 * f.near[axis] ? 2.F : 1.F);
    }
    s->w->work += 25;
    const float own = block->key + style->kept * logf(kept) - style->frailty * frailty_of(s, block);
    const float most = own + style->contact * logf(most_contact / f.skin) + style->flush;
    pct_block_move move = {-1, .score = s->bar};
    s->has_move |= most <= s->bar;
    for (const anchor *a = s->anchors; most > s->bar && a < s->anchors + s->anchor_count; a++) {
        int32_t at[3] = {[2] = s->hangs ? s->high[2] - size[2] : s->low[2]};
        for (int axis = 0; axis < 2; axis++)
            at[axis] =
                PCT_MAX(PCT_MIN(a->at[axis] - a->is_far[axis] * size[axis], s->high[axis] - size[axis]), s->low[axis]);
        bool is_whole = true;
        const float base = style->rests ? score_base(&is_whole, s, &f, at) : 0;
        if (base == -INFINITY)
            continue;
        const float score = most + base <= move.score ? -INFINITY : own + base + score_sides(s, &f, at);
        s->has_move |= score <= move.score;
        if (score > move.score && (is_whole || rests(s, block, at)) && find_move(&s->w->barred, index, at) < 0)
            move = (pct_block_move){index, {at[0], at[1], at[2]}, score};
    }
    s->has_move |= move.block >= 0;
    if (move.block >= 0)
        keep(s, move);
}

static bool look_around(site *s, const pct_space *space) {
    const pct_style *style = s->context->style;
    s->w->floors.count = 0;
    PCT_TRY(!style->rests || pct_find_floors(s->w, s->stowage, s->context, &space->extent));
    for (const pct_facet *f = s->w->floors.at; f < s->w->floors.at + s->w->floors.count; f++)
        s->floor_area += (float)(f->u1 - f->u0) * (float)(f->v1 - f->v0);
    s->hangs = !style->rests && s->context->lid - s->high[2] < s->low[2];
    s->near = style->near * s->context->blocks->mean_side;
    s->reach = style->flush > 0 ? 0.3F * s->context->blocks->mean_side : 0;
    list_anchors(s, space->seat);
    return list_walls(s);
}

/* Adds the space's moves to w->best. *has_move is false only if it surely has none. */
static bool offer(bool *has_move, site s, const pct_space *space) {
    const pct_blocks *b = s.context->blocks;
    const pct_style *style = s.context->style;
    const int32_t seat[] = {space->seat.x1 - space->seat.x0, space->seat.y1 - space->seat.y0};
    const int32_t bounds[] = {s.stowage->fence, INT32_MAX, s.context->lid};
    const uint64_t *fit[3], *usable = s.stowage->usable.at;
    for (int axis = 0; axis < 3; axis++) {
        s.low[axis] = space->extent.low[axis];
        s.high[axis] = PCT_MIN(space->extent.high[axis], bounds[axis]);
        const int32_t room = PCT_MAX(s.high[axis] - s.low[axis], 0);
        fit[axis] = pct_blocks_within(
            b, axis, axis == 2 ? room : PCT_MIN(room, (int32_t)((float)seat[axis] / PCT_MAX(style->support, 0.5F))));
    }
    bool has_looked = false;
    for (int word = 0; word < b->words; word++, s.w->work++)
        for (uint64_t bits = usable[word] & fit[0][word] & fit[1][word] & fit[2][word]; bits; bits &= bits - 1) {
            const int index = 64 * word + __builtin_ctzll(bits);
            if ((*has_move = b->blocks.at[index].key + style->flush <= s.bar))
                return true;
            PCT_TRY(has_looked || look_around(&s, space));
            has_looked = true;
            try_block(&s, index);
        }
    *has_move = s.has_move;
    return true;
}

static int first_awake(const pct_stowage *s) {
    int first = -1;
    float least = INFINITY;
    for (int i = 0; i < s->spaces.count; i++)
        if (!s->spaces.at[i].asleep & (s->spaces.at[i].key < least))
            least = s->spaces.at[first = i].key;
    return first;
}

static bool choose_for_stop(int *first, pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context,
                            int most) {
    int used[MOST_SPACES], count = 0;
    for (int next; count < context->style->spaces && (next = first_awake(s)) >= 0;) {
        pct_space *space = &s->spaces.at[next];
        if (count > 0 && (float)abs(space->extent.low[2] - s->spaces.at[*used].extent.low[2]) >
                             context->style->window * context->blocks->mean_side)
            break;
        bool has_move;
        w->work += 60 + 2 * s->spaces.count;
        PCT_TRY(offer(&has_move,
                      (site){context, s, w, most, .bar = w->best.count == most ? PCT_LAST(w->best).score : -1e30F},
                      space));
        space->asleep = true;
        if (has_move)
            used[count++] = next;
        else if (!context->style->rests && context->lid == context->size[2])
            *space = s->spaces.at[--s->spaces.count];
    }
    for (int i = 0; i < count; i++)
        s->spaces.at[used[i]].asleep = false;
    *first = w->best.count > 0 && count > 0 ? *used : -1;
    return true;
}

bool pct_choose_moves(int *space, pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context, int most) {
    w->best.count = 0;
    PCT_TRY(PCT_RESERVE(w->best, most + 1));
    do
        PCT_TRY(choose_for_stop(space, s, w, context, most));
    while (*space < 0 && (pct_move_fence(s, context) || pct_next_stop(s, context)));
    return true;
}

bool pct_roll_out(pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context, bool with_statics) {
    w->barred.count = 0;
    for (int space = 0; s->waiting > 0;) {
        bool is_made;
        PCT_TRY(pct_choose_moves(&space, s, w, context, 1));
        if (space < 0)
            break;
        PCT_TRY(pct_stow(&is_made, s, w, context, *w->best.at, with_statics, NULL) &&
                (is_made || PCT_PUSH(w->barred, *w->best.at)));
        if (is_made)
            w->barred.count = 0;
        else if (w->barred.count % context->style->tries == 0)
            s->spaces.at[space].asleep = true;
    }
    w->barred.count = 0;
    return true;
}

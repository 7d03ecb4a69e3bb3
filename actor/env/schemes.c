#include "actor/env/schemes.h"

enum {
    FIRST_SLOTS = 256,
};

/* Returns whether the position is new. */
static bool claim_slot(pct_proposals *p, pct_position position) {
    const uint64_t key = ((uint64_t)position.x << 32 | (uint64_t)position.y << 3 | position.turn) + 1;
    const int mask = p->slots.count - 1;
    int slot = (int)(key * 0x9E3779B97F4A7C15U >> 36) & mask;
    while (p->slots.at[slot] && p->slots.at[slot] != key)
        slot = (slot + 1) & mask;
    const bool is_new = !p->slots.at[slot];
    p->slots.at[slot] = key;
    return is_new;
}

static bool grow_slots(pct_proposals *p) {
    PCT_TRY(PCT_RESIZE(p->slots, PCT_MAX(FIRST_SLOTS, 4 * (size_t)p->slots.count)));
    PCT_TRY(PCT_RESERVE(p->positions, p->slots.count / 2));
    memset(p->slots.at, 0, p->slots.count * sizeof *p->slots.at);
    for (int i = 0; i < p->positions.count; i++)
        claim_slot(p, p->positions.at[i]);
    return true;
}

inline bool pct_propose(pct_proposals *p, pct_position position) {
    PCT_TRY(2 * p->positions.count < p->slots.count || grow_slots(p));
    p->positions.at[p->positions.count] = position;
    p->positions.count += claim_slot(p, position);
    return true;
}

static inline bool propose(pct_proposals *p, const pct_expansion *e, int32_t x, int32_t y) {
    return pct_propose(p, (pct_position){x, y, e->turn});
}

static bool propose_if_inside(pct_proposals *p, const pct_expansion *e, int32_t x, int32_t y) {
    return !pct_contains(pct_floor_of(&e->bin->rules), pct_cuboid_at(x, y, 0, e->size).rect) || propose(p, e, x, y);
}

bool pct_expand_deck(pct_proposals *p, const pct_expansion *e) {
    const pct_rect deck = pct_deck_of(&e->bin->rules);
    const int32_t x = deck.x1 - e->size.length, y = deck.y1 - e->size.width;
    const int32_t xs[] = {deck.x0, x, (deck.x0 + x) / 2}, ys[] = {deck.y0, y, (deck.y0 + y) / 2};
    for (int i = 0; e->bin->rules.overhang > 0 && i < 9; i++)
        PCT_TRY(propose_if_inside(p, e, xs[i % 3], ys[i / 3]));
    return true;
}

void pct_proposals_clear(pct_proposals *proposals) {
    proposals->positions.count = proposals->slots.count = 0;
}

void pct_proposals_free(pct_proposals *proposals) {
    PCT_FREE(proposals->positions);
    PCT_FREE(proposals->slots);
    PCT_FREE(proposals->edges[0]);
    PCT_FREE(proposals->edges[1]);
    PCT_FREE(proposals->footprints);
}

static bool holds(pct_cuboid space, const pct_expansion *e) {
    return space.z >= e->low && space.z <= e->high && pct_fits(e->size, pct_size_of(space));
}

static int32_t clamp(int32_t value, int32_t least, int32_t most) {
    return value < least ? least : PCT_MIN(value, most);
}

/* Aligns the box with each corner of `guide`, and slides it back inside `space`. */
static bool propose_corners(pct_proposals *p, const pct_expansion *e, pct_rect guide, pct_rect space) {
    const int32_t last_x = space.x1 - e->size.length, last_y = space.y1 - e->size.width;
    const int32_t x0 = PCT_MIN(guide.x0, last_x), x1 = clamp(guide.x1 - e->size.length, space.x0, last_x);
    const int32_t y0 = PCT_MIN(guide.y0, last_y), y1 = clamp(guide.y1 - e->size.width, space.y0, last_y);
    return propose(p, e, x0, y0) && propose(p, e, x1, y0) && propose(p, e, x0, y1) && propose(p, e, x1, y1);
}

bool pct_expand_spaces(pct_proposals *p, const pct_expansion *e) {
    const pct_cuboids *spaces = &e->bin->spaces.all;
    for (int i = 0; i < spaces->count; i++)
        if (holds(spaces->at[i], e))
            PCT_TRY(propose_corners(p, e, spaces->at[i].rect, spaces->at[i].rect));
    return true;
}

bool pct_expand_aligned(pct_proposals *p, const pct_expansion *e) {
    const pct_bin *bin = e->bin;
    const int32_t *tops = bin->stack.tops.at;
    for (int i = 0; i < bin->spaces.all.count; i++) {
        const pct_cuboid space = bin->spaces.all.at[i];
        if (space.z == 0 || !holds(space, e))
            continue;
        for (int j = 0, count = bin->stack.tops.count; j < count; j++) {
            const pct_rect *top = &bin->stack.boxes.at[j].place.rect;
            if ((uint32_t)(space.z - tops[j]) <= (uint32_t)bin->rules.tolerance && pct_overlap(*top, space.rect))
                PCT_TRY(propose_corners(p, e, pct_intersection(*top, space.rect), space.rect));
        }
    }
    return true;
}

/* Calls `expand_level` once for the floor and for each distinct top under which the box would still fit. */
static bool each_level(pct_proposals *p, const pct_expansion *e,
                       bool (*expand_level)(pct_proposals *, const pct_expansion *, int32_t)) {
    const pct_ints *tops = &e->bin->stack.tops;
    for (int32_t level = 0; level <= e->high && level + e->size.height <= e->bin->rules.bin.height;) {
        PCT_TRY(level < e->low || expand_level(p, e, level));
        int32_t next = INT32_MAX / 2;
        for (int i = 0; i < tops->count; i++)
            next = tops->at[i] > level ? PCT_MIN(next, tops->at[i]) : next;
        level = next;
    }
    return true;
}

static bool add_event(pct_ints *starts, int32_t start) {
    bool known = false;
    for (int i = 0; i < starts->count; i++)
        known |= starts->at[i] == start;
    return known || PCT_PUSH(*starts, start);
}

enum { WITHIN = 1, BESIDE = 2 };

/* Notes where a side begins if it starts or ends at one of two edges: between them, or outside them. */
static bool add_events(pct_ints *starts, int32_t low, int32_t high, int32_t side, int ways) {
    const int32_t events[] = {low, low - side, high, high - side}, needs[] = {WITHIN, BESIDE, BESIDE, WITHIN};
    for (int i = 0; i < PCT_COUNT(events); i++)
        PCT_TRY(!(ways & needs[i]) || add_event(starts, events[i]));
    return true;
}

static bool add_edges(pct_proposals *p, pct_rect r, pct_size size, int ways) {
    return add_events(&p->edges[0], r.x0, r.x1, size.length, ways) &&
           add_events(&p->edges[1], r.y0, r.y1, size.width, ways);
}

static bool gather_events(pct_proposals *p, const pct_expansion *e, int32_t level) {
    const pct_bin *bin = e->bin;
    PCT_TRY(add_edges(p, pct_floor_of(&bin->rules), e->size, WITHIN | BESIDE));
    for (int i = 0; i < bin->stack.boxes.count; i++) {
        const pct_cuboid box = bin->stack.boxes.at[i].place;
        if (box.z <= level && level <= box.top)
            PCT_TRY(add_edges(p, pct_inflated(box.rect, box.top > level ? bin->rules.gap : 0), e->size,
                              e->only_beside ? BESIDE : WITHIN | BESIDE));
    }
    return true;
}

static bool is_between(int32_t value, int32_t least, int32_t most) {
    return least <= value && value <= most;
}

static bool events_in_space(pct_proposals *p, const pct_expansion *e, pct_rect space) {
    const pct_ints xs = p->edges[0], ys = p->edges[1];
    for (int x = 0; x < xs.count; x++) {
        if (!is_between(xs.at[x], space.x0, space.x1 - e->size.length))
            continue;
        for (int y = 0; y < ys.count; y++)
            if (is_between(ys.at[y], space.y0, space.y1 - e->size.width))
                PCT_TRY(propose(p, e, xs.at[x], ys.at[y]));
    }
    return true;
}

/* Most levels have no space for the box, so the events are gathered only when one turns up. */
static bool events_on_level(pct_proposals *p, const pct_expansion *e, int32_t level) {
    const pct_cuboids *spaces = &e->bin->spaces.all;
    p->edges[0].count = p->edges[1].count = 0;
    for (int i = 0; i < spaces->count; i++)
        if (spaces->at[i].z == level && holds(spaces->at[i], e)) {
            PCT_TRY(p->edges[0].count > 0 || gather_events(p, e, level));
            PCT_TRY(events_in_space(p, e, spaces->at[i].rect));
        }
    return true;
}

/* This gathers the footprints of the boxes that rise above a level, with the gap around them. */
static bool gather_footprints(pct_proposals *p, const pct_bin *bin, int32_t level) {
    p->footprints.count = 0;
    for (int i = 0; i < bin->stack.boxes.count; i++)
        if (bin->stack.tops.at[i] > level)
            PCT_TRY(PCT_PUSH(p->footprints, pct_inflated(bin->stack.boxes.at[i].place.rect, bin->rules.gap)));
    return true;
}

static int by_falling_y_then_x(const void *left, const void *right) {
    const pct_rect *a = left, *b = right;
    return a->y1 != b->y1 ? PCT_ORDER(b->y1, a->y1) : PCT_ORDER(b->x1, a->x1);
}

static bool corners_on_level(pct_proposals *p, const pct_expansion *e, int32_t level) {
    PCT_TRY(gather_footprints(p, e->bin, level));
    PCT_SORT(p->footprints, by_falling_y_then_x);
    int32_t x = 0;
    for (int i = 0; i < p->footprints.count; i++)
        if (p->footprints.at[i].x1 > x) {
            PCT_TRY(propose_if_inside(p, e, x, p->footprints.at[i].y1));
            x = p->footprints.at[i].x1;
        }
    return propose_if_inside(p, e, x, 0);
}

static bool extremes_on_level(pct_proposals *p, const pct_expansion *e, int32_t level) {
    PCT_TRY(gather_footprints(p, e->bin, level));
    const pct_rect *all = p->footprints.at;
    for (int i = 0; i < p->footprints.count; i++) {
        const pct_rect r = all[i];
        int32_t x = 0, y = 0;
        for (int j = 0; j < p->footprints.count; j++) {
            if (all[j].x0 <= r.x1 && r.x1 < all[j].x1 && all[j].y1 <= r.y0)
                y = PCT_MAX(y, all[j].y1);
            if (all[j].y0 <= r.y1 && r.y1 < all[j].y1 && all[j].x1 <= r.x0)
                x = PCT_MAX(x, all[j].x1);
        }
        PCT_TRY(propose_if_inside(p, e, r.x1, y) && propose_if_inside(p, e, x, r.y1));
    }
    return p->footprints.count > 0 || propose_if_inside(p, e, 0, 0);
}

bool pct_expand_events(pct_proposals *p, const pct_expansion *e) {
    return each_level(p, e, events_on_level);
}

static bool expand_corners(pct_proposals *p, const pct_expansion *e) {
    return each_level(p, e, corners_on_level);
}

static bool expand_extremes(pct_proposals *p, const pct_expansion *e) {
    return each_level(p, e, extremes_on_level);
}

bool pct_expand_grid(pct_proposals *p, const pct_expansion *e) {
    const pct_size bin = e->bin->rules.bin;
    const int32_t pitch = pct_grid_pitch(&e->bin->rules);
    for (int32_t x = 0; x + e->size.length <= bin.length; x += pitch)
        for (int32_t y = 0; y + e->size.width <= bin.width; y += pitch)
            PCT_TRY(propose(p, e, x, y));
    return true;
}

static const pct_scheme schemes[] = {
    {"ems", pct_expand_spaces}, {"ev", pct_expand_events}, {"cp", expand_corners},
    {"ep", expand_extremes},    {"fc", pct_expand_grid},
};

pct_names pct_scheme_names(void) {
    return PCT_NAMES(schemes);
}

const pct_scheme *pct_scheme_named(const char *name, pct_error *error) {
    return pct_find_name(pct_scheme_names(), name, "scheme", error);
}

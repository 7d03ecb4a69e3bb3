/* Lengths are whole numbers of ticks, so contact and fit are exact. x runs along the length, y the width, z up. */
#pragma once

#include "common/base/array.h"
#include "common/base/error.h"

/* A bin's longest side has more than a tenth of this many ticks, and no more than this. So a float holds any
 * coordinate exactly, and 64 bits any volume. */
enum { PCT_MOST_TICKS = 1000000 };

typedef struct {
    int32_t x0, y0, x1, y1;
} pct_rect;

typedef struct {
    pct_rect rect;
    int32_t z, top;
} pct_cuboid;

typedef struct {
    int32_t length, width, height;
} pct_size;

/* This is a box that waits to be placed. */
typedef struct {
    pct_size size;
    int orientations;   /* It may take this many of the turns of pct_turned: 1, 2, 4 or 6. */
    double weight;      /* It is positive. */
    double max_load;    /* It bears at most this, which is INFINITY for no limit. */
    int32_t category;   /* It is 0 for none. */
    int32_t stop;       /* It is unloaded here, and a lower stop comes first. */
    int32_t max_layers; /* It may be the lowest of at most this many boxes on one another; 0 for no limit. */
    /* This has a bit for each turn that it may not take after all. They go in pairs, by the side that is up. */
    uint16_t barred;
    uint16_t crosswise; /* pct_plate_is_crosswise reads this, under a gripper. */
} pct_item;

/* Turn 0 is the box as given, and turn 1 swaps its length and width. Turns 2 to 5 lay it on a side. */
pct_size pct_turned(pct_size size, int turn);

/* This lists the item's allowed turns, less those that repeat an earlier one, and returns how many there are. */
int pct_distinct_turns(int turns[6], const pct_item *item);

static inline bool pct_may_turn(const pct_item *item, int turn) {
    return turn < item->orientations && !(item->barred >> turn & 1);
}

/* This gives the same box with no turn barred, and with the sides that may change places in falling order. */
pct_item pct_canonical_item(const pct_item *item);

static inline pct_size pct_canonical_size(const pct_item *item) {
    return pct_canonical_item(item).size;
}

/* This gives the first allowed turn that gives the item this size. */
int pct_turn_of(const pct_item *item, pct_size placed);

/* A gripper's plate lies along the first of a box's own sides that is level: along y in an odd turn. Sizes alone then
 * tell which, so this gives a bit for each way that the box can stand, which stays true however its sides are sorted.
 */
unsigned pct_crosswise_ways(const pct_item *item);
bool pct_plate_is_crosswise(const pct_item *item, pct_size placed);

static inline bool pct_same_size(pct_size a, pct_size b) {
    return a.length == b.length && a.width == b.width && a.height == b.height;
}

static inline bool pct_same_item(const pct_item *a, const pct_item *b) {
    return pct_same_size(a->size, b->size) && a->weight == b->weight && a->max_load == b->max_load &&
           a->orientations == b->orientations && a->category == b->category && a->stop == b->stop &&
           a->max_layers == b->max_layers && a->barred == b->barred && a->crosswise == b->crosswise;
}

static inline bool pct_fits(pct_size inner, pct_size outer) {
    return inner.length <= outer.length && inner.width <= outer.width && inner.height <= outer.height;
}

static inline double pct_volume(pct_size size) {
    return (double)size.length * size.width * size.height;
}

static inline pct_size pct_size_of(pct_cuboid c) {
    return (pct_size){c.rect.x1 - c.rect.x0, c.rect.y1 - c.rect.y0, c.top - c.z};
}

static inline pct_cuboid pct_cuboid_at(int32_t x, int32_t y, int32_t z, pct_size size) {
    return (pct_cuboid){{x, y, x + size.length, y + size.width}, z, z + size.height};
}

static inline double pct_area(pct_rect r) {
    return (double)(r.x1 - r.x0) * (r.y1 - r.y0);
}

/* This tells whether they share a positive area. */
static inline bool pct_overlap(pct_rect a, pct_rect b) {
    return (a.x0 < b.x1) & (b.x0 < a.x1) & (a.y0 < b.y1) & (b.y0 < a.y1);
}

/* This tells whether `b` lies above `a`, or between it and the door. */
static inline bool pct_obstructs(pct_cuboid b, pct_cuboid a) {
    const bool in_line = a.rect.y0 < b.rect.y1 && b.rect.y0 < a.rect.y1;
    return in_line &&
           (pct_overlap(a.rect, b.rect) ? b.z >= a.top : b.rect.x0 >= a.rect.x1 && a.z < b.top && b.z < a.top);
}

static inline bool pct_contains(pct_rect outer, pct_rect inner) {
    return (outer.x0 <= inner.x0) & (outer.y0 <= inner.y0) & (inner.x1 <= outer.x1) & (inner.y1 <= outer.y1);
}

static inline pct_rect pct_intersection(pct_rect a, pct_rect b) {
    return (pct_rect){PCT_MAX(a.x0, b.x0), PCT_MAX(a.y0, b.y0), PCT_MIN(a.x1, b.x1), PCT_MIN(a.y1, b.y1)};
}

static inline pct_rect pct_inflated(pct_rect r, int32_t by) {
    return (pct_rect){r.x0 - by, r.y0 - by, r.x1 + by, r.y1 + by};
}

/* Places that differ by a finger's width have much the same value, so a search should look elsewhere. `scale` gives the
 * nominal millimetres in a tick. */
static inline bool pct_are_near(float scale, pct_rect p, pct_rect q) {
    const float nominal_millimetres = 40;
    return (float)(abs(p.x0 - q.x0) + abs(p.y0 - q.y0) + abs(p.x1 - q.x1) + abs(p.y1 - q.y1)) * scale <
           nominal_millimetres;
}

/* This tells whether the box is like an earlier one of the list, and so has the same moves. */
static inline bool pct_repeats_earlier(const pct_item *items, int index) {
    for (int i = 0; i < index; i++)
        if (pct_same_item(&items[i], &items[index]))
            return true;
    return false;
}

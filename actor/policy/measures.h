/* Measures of candidate placements against the top surface, PCT_LANES at a time. Each lane is one candidate, so the
 * loops vectorize with no sums across lanes, and every instruction set gives the same bits. Lengths are in ticks. */
#pragma once

#include "actor/env/bin.h"
#include "actor/env/history.h"

enum { PCT_LANES = 16, PCT_SIDES = 4 }; /* The sides are: low x, high x, low y, high y. */

typedef float pct_lanes[PCT_LANES];

typedef struct {
    float x0, y0, x1, y1, height;
} pct_float_rect;

typedef PCT_ARRAY(pct_float_rect) pct_float_rects;

/* What all candidates of one state are measured against. */
typedef struct {
    float length, width, height, tolerance, gap; /* Of the bin. */
    float side;                                  /* S: the largest side of a box so far. */
    float unit_volume;                           /* U: a cube of that side, cut to the bin. */
    const pct_history *history;
    pct_float_rects patches;
    pct_float_rects spaces; /* Those that could hold a box like the ones so far; `height` is their floor's. */
    pct_floats fits;        /* Of those spaces: volume with each side cut to S, over U. */
} pct_scene;

bool pct_scene_set(pct_scene *scene, const pct_bin *bin, const pct_history *history);
void pct_scene_free(pct_scene *scene);

typedef struct {
    pct_lanes x0, y0, x1, y1, z, top;
} pct_places;

/* The height of the highest patch within `margin` of each footprint. */
void pct_measure_rest(pct_lanes rest, const pct_places *places, const pct_scene *scene, float margin);

typedef struct {
    pct_lanes trapped, supported; /* The volume under the box, and the area that carries it. */
    pct_lanes x0, y0, x1, y1;     /* Around the patches that carry it; they may stick out past the footprint. */
    pct_lanes centred;            /* Positive if its centre is inside that. */
} pct_base_measures;

void pct_measure_base(pct_base_measures *base, const pct_places *places, const pct_scene *scene);

/* Beside each side lies a slab, 0.2 S thick. */
typedef struct {
    pct_lanes wall[PCT_SIDES];    /* This share of the slab is outside the bin. */
    pct_lanes contact[PCT_SIDES]; /* This share is outside it, or is filled up to the box's top. */
    pct_lanes flush[PCT_SIDES];   /* In this share, the surface is level with the top. */
    pct_lanes gap[PCT_SIDES];     /* Straight out to the nearest obstacle. */
    pct_lanes roughness;          /* The change in the surface's area of cliffs. */
    pct_lanes sliver; /* The volume in the gaps, each counted by the share of recent boxes too wide for it. */
    pct_lanes snug;   /* How many sides are all but touching. */
} pct_side_measures;

static inline float pct_sum_of_sides(const pct_lanes sides[PCT_SIDES], int lane) {
    return sides[0][lane] + sides[1][lane] + sides[2][lane] + sides[3][lane];
}

void pct_measure_sides(pct_side_measures *side_measures, const pct_places *places, const pct_scene *scene);

typedef struct {
    pct_lanes level, level_nearby; /* The area level with the top: anywhere, and within S / 2. */
    pct_lanes fit_lost, best_fit;  /* The share of all spaces' fit that the box takes, and the greatest fit left. */
    pct_lanes headroom;            /* The share of recent boxes that would fit above it. */
} pct_after_measures;

void pct_measure_after(pct_after_measures *after, const pct_places *places, const pct_scene *scene);

/* Here the places are spaces. Gives the share of recent boxes that each would hold. */
void pct_measure_fit_share(pct_lanes fit_share, const pct_places *places, const pct_scene *scene);

static inline float pct_least(float a, float b) {
    return a < b ? a : b;
}

static inline float pct_most(float a, float b) {
    return a > b ? a : b;
}

static inline float pct_clamp(float value, float low, float high) {
    return pct_least(pct_most(value, low), high);
}

/* The length that two intervals share, or 0 if that is no more than `sliver`. */
static inline float pct_shared(float a0, float a1, float b0, float b1, float sliver) {
    const float length = pct_least(a1, b1) - pct_most(a0, b0);
    return pct_most(pct_least(length, 1024 * (length - sliver)), 0); /* A comparison would not vectorize. */
}

static inline pct_float_rect pct_float_rect_of(pct_rect r, int32_t height) {
    return (pct_float_rect){(float)r.x0, (float)r.y0, (float)r.x1, (float)r.y1, (float)height};
}

static inline void pct_places_set(pct_places *places, int lane, pct_cuboid place) {
    places->x0[lane] = (float)place.rect.x0;
    places->y0[lane] = (float)place.rect.y0;
    places->x1[lane] = (float)place.rect.x1;
    places->y1[lane] = (float)place.rect.y1;
    places->z[lane] = (float)place.z;
    places->top[lane] = (float)place.top;
}

static inline void pct_places_set_space(pct_places *places, int lane, pct_float_rect space, const pct_scene *scene) {
    places->x0[lane] = space.x0;
    places->y0[lane] = space.y0;
    places->x1[lane] = space.x1;
    places->y1[lane] = space.y1;
    places->z[lane] = space.height;
    places->top[lane] = scene->height;
}

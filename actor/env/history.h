/* What the boxes so far say about those to come. A policy knows no catalogue, so that it can meet any order. */
#pragma once

#include "actor/env/geometry.h"

enum { PCT_RECENT = 32 };

/* A zeroed history is empty. Sizes are canonical: see pct_canonical_size. */
typedef struct {
    int64_t seen;
    float largest_side;
    float narrowest, lowest; /* The least width and height that any of them can be turned to. */
    double density_sum;
    /* The last PCT_RECENT boxes, in a ring. */
    float longer[PCT_RECENT], shorter[PCT_RECENT], height[PCT_RECENT], cube_root[PCT_RECENT];
    float least_width[PCT_RECENT];
} pct_history;

void pct_history_add(pct_history *history, const pct_item *item);

/* What the next pct_history_add will overwrite, so that it can be taken back. */
typedef struct {
    float largest_side, narrowest, lowest, longer, shorter, height, cube_root, least_width;
    double density_sum;
} pct_history_mark;

pct_history_mark pct_history_marked(const pct_history *history);
void pct_history_take_back(pct_history *history, pct_history_mark mark);

static inline int pct_recent_count(const pct_history *history) {
    return (int)PCT_MIN(history->seen, PCT_RECENT);
}

/* The slot of the box `back` places before the latest. With few boxes so far, it goes round them again. */
static inline int pct_latest_slot(const pct_history *history, int back) {
    return (int)((history->seen - 1 - back % pct_recent_count(history)) % PCT_RECENT);
}

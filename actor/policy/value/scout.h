/* The scout's inputs are cheap measures of a candidate. The first of them also make the bin's trace. */
#pragma once

#include "actor/policy/shortlist.h"
#include "actor/policy/value/platforms.h"
#include "actor/policy/value/widths.h"

/* A candidate's row is its score, the scout's inputs and a closing 1. The score counts heights from the surface. */
enum { PCT_SCOUT_ROW_WIDTH = PCT_SCOUT_INPUTS + 2 };

/* Scores the list's lowered candidates against its scene, and appends a row for each. */
bool pct_add_scout_rows(pct_floats *rows, pct_shortlist *list, const pct_survey *survey, const pct_recipe *recipe,
                        float level);

/* The trace is a fading sum of measures of the placements. It is worked out from the boxes, so it is the same however
 * the bin came to hold them. It starts the bin's memo, and the patches of the surface that it has reached follow it. */
typedef struct {
    pct_history boxes; /* The trace has taken these in. */
    double surface_volume;
    float sums[PCT_TRACED];
} pct_trace;

/* The trace must be up to date. */
static inline const pct_trace *pct_trace_of(const pct_bin *bin) {
    return (const pct_trace *)bin->memo.at;
}

/* This gives the trace after the placement that has this row. */
void pct_extend_trace(float extended[PCT_TRACED], const float trace[PCT_TRACED], const float *row);

/* Takes in the boxes that the bin's trace has not met. The list and the surface are scratch. */
bool pct_update_trace(pct_bin *bin, pct_shortlist *list, pct_surface *surface, const pct_recipe *recipe,
                      pct_expectation expected);

static inline float pct_level_of(const pct_surface *surface, const pct_rules *rules) {
    return (float)(surface->volume / pct_area(pct_floor_of(rules)));
}

/* A quick look at candidates: the scout's inputs. The first of them also make the bin's trace. */
#pragma once

#include "actor/policy/platforms.h"
#include "actor/policy/shortlist.h"
#include "actor/value/rooms.h"

/* A candidate's row is its score, the scout's inputs and a closing 1. The score counts heights from the surface. */
enum { PCT_GLANCE_WIDTH = PCT_SCOUT_INPUTS + 2 };

/* Scores the list's lowered candidates against its scene, and appends a row for each. */
bool pct_glance(pct_floats *rows, pct_shortlist *list, const pct_survey *survey, const pct_recipe *recipe, float level);

/* The trace after the placement that has this row. */
void pct_extend_trace(float extended[PCT_TRACED], const float trace[PCT_TRACED], const float *row);

/* Takes in the boxes that the bin's trace has not met. The list is scratch. */
bool pct_update_trace(pct_bin *bin, pct_shortlist *list, const pct_recipe *recipe, pct_expectation expected);

static inline float pct_level_of(const pct_surface *surface, const pct_rules *rules) {
    return (float)(surface->volume / pct_area(pct_floor_of(rules)));
}

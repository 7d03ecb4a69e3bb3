/* These functions judge quickly, and without the statics, whether boxes would stand in a platform. */
#pragma once

#include "actor/policy/value/platform.h"

/* This gives a bit for each probe that, in some turn, fits the platform, has its centre on the deck by the margin, and
 * is well carried at some corner of the deck. */
unsigned pct_probes_standing(const pct_probe_set *probes, const pct_platform *platform, const pct_float_rect *carriers,
                             const pct_box_forecast *forecast);

/* This tells how many ends of the span from `low` to `high` lie on the other. */
static inline float pct_ends_within(float low, float high, float from, float to) {
    return (float)(((from <= low) & (low < to)) + ((from < high) & (high <= to)));
}

static inline bool pct_stands_on_corners(float corners, float area, float whole) {
    return area > (corners > 3   ? (float)pct_share_for_corners(4)
                   : corners > 2 ? (float)pct_share_for_corners(3)
                                 : 2) *
                      whole;
}

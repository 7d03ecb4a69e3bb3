/* The bearing is what the stack can still bear, to first order. The exact statics still judge every real move.
 *
 * A limit is an edge of some box's support. Its slack is the moment that would bring that box's load to the edge, less
 * the margin. A weight w at (x, y) on a top uses w · (a + b x + c y) of each slack, and that plane is the top's
 * influence on the limit. Lengths here are in widths of the floor, and weights in those of a mean box. */
#pragma once

#include "actor/policy/value/platforms.h"

/* The last PCT_OWN_LIMITS in use are kept for the box that is tried. */
enum { PCT_MOST_LIMITS = 328, PCT_OWN_LIMITS = 8 };

typedef float pct_for_limits[PCT_MOST_LIMITS];

typedef struct {
    pct_for_limits at_origin, along_x, along_y;
} pct_influence;

/* A zeroed one is ready, and has no limits. */
typedef struct {
    int limits; /* This is a multiple of PCT_OWN_LIMITS. */
    pct_for_limits slack_now;
    pct_for_limits slack; /* This allows for the box that is tried, if any. */
    /* Under a lean, each limit takes the gravity that pulls most towards its edge. A force moves this far as it drops
     * by 1. */
    pct_for_limits pull_x, pull_y;
    int first_box;                       /* Earlier boxes lie deep, and are taken to bear anything. */
    PCT_ARRAY(pct_influence) influences; /* There is one for each box from the first, and one for the tried box. */
    float per_tick, per_weight;
    const pct_rules *rules;

    /* The rest is scratch. */
    pct_contacts contacts;
    pct_edges edges;
    pct_points corners;
} pct_bearing;

/* Finds the limits that are near to being reached. There are none without statics, or if the value cannot see them. */
bool pct_bearing_set(pct_bearing *bearing, const pct_bin *bin, const pct_box_forecast *forecast);

/* Tries one more box, which the statics have passed, in place of the last that was tried. The survey is the bin's. */
bool pct_bearing_try(pct_bearing *bearing, const pct_survey *survey, pct_cuboid place, double weight);
void pct_bearing_try_none(pct_bearing *bearing);

/* Gives the influence of a platform's deck, which may be written to `scratch`. */
const pct_influence *pct_influence_of(pct_influence *scratch, const pct_bearing *bearing, const pct_survey *survey,
                                      const pct_platform *platform);

void pct_bearing_free(pct_bearing *bearing);

/* The heuristics that the paper compares with. Each picks among feasible places, and ties go to the earlier turn. The
 * grid is that of the scheme fc, with the corners of the spaces and of the tops under them.
 *
 * random     draws among the grid's positions and the turns.
 * random-ev  draws among the paper's event points, where a box touches the box or wall whose edge it meets.
 * dbl        takes the least x + y + 100 z on the grid.
 * heightmap  takes the least x + y + 100 × the volume under the surface afterwards, on the grid.
 * first-fit  takes the least corner of the first space, in order of z, y and x.
 * lsah       takes the space that gives the least surface to a cuboid around all footprints, as high as the new box.
 * br         takes the space with the greatest volume + types that fit it (+ 10 if all 125 do).
 * macs       takes the corner of a space that leaves the greatest sum, over the levels, of the largest empty rectangle.
 */
#pragma once

#include "actor/policy/shortlist.h"

typedef struct pct_option pct_option;

/* This is one thread's working memory. A zeroed one is ready. */
typedef struct {
    PCT_ARRAY(pct_option) options;
    pct_proposals proposals;
    pct_cuboids parts;
} pct_options;

typedef struct {
    const char *name;
    /* Lists the places for one turn of the box, and rates one of them. */
    bool (*list)(pct_options *options, const pct_expansion *expansion);
    bool (*rate)(pct_option *option, pct_options *options, const pct_query *query);
} pct_baseline;

/* The list ends with a NULL name. */
extern const pct_baseline pct_baselines[];

/* Gives the best feasible place, if *found. */
bool pct_baseline_choose(pct_cuboid *place, bool *found, const pct_baseline *baseline, pct_options *options,
                         const pct_query *query);

void pct_options_free(pct_options *options);

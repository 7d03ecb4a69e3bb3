/* Where boxes of several sizes could go after a placement: a look ahead that costs far less than trying them. */
#pragma once

#include "actor/policy/measures.h"

/* A space with what would carry a box in it. */
typedef struct {
    pct_float_rect room;
    pct_float_rect base; /* It lies around the tops that are level with its floor. */
    float carried;       /* This is their area. */
} pct_supported_space;

typedef PCT_ARRAY(pct_supported_space) pct_supported_spaces;

/* One for each of the scene's spaces. */
bool pct_supported_spaces_set(pct_supported_spaces *supported_spaces, const pct_scene *scene);

enum { PCT_MOST_PROBES = 24 };

/* Footprints to try, either way round. */
typedef struct {
    float longer[PCT_MOST_PROBES], shorter[PCT_MOST_PROBES];
    int count;
    float reach; /* As for pct_standing_extent. */
} pct_probes;

/* For each probe, the height left above the lowest place where it would stand, and where it would also lie flat. */
typedef struct {
    pct_lanes standing[PCT_MOST_PROBES], flat[PCT_MOST_PROBES];
} pct_clearances;

void pct_measure_clearances(pct_clearances *clearances, const pct_places *places,
                            const pct_supported_spaces *supported_spaces, const pct_scene *scene,
                            const pct_probes *probes);

enum { PCT_DEAD_WIDTHS = 3 };

typedef struct {
    float dead[PCT_DEAD_WIDTHS]; /* The volume above the surface that is in no usable space, 0.4 S or 0.6 S wide. */
    float squared_height;        /* Its integral over the floor. */
} pct_surface_stats;

pct_surface_stats pct_measure_surface(const pct_scene *scene);

/* The longest box that fits between the room's ends with its centre over the base. `reach` is 2 less a margin, or
 * huge where nothing has to stand. */
static inline float pct_standing_extent(float room0, float room1, float base0, float base1, float reach) {
    return pct_least(room1 - room0, reach * pct_least(base1 - room0, room1 - base0));
}

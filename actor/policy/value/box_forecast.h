/* The forecast is what the afterstate value knows of the boxes to come, and the scale that it sees the bin at.
 *
 * Its inputs are in nominal millimetres: those of a Euro pallet with ordinary cartons. A bin is scaled to that floor,
 * unless its boxes would then be unusually small or large; then they set the scale. */
#pragma once

#include "actor/policy/measures.h"

/* These boxes are tried on a platform all at once, one in each lane. */
typedef struct {
    int turns;
    pct_lanes length[6], width[6], height[6]; /* A height of 0 stands for a footprint alone. */
    pct_lanes weight;
} pct_probe_set;

/* Lanes beyond `count` hold a box that fits nowhere. */
void pct_load_probes(pct_probe_set *probes, const pct_item *items, int count);

/* The sets are footprints that never change, the quantiles by footprint of the recent boxes, and the boxes of a buffer.
 */
enum { PCT_FIXED, PCT_TYPICAL, PCT_KNOWN, PCT_PROBE_SETS };

enum { PCT_STATISTICS = 8 };

/* This is what a value takes for granted. Each has its own set of descriptors. */
typedef enum {
    PCT_ANY_BOXES,     /* Boxes of any shape go in a bin of any size, on a stack that must bear them. */
    PCT_ANY_CARTONS,   /* Cartons go on a pallet, on a stack that bears whatever rests on it. */
    PCT_UNIFORM_BOXES, /* As in the paper's benchmarks, every side is drawn evenly up to half the bin's. */
    PCT_FIELD_BOXES    /* As in the field's, sides are from 2 to 5 tenths of the bin's, and may foretell the next. */
} pct_expectation;

static inline bool pct_expects_benchmark(pct_expectation expected) {
    return expected == PCT_UNIFORM_BOXES || expected == PCT_FIELD_BOXES;
}

typedef struct {
    pct_expectation expected;
    const pct_rules *rules;
    const pct_history *history;
    float scale;                       /* A tick has so many nominal millimetres. */
    int32_t least_width, least_height; /* A platform has at least these. */
    pct_size window;                   /* The value looks at so much of the bin at once. */
    int32_t bottom;                    /* In a window that has risen with the stack, its height counts from here. */
    /* These are over the recent boxes. The side is the root of the mean footprint. */
    float mean_side, mean_height, mean_weight;
    float stretch; /* It rises from 0 to 1 as the boxes grow large for the floor. */
    pct_probe_set probes[PCT_PROBE_SETS];
    float heights[PCT_RECENT]; /* These are the recent boxes' heights. */
    float statistics[PCT_STATISTICS];
    int known; /* So many lanes of PCT_KNOWN are in use. */
} pct_box_forecast;

float pct_nominal_scale(const pct_rules *rules, const pct_history *history, pct_expectation expected);

/* Gives the whole bin, unless that is far larger than a pallet at this scale. */
pct_size pct_window_size(const pct_rules *rules, float scale, pct_expectation expected);

/* A window reaches this many nominal millimetres above the surface's mean height, where the bin is so high. */
enum { PCT_WINDOW_HEADROOM = 1200 };

/* The history must not be empty. It starts with no known boxes. */
void pct_box_forecast_set(pct_box_forecast *forecast, const pct_rules *rules, const pct_history *history,
                          pct_expectation expected);
void pct_box_forecast_know(pct_box_forecast *forecast, const pct_item *items, int count);

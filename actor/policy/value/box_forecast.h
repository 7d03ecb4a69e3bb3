/* What the afterstate value knows of the boxes to come, and the scale that it sees the bin at.
 *
 * Its inputs are in nominal millimetres: those of a Euro pallet with ordinary cartons. A bin is scaled to that floor,
 * unless its boxes would then be unusually small or large; then they set the scale. */
#pragma once

#include "actor/policy/measures.h"

/* Boxes that are tried on a platform all at once, one in each lane. */
typedef struct {
    int turns;
    pct_lanes length[6], width[6], height[6];
} pct_probe_set;

/* Lanes beyond `count` hold a box that fits nowhere. */
void pct_load_probes(pct_probe_set *probes, const pct_item *items, int count);

/* Footprints that never change; the quantiles by footprint of the recent boxes; the boxes of a buffer. */
enum { PCT_FIXED, PCT_TYPICAL, PCT_KNOWN, PCT_PROBE_SETS };

enum { PCT_STATISTICS = 8 };

typedef struct {
    const pct_rules *rules;
    const pct_history *history;
    float scale;                       /* Nominal millimetres in a tick. */
    int32_t least_width, least_height; /* Of a platform. */
    pct_probe_set probes[PCT_PROBE_SETS];
    float heights[PCT_RECENT]; /* Of the recent boxes. */
    float statistics[PCT_STATISTICS];
    int known; /* Lanes of PCT_KNOWN. */
} pct_box_forecast;

/* What a value takes for granted. In the paper's benchmarks, every side is drawn evenly up to half the bin's, whatever
 * came before. In the field's, sides are from 2 to 5 tenths of it, and boxes may foretell the next. */
typedef enum { PCT_ANY_CARTONS, PCT_UNIFORM_BOXES, PCT_FIELD_BOXES } pct_expectation;

float pct_nominal_scale(const pct_rules *rules, const pct_history *history, pct_expectation expected);

/* The history must not be empty. It starts with no known boxes. */
void pct_box_forecast_set(pct_box_forecast *forecast, const pct_rules *rules, const pct_history *history,
                          pct_expectation expected);
void pct_box_forecast_know(pct_box_forecast *forecast, const pct_item *items, int count);

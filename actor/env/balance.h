/* These functions find a load's centre of mass, and how near the middle of its bin it can be shifted. */
#pragma once

#include "actor/env/rules.h"

#include <math.h>

/* A zeroed one is an empty load. Axis 0 is x, and axis 1 is y. */
typedef struct {
    double weight, moment[2];
    int32_t low[2], high[2];
} pct_balance;

static inline void pct_balance_add(pct_balance *b, pct_rect r, double weight) {
    const int32_t low[] = {r.x0, r.y0}, high[] = {r.x1, r.y1};
    for (int axis = 0; axis < 2; axis++) {
        b->moment[axis] += weight * (low[axis] + high[axis]) / 2;
        b->low[axis] = b->weight > 0 ? PCT_MIN(b->low[axis], low[axis]) : low[axis];
        b->high[axis] = PCT_MAX(b->high[axis], high[axis]);
    }
    b->weight += weight;
}

static inline int32_t pct_side_along(const pct_rules *rules, int axis) {
    return axis ? rules->bin.width : rules->bin.length;
}

/* The offset is from the middle, as a share of the bin's own side. */
static inline double pct_offset_of(const pct_balance *b, const pct_rules *rules, int axis) {
    const int32_t side = pct_side_along(rules, axis);
    return b->weight > 0 ? (b->moment[axis] / b->weight - side / 2.0) / (side - 2 * rules->rim) : 0;
}

/* This gives the least shift of the whole load that keeps the rule with a tenth to spare, or else the most that the
 * walls allow. */
static inline int32_t pct_balancing_shift(const pct_balance *b, const pct_rules *rules, int axis) {
    const double offset = pct_offset_of(b, rules, axis), excess = fmax(fabs(offset) - 0.9 * rules->max_offset, 0);
    const int32_t side = pct_side_along(rules, axis), grain = pct_grain_of(rules, rules->bin);
    const int32_t wanted = (int32_t)ceil(excess * (side - 2 * rules->rim) / grain) * grain;
    return offset > 0 ? -PCT_MIN(wanted, b->low[axis]) : PCT_MIN(wanted, side - b->high[axis]);
}

/* This tells by how much the two offsets together break the rule, after that shift if the load `may_shift`. */
static inline double pct_imbalance(const pct_balance *b, const pct_rules *rules, bool may_shift) {
    double excess = 0;
    for (int axis = 0; axis < 2; axis++) {
        const double shift = may_shift ? pct_balancing_shift(b, rules, axis) : 0;
        const double offset = pct_offset_of(b, rules, axis) + shift / (pct_side_along(rules, axis) - 2 * rules->rim);
        excess += fmax(fabs(offset) - rules->max_offset, 0);
    }
    return excess;
}

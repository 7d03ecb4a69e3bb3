/* What an actor tells the learner, apart from how it travels. */
#pragma once

#include "common/net/sample.h"
#include "common/net/states.h"

typedef struct {
    uint64_t episode;
    const int32_t *placements;
    int count; /* There are so many of those numbers. */
} pct_snapshot;

/* These are the rows of some states that follow each other. */
typedef struct {
    float *features[PCT_KINDS];
    float *per_leaf; /* These are a pointer's priors, or the probabilities that a value's scout should learn. */
} pct_state_rows;

/* These are some steps of one environment, and the states around them: one more than the steps. It borrows its arrays.
 */
typedef struct {
    pct_snapshot start;
    int steps;
    int32_t *counts[PCT_BOX]; /* These are the context nodes and the leaves of each state. Every state has one box. */
    pct_sample *samples;
    pct_state_rows before_steps, last;
    /* If it heads a shard of a message, this is the shard's block, its end, and the update that it was laid out for. */
    struct {
        float *block;
        int end;
        uint64_t update;
    } shard;
} pct_trajectory;

typedef PCT_ARRAY(pct_trajectory) pct_trajectories;

/* Counts the nodes of a kind in the states from `first` to before `end`. */
static inline int pct_rows_between(const pct_trajectory *t, int kind, int first, int end) {
    int rows = 0;
    for (int state = first; state < end; state++)
        rows += kind == PCT_BOX ? 1 : t->counts[kind][state];
    return rows;
}

/* Given the rows of a trajectory's states in one piece, this skips the first `states` of them. */
static inline pct_state_rows pct_rows_after(pct_state_rows rows, const pct_trajectory *t, int states,
                                            pct_widths widths) {
    for (int kind = 0; kind < PCT_KINDS; kind++)
        if (rows.features[kind])
            rows.features[kind] += pct_rows_between(t, kind, 0, states) * widths.of[kind];
    rows.per_leaf += pct_rows_between(t, PCT_LEAF, 0, states);
    return rows;
}

typedef struct {
    double observing, predicting, placing, working; /* These are in seconds. */
} pct_actor_costs;

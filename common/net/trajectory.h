/* What an actor tells the learner, apart from how it travels. proto/messages.proto explains the members. */
#pragma once

#include "common/net/states.h"

typedef struct {
    uint64_t episode;
    const int32_t *placements;
    int count; /* Of those numbers. */
} pct_snapshot;

/* Some steps of one environment, and the states around them: one more than the steps. It borrows its arrays. */
typedef struct {
    pct_snapshot start;
    int steps;
    int32_t *counts[PCT_KINDS];
    float *features[PCT_KINDS], *priors;
    int32_t *actions, *rivals, *final_boxes;
    float *log_probabilities, *rewards, *leads, *final_utilization;
    float *returns, *targets; /* A value has these, and then no rewards and no priors. */
} pct_trajectory;

typedef struct {
    double observing, predicting, placing, working; /* Seconds. */
} pct_actor_costs;

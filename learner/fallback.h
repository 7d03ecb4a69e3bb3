/* A policy can collapse for good: once every logit is saturated, no gradient leads back. So a run keeps its best
 * weights, and returns to them when it falls far below them or stops telling the leaves apart. */
#pragma once

#include "learner/acktr.h"

/* Plays a few episodes, always the same ones, with the given weights. A run from a trained model needs one. */
typedef struct {
    bool (*score)(double *utilization, const float *weights, void *context, pct_error *error);
    void *context;
} pct_judge;

/* Call it after each update, with its rollout, the number of episodes that ended and their total utilization. */
bool pct_fall_back_if_collapsed(pct_acktr *learner, const pct_judge *judge, const pct_trajectory *trajectories,
                                int episodes, double utilization, pct_error *error);

/* A policy can collapse for good: once every logit is saturated, no gradient leads back. So a run keeps its best
 * weights, and returns to them when it falls far below them. */
#pragma once

#include "learner/acktr.h"

/* Call it after each update, with the number of episodes that ended in it and the sum of their utilization. */
bool pct_fall_back_if_collapsed(pct_acktr *learner, int episodes, double utilization, pct_error *error);

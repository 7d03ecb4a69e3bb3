/* ACKTR makes actor-critic updates along the natural gradient, within a trust region. */
#pragma once

#include "common/net/folded.h"
#include "common/store/checkpoint.h"
#include "common/wire/link.h"
#include "learner/kfac.h"
#include "learner/shard.h"

typedef struct {
    pct_shard_costs shards; /* These are means over the threads, but for `operations`. */
    double decomposing, stepping;
} pct_learner_costs;

typedef struct {
    pct_sums sums;
    float *metrics;
} pct_group_sums;

typedef struct {
    pct_device *device;
    pct_link *link;        /* If set, its messages are kept moving during an update. */
    pct_checkpoint *state; /* It is borrowed. Its weights and counts are kept current, and its optimizer only by
                              pct_acktr_export. */
    pct_network network;
    pct_folding folding;
    float *memory, *staging;
    float *weights, *momentum, *direction; /* A pct_report lies just before the weights. */
    double *dots;
    pct_kfac kfac;
    PCT_ARRAY(pct_group_sums) groups; /* The first ends up with the total. */
    int sum_count;                    /* A group has so many floats. */
    PCT_ARRAY(pct_shard) shards;      /* Each thread has one. */
    pct_learner_costs costs;
} pct_acktr;

/* Starts from the checkpoint's weights and optimizer. Free the learner whether or not this fails, and do not move it.
 */
bool pct_acktr_start(pct_acktr *learner, pct_checkpoint *state, pct_device *device, int threads, pct_error *error);

/* This makes one update from one trajectory of each environment. `progress` runs from 0 to 1 over the run. An update
 * that is not finite is counted and changes nothing. If the device fails, the checkpoint in memory is as it was. */
bool pct_acktr_update(pct_acktr *learner, pct_report *report, const pct_trajectory *trajectories, double progress,
                      pct_error *error);

/* Goes on from the checkpoint's weights, with an optimizer that remembers nothing. */
bool pct_acktr_restart(pct_acktr *learner, pct_error *error);

bool pct_acktr_export(pct_acktr *learner, pct_error *error);
void pct_acktr_free(pct_acktr *learner);

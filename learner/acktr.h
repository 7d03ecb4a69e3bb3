/* ACKTR makes actor-critic updates along the natural gradient, within a trust region. */
#pragma once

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
    pct_network computed; /* The passes take this, which is the network folded if it can be. */
    float *folded;        /* Then they read these weights. */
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

#define PCT_STEADY_DAMPING 0.1

/* This tells whether a fresh optimizer was ever given trained weights. */
static inline bool pct_has_restarted(const pct_run *run) {
    return run->fallbacks > 0 || *run->initial_weights;
}

/* A fresh optimizer's first steps run off in directions that its factors have not seen yet, and the policy collapses.
 * So the damping is raised for a period after each restart. Over a second period it sinks back to the recipe's, because
 * a sudden drop causes collapses too. */
double pct_damping_of(const pct_model *model);

/* Weights that were trained with little damping collapse even so, while the factors know only a batch or two. So after
 * a restart, such a recipe first gathers factors for some updates, and does not move. */
enum { PCT_WATCHING_UPDATES = 100 };
bool pct_only_watches(const pct_model *model);

bool pct_acktr_export(pct_acktr *learner, pct_error *error);
void pct_acktr_free(pct_acktr *learner);

/* A shard is a few trajectories that go forward and backward together. On a CPU it is small enough to stay in the cache
 * from one pass to the next. On a GPU it is the whole batch. */
#pragma once

#include "common/net/trajectory.h"
#include "learner/backward.h"
#include "learner/device.h"

/* What all shards of an update share. */
typedef struct {
    pct_device *device;
    pct_net net;
    const pct_recipe *recipe;
    const pct_trajectory *trajectories; /* One for each environment, validated. */
    uint64_t seed, update;
    float entropy_bonus;
} pct_update_plan;

/* Whether an environment is in this update's Fisher pass. They take turns. */
bool pct_is_in_fisher_pass(const pct_update_plan *plan, int environment);

/* The shard's samples and nodes, as one block of memory, so that one copy takes them to a GPU. */
typedef struct {
    int32_t *contexts, *leaves;
    pct_sample *samples;
    float *priors, *targets, *features[PCT_KINDS];
} pct_shard_inputs;

typedef struct {
    double loading, forward, backward, fisher; /* Seconds. */
    double operations;                         /* Useful arithmetic: a multiply-add counts as two. */
} pct_shard_costs;

/* One thread's working memory. A zeroed one is ready. */
typedef struct {
    pct_extent capacity;
    float *staging, *memory;
    pct_activations activations;
    pct_gradients gradients;
    pct_output_gradients loss, fisher;
    pct_matrix metrics;
    pct_ints order; /* Its environments, those of the Fisher pass first. */
    pct_shard_costs costs;
} pct_shard;

/* Adds the part of the environments from `first` to before `end` to the sums and to PCT_METRICS metrics. */
bool pct_shard_run(pct_shard *shard, pct_sums sums, float *metrics, const pct_update_plan *plan, int first, int end);

void pct_shard_free(pct_shard *shard, pct_device *device);

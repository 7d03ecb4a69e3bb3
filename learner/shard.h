/* Takes a shard forward and backward. On a CPU it is small enough to stay in the cache from one pass to the next. On a
 * GPU it is the whole batch. */
#pragma once

#include "common/net/shard_layout.h"
#include "learner/backward.h"
#include "learner/device.h"

/* This holds what all shards of an update share. */
typedef struct {
    pct_device *device;
    pct_net net;
    pct_rollout rollout; /* It has every environment, and was validated. */
    uint64_t seed;
    float entropy_bonus;
    bool only_watches; /* Then the gradient stays zero. */
} pct_update_plan;

typedef struct {
    double loading, forward, backward, fisher; /* These are in seconds. */
    double operations;                         /* This counts useful arithmetic, with a multiply-add as two. */
} pct_shard_costs;

/* This is one thread's working memory. A zeroed one is ready. */
typedef struct {
    pct_extent capacity;
    float *staging, *memory;
    pct_activations activations;
    pct_gradients gradients;
    pct_output_gradients loss, fisher;
    pct_matrix metrics;
    pct_trajectories placed; /* These are the trajectories, as they lie in the inputs. */
    pct_shard_costs costs;
} pct_shard;

/* Adds a part of the plan's rollout to the sums and to PCT_METRICS metrics. */
bool pct_shard_run(pct_shard *shard, pct_sums sums, float *metrics, const pct_update_plan *plan,
                   const pct_rollout *part);

void pct_shard_free(pct_shard *shard, pct_device *device);

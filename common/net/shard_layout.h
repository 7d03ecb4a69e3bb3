/* A shard is a few trajectories that the learner takes forward and backward together, from one block of memory. Actors
 * send their trajectories in such blocks, so that a learner on a CPU computes on the message itself. */
#pragma once

#include "common/net/activations.h"
#include "common/net/trajectory.h"

/* These are the trajectories of one update, or an actor's share of them. */
typedef struct {
    const pct_recipe *recipe;
    const pct_network *network;
    uint64_t update;
    const pct_trajectory *trajectories;
    int first, end; /* These give the range of their environments. */
} pct_rollout;

typedef struct {
    int32_t *starts[PCT_BOX]; /* Each state's context nodes and leaves begin here. */
    pct_sample *samples;
    pct_state_rows rows;
} pct_shard_inputs;

static inline pct_rollout pct_part_of(pct_rollout rollout, int first, int end) {
    rollout.trajectories += first - rollout.first;
    rollout.first = first;
    rollout.end = end;
    return rollout;
}

/* Environments take turns in the Fisher pass. */
bool pct_is_in_fisher_pass(const pct_recipe *recipe, uint64_t update, int environment);

/* On a CPU, groups of environments are summed apart and then added in order. The groups depend on the recipe alone, so
 * the number of threads changes no bit. */
int pct_group_count(const pct_recipe *recipe);
int pct_group_start(const pct_recipe *recipe, int group);

/* Gives the shard that begins at environment `first`. It ends with its group, or where it would outgrow a CPU's cache.
 * It is empty at the end of the rollout. */
pct_rollout pct_shard_from(const pct_rollout *rollout, int first);

pct_extent pct_extent_of_shard(const pct_rollout *shard);
pct_shard_inputs pct_carve_shard_inputs(pct_carver *carver, pct_widths widths, pct_extent extent);

/* Writes the inputs' starts, and sets `placed` to the shard's trajectories as they lie there. Those of the Fisher pass
 * come first, so that the pass is over a prefix of the batch. Only the counts of the shard's trajectories are read. */
void pct_lay_out_shard(pct_trajectory *placed, const pct_shard_inputs *inputs, const pct_rollout *shard);

/* Copies the samples and the rows. */
void pct_copy_trajectory(const pct_trajectory *to, const pct_trajectory *from, pct_widths widths);

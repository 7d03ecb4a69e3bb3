/* This is the learner's loop: while it computes update k, the actors collect rollout k + 1 with the weights from before
 * it. */
#pragma once

#include "learner/acktr.h"
#include "learner/actor_pool.h"
#include "learner/fallback.h"
#include "learner/folder.h"

#include <stdatomic.h>

/* This says where the time of one start went, in seconds. */
typedef struct {
    int64_t steps;
    double elapsed;
    double waiting;   /* The learner waits for rollouts. In one process, this is when the actor works. */
    double unpacking; /* This includes validating. */
    double updating, saving;
    pct_learner_costs learner;
    pct_actor_costs actors; /* These are from the slowest in each round. */
    double bytes;           /* This is the size of the rollouts. */
} pct_training_costs;

typedef struct pct_training pct_training;

struct pct_training {
    pct_checkpoint *state;
    const pct_catalog *catalog;
    pct_actor_pool *pool;
    pct_device *device;
    pct_error no_gpu;   /* If not blank, why the device is not a GPU. */
    bool warms_up;      /* The costs leave out the first update, in which a GPU loads its kernels. */
    pct_folder *folder; /* If it is NULL, nothing is kept. */
    int threads;
    double checkpoint_seconds;
    const atomic_int *stop; /* Once set, the run checkpoints and ends. */
    pct_judge judge;
    bool (*on_update)(const pct_training *training, pct_error *error); /* It may be NULL. */
    void *listener;
    pct_training_costs costs;
};

/* Makes the state that a run starts from. Its model must have a problem, a recipe, widths and a seed; if it has no
 * weights, they are drawn. */
bool pct_training_prepare(pct_checkpoint *state);

/* Trains until the run's plan is met or someone asks to stop. */
bool pct_train(pct_training *training, pct_error *error);

/* All that a resume needs. docs/formats.md gives the layout. */
#pragma once

#include "common/store/model.h"

/* K-FAC's memory, the same for every back end. Each array holds one layer after another. */
typedef struct {
    pct_floats weights; /* Those that learn. The model's are their running mean. */
    pct_floats momentum;
    pct_floats factors, eigenvectors, eigenvalues; /* For each layer, those of A and then of G. */
    bool has_factors, has_basis;
} pct_optimizer_state;

/* What a collapsed run returns to. */
typedef struct {
    pct_floats weights; /* These are from the end of the best stretch of episodes. */
    double best;        /* That stretch had this mean utilization, less what has faded since. */
    double utilization; /* This is the sum over the current stretch. */
    int64_t episodes;   /* It has had so many. */
} pct_fallback;

typedef struct {
    pct_model model;
    pct_floats actor_weights; /* These are one update older, and collect the next rollout. */
    pct_doubles episodes;     /* Each environment is in this episode. */
    pct_ints box_counts;      /* It has placed so many boxes. */
    pct_ints placements;      /* These are the x, y and turn of each. */
    pct_optimizer_state optimizer;
    pct_fallback fallback;
    int version; /* This is the file's, even if that was too new to read. */
} pct_checkpoint;

/* Free the checkpoint whether or not this fails. */
bool pct_checkpoint_read(pct_checkpoint *checkpoint, const char *path, pct_error *error);
void pct_checkpoint_get(pct_h5 *file, pct_checkpoint *checkpoint);

/* Keeps the file that it replaces as `previous`, unless that is NULL. */
bool pct_checkpoint_write(const pct_checkpoint *checkpoint, const char *path, const char *previous, pct_error *error);

/* Gives every array but the placements its size for the model's recipe. New elements are 0. */
bool pct_checkpoint_resize(pct_checkpoint *checkpoint);

void pct_checkpoint_free(pct_checkpoint *checkpoint);

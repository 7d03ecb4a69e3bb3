/* K-FAC: each layer's Fisher matrix is taken to be A ⊗ G, the second moments of its inputs and its output derivatives.
 */
#pragma once

#include "learner/backward.h"
#include "learner/device.h"

/* The arrays are in the device's memory, laid out as in pct_optimizer_state. */
typedef struct {
    pct_device *device;
    const pct_network *network;
    float *factors;
    float *eigenvectors, *eigenvalues; /* The second follow the first in memory. */
    float *fresh;                      /* The next ones wait here, until they are known to be good. */
    float *rotated[2];                 /* Scratch, laid out like the weights. */
    int factor_count, eigenvalue_count;
} pct_kfac;

pct_kfac pct_kfac_carve(pct_carver *carver, pct_device *device, const pct_network *network);

/* Moves the running factors towards `sums` / `samples`, unless *guard is not finite. The first batch sets them. */
void pct_kfac_observe(pct_kfac *kfac, const float *sums, int samples, bool first, const double *guard);

/* On failure the old eigenbases stay. */
bool pct_kfac_decompose(pct_kfac *kfac);

/* direction = (A ⊗ G + damping)⁻¹ gradient, layer by layer. */
void pct_kfac_precondition(pct_kfac *kfac, float *direction, const float *gradient, float damping);

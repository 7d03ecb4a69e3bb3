/* The backward pass over a ragged batch, on any back end. */
#pragma once

#include "learner/gradients.h"

/* `batch` may be just the first states of the one that gave the activations. */
void pct_backward(pct_sums sums, pct_gradients *scratch, const pct_net *net, const pct_batch *batch,
                  const pct_activations *activations, pct_output_gradients outputs);

/* Turns the sums of a folded network's passes into those of its true layers, whose weights `net` has. The scratch is as
 * large as they are. */
void pct_unfold_sums(pct_sums sums, const pct_net *net, float *scratch);

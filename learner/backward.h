/* The backward pass over a ragged batch, on any back end. */
#pragma once

#include "learner/gradients.h"

/* `batch` may be just the first states of the one that gave the activations. */
void pct_backward(pct_sums sums, pct_gradients *scratch, const pct_net *net, const pct_batch *batch,
                  const pct_activations *activations, pct_output_gradients outputs);

/* The forward pass over a ragged batch, on any back end. */
#pragma once

#include "common/net/activations.h"

/* Leaves the policy in activations->pointer and the critic's estimates in activations->values. */
void pct_forward(pct_activations *activations, const pct_net *net, const pct_batch *batch);

/* The scout alone, which is also asked about candidates that are no leaves. */
void pct_run_scout(const pct_scouting *scouting, const pct_net *net, pct_matrix scout_features);

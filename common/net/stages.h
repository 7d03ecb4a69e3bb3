/* The stages that the networks' forward passes are made of. */
#pragma once

#include "common/net/forward.h"

/* Runs `rows` rows through a layer, if there is one. `product` gives the output, the input and how to finish. */
void pct_apply(const pct_evaluator *evaluator, int layer, int rows, pct_product product);

static inline pct_product pct_leaky(pct_matrix output, pct_matrix input) {
    return (pct_product){.c = output, .a = input, .finish = PCT_FINISH_RECTIFY, .slope = PCT_LEAKY_SLOPE};
}

typedef void pct_stage(pct_activations *activations, const pct_evaluator *evaluator, const pct_batch *batch);

/* From the features to nodes[0]; from there through the blocks; and from the last nodes to the outputs. */
pct_stage pct_embed, pct_attend, pct_point, pct_criticize;

pct_stage pct_forward_recurrent, pct_forward_convolutional, pct_forward_gaussian;

/* The variants' own matrices. The backward pass carves a second set for their derivatives. */
pct_recurrent_activations pct_recurrent_carve(pct_carver *carver, const pct_network *network, pct_extent capacity);
pct_convolutional_activations pct_convolutional_carve(pct_carver *carver, const pct_network *network,
                                                      pct_extent capacity);
pct_gaussian_activations pct_gaussian_carve(pct_carver *carver, pct_extent capacity);

/* The batch as the Gaussian policy's encoder sees it. */
pct_batch pct_without_leaves(const pct_batch *batch, const pct_gaussian_activations *activations);

/* The networks' forward passes are made of these stages. */
#pragma once

#include "common/net/activations.h"

/* Runs `rows` rows through a layer, if there is one. `product` gives the output, the input and how to finish. */
void pct_apply(const pct_net *net, int layer, int rows, pct_product product);

static inline void pct_multiply(const pct_net *net, pct_product product) {
    net->ops->products(net->ops, &product, 1);
}

static inline pct_matrix pct_weights_of(const pct_net *net, int layer) {
    return pct_layer_matrix(&net->network->layers[layer], net->weights);
}

static inline pct_product pct_leaky(pct_matrix output, pct_matrix input) {
    return (pct_product){.c = output, .a = input, .finish = PCT_FINISH_RECTIFY, .slope = PCT_LEAKY_SLOPE};
}

typedef void pct_stage(pct_activations *activations, const pct_net *net, const pct_batch *batch);

/* These lead from the features to nodes[0], from there through the blocks, and from the last nodes to the outputs. */
pct_stage pct_embed, pct_attend, pct_point, pct_criticize;

pct_stage pct_forward_folded, pct_forward_afterstate, pct_forward_recurrent, pct_forward_convolutional,
    pct_forward_gaussian;

/* This gives the inputs of the afterstate value's scout, which follow the score in a leaf's row. */
static inline pct_matrix pct_value_scout_input(const pct_batch *batch, const pct_network *network) {
    return pct_columns(pct_batch_features(batch, network, PCT_LEAF), 1, network->widths.of[PCT_LEAF] - 1);
}

/* This gives the batch as the Gaussian policy's encoder sees it. */
pct_batch pct_without_leaves(const pct_batch *batch, const pct_gaussian_activations *activations);

/* This file has a ragged batch, and the memory that a pass over it needs. */
#pragma once

#include "common/net/network.h"

/* This says how large a batch is, or may be. */
typedef struct {
    int rows[PCT_KINDS]; /* rows[PCT_BOX] is also the number of states. */
    int widest;          /* One state has at most so many nodes. */
} pct_extent;

static inline int pct_node_count(pct_extent extent) {
    return extent.rows[PCT_CONTEXT] + extent.rows[PCT_LEAF] + extent.rows[PCT_BOX];
}

/* Widens `capacity`, with room to spare, if it does not hold `needed`. It returns whether it changed. */
bool pct_extent_grow(pct_extent *capacity, pct_extent needed);

/* The pointers are in the back end's memory. */
typedef struct {
    pct_extent extent;
    pct_layout layout;
    float *features[PCT_KINDS];
    const float *priors;
} pct_batch;

/* Deals matrices out of one block of memory. With a NULL block it only adds up their sizes. */
typedef struct {
    float *block;
    size_t used;
} pct_carver;

/* Each row has room for one more column. The block must be filled with ones, so that this column holds the constant
 * input of a bias without anyone writing it. */
pct_matrix pct_carve(pct_carver *carver, int rows, int columns);
float *pct_carve_floats(pct_carver *carver, int count);
pct_matrix pct_carve_attention_weights(pct_carver *carver, pct_extent capacity);

typedef struct {
    pct_attention attention;
    pct_matrix attended, hidden;
} pct_block_activations;

typedef struct {
    pct_matrix hidden, scout_logits;
} pct_scouting;

/* These are the outputs of the afterstate value's hidden layers, but for the one that is pooled. */
typedef struct {
    pct_matrix platform, head[2], scout[2];
    pct_pool pool;
} pct_afterstate_activations;

typedef struct {
    pct_readout wide;
    pct_matrix queries; /* These are the pointer's, widened. */
} pct_folded_activations;

/* This is all that the backward pass needs. Rows are counted for the capacity; a pass uses the first ones. */
typedef struct {
    pct_matrix embedding_hidden[PCT_KINDS], embedded[PCT_KINDS];
    pct_matrix nodes[PCT_MOST_BLOCKS + 1]; /* These go into each block, and come out of the last. */
    pct_block_activations blocks[PCT_MOST_BLOCKS];
    pct_readout readout;
    pct_pointer pointer;
    pct_matrix critic_hidden, values;
    pct_scouting scouting; /* This is for the leaves. */
    pct_folded_activations folded;
    pct_afterstate_activations afterstate;
    pct_recurrent_activations recurrent;
    pct_convolutional_activations convolutional;
    pct_gaussian_activations gaussian;
} pct_activations;

pct_activations pct_activations_carve(pct_carver *carver, const pct_network *network, pct_extent capacity);

/* This is a network with its weights, on a back end. */
typedef struct {
    const pct_ops *ops;
    const pct_network *network;
    const float *weights;
} pct_net;

/* This gives the first `rows` of a layer's input, with the column of ones if the layer has a bias. */
static inline pct_matrix pct_layer_input(const pct_layer *layer, pct_matrix input, int rows) {
    return (pct_matrix){input.data, rows, layer->inputs, input.stride};
}

static inline pct_matrix pct_batch_features(const pct_batch *batch, const pct_network *network, int kind) {
    const int width = network->widths.of[kind];
    return (pct_matrix){batch->features[kind], batch->extent.rows[kind], width, width};
}

static inline pct_matrix pct_batch_scout_features(const pct_batch *batch, const pct_network *network) {
    const pct_matrix leaves = pct_batch_features(batch, network, PCT_LEAF);
    return pct_columns(leaves, leaves.columns - PCT_SCOUT_WIDTH, PCT_SCOUT_WIDTH);
}

/* This gives what stands for a whole state: the mean of its nodes, or the last of them if they were read in order. */
static inline pct_matrix pct_context_of(const pct_network *network, pct_matrix summary) {
    return pct_columns(summary, network->architecture == PCT_RECURRENT ? 0 : network->width, network->width);
}

/* These carve the other networks' own matrices. The backward pass carves a second set for their derivatives. */
pct_folded_activations pct_folded_carve(pct_carver *carver, const pct_network *network, pct_extent capacity);
pct_afterstate_activations pct_afterstate_carve(pct_carver *carver, const pct_network *network, pct_extent capacity);
pct_recurrent_activations pct_recurrent_carve(pct_carver *carver, const pct_network *network, pct_extent capacity);
pct_convolutional_activations pct_convolutional_carve(pct_carver *carver, const pct_network *network,
                                                      pct_extent capacity);
pct_gaussian_activations pct_gaussian_carve(pct_carver *carver, pct_extent capacity);

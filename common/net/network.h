/* This file lists the network's layers, and where each one lies in a flat array of parameters. */
#pragma once

#include "common/config/recipe.h"
#include "common/net/variants/variants.h"

enum { PCT_MOST_BLOCKS = 4, PCT_MOST_LAYERS = 2 * PCT_KINDS + 6 * PCT_MOST_BLOCKS + 6 };

/* With a scout, a leaf's row goes on past its closing 1 with this many columns. Only the scout reads them, and they
 * close with a 1 of their own. */
enum { PCT_SCOUT_WIDTH = 24 };

static inline int pct_scout_width(const pct_recipe *recipe, int kind) {
    return recipe->scout && kind == PCT_LEAF ? PCT_SCOUT_WIDTH : 0;
}

/* A layer is an [inputs, outputs] matrix. A bias is its last row, and meets a column of ones in the input. */
typedef struct {
    char name[24];
    int inputs, outputs;
    int offset, factor_offset, eigenvalue_offset; /* K-FAC keeps a square factor for the inputs and for the outputs. */
    bool biased;
    float gain; /* Scales the initial weights. */
} pct_layer;

/* The members below are indices into `layers`, or PCT_NO_LAYER where the input passes unchanged. */
enum { PCT_NO_LAYER = -1 };

typedef struct {
    int query, key, value, output, expand, contract;
} pct_block;

typedef struct {
    pct_architecture architecture;
    pct_widths widths;
    int embedding, width, hidden;
    int embed[PCT_KINDS][2];
    pct_block blocks[PCT_MOST_BLOCKS];
    int block_count;
    int pointer_query, pointer_key, critic_hidden, critic;
    int scout[3], scout_units; /* A pointer's scout has two layers or, with no units, none. A value's has three. */
    int head[3];               /* These are the afterstate value's layers after pooling. */
    /* These belong to the variants. */
    int cell, gaussian;
    int convolutions[PCT_MOST_CONVOLUTIONS], convolution_count, squeeze, summarize, heads[PCT_HEADS][2];

    pct_layer layers[PCT_MOST_LAYERS];
    int layer_count;
    int parameter_count, factor_count, eigenvalue_count; /* These count over all layers. */
} pct_network;

#define PCT_LEAKY_SLOPE 0.01F

pct_network pct_network_of(const pct_recipe *recipe, pct_widths widths);
/* This tells whether the weights of one would serve the other. */
bool pct_same_network(const pct_network *a, const pct_network *b);

void pct_network_initialize(float *weights, const pct_network *network, uint64_t seed);

/* This tells whether `large` differs at most by further input columns, hidden units, blocks and a scout. */
bool pct_network_can_grow(const pct_network *small, const pct_network *large);

/* Makes the initialized `weights` of `large` compute what `small` does: what is new has no say until it is trained. */
void pct_network_grow(float *weights, const pct_network *large, const float *old_weights, const pct_network *small);

/* This gives a layer's part of the weights, or of any array laid out like them. */
static inline pct_matrix pct_layer_matrix(const pct_layer *layer, const float *parameters) {
    return (pct_matrix){(float *)parameters + layer->offset, layer->inputs, layer->outputs, layer->outputs};
}

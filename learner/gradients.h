/* What a backward pass works in, and what it adds to. */
#pragma once

#include "common/net/forward.h"
#include "learner/formulas.h"

/* Derivatives by the activations. One set serves every block in turn. */
typedef struct {
    pct_matrix critic_hidden, scout_hidden, queries, keys;
    pct_readout readout; /* Its `nodes` carry the derivative down through the blocks. */
    pct_matrix hidden;
    pct_attention attention;
    pct_matrix embedded[PCT_KINDS], embedding_hidden[PCT_KINDS];
    pct_folded_activations folded;
    pct_afterstate_activations afterstate;
    pct_recurrent_activations recurrent;
    float *transposed_cell;
    pct_convolutional_activations convolutional;
    pct_gaussian_activations gaussian;
} pct_gradients;

pct_gradients pct_gradients_carve(pct_carver *carver, const pct_network *network, pct_extent capacity);

/* What the pass adds to, for each layer with inputs a and output derivatives g. A pass is given only one of them. */
typedef struct {
    float *gradient; /* Σ a gᵀ, laid out like the weights. */
    float *factors;  /* Σ a aᵀ and then Σ g gᵀ, layer after layer. */
} pct_sums;

/* Where a layer's two factors lie in an array of them. */
typedef struct {
    pct_matrix inputs, outputs;
} pct_factor_pair;

pct_factor_pair pct_factors_of(const pct_network *network, int layer, float *factors);

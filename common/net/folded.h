/* The paper's network has many linear layers in a row. Training on a CPU multiplies them together once for each update,
 * and so gets the same outputs, gradient and factors with less arithmetic.
 *
 * - Attention takes the nodes themselves as keys and values. Its query layer becomes query · keyᵀ, and its output layer
 *   becomes value · output.
 * - The block stops at its hidden layer, and leaves wide nodes: [attended, padding, hidden, 1]. A final node is a
 *   linear map of its wide one. So the mean is narrowed, and the pointer's query is widened, once for each state. */
#pragma once

#include "common/net/activations.h"

/* This is the memory of one folded network. A zeroed one is ready. */
typedef struct {
    pct_network network; /* It has the true one's layers, and the architecture PCT_FOLDED. */
    float *weights;      /* They are laid out like the true ones, and go on with the narrowing and the widening. */
} pct_folding;

/* Turns a net on the CPU into its folded form, if it has the paper's shape. It fails only for want of memory. */
bool pct_fold_net(pct_net *net, pct_folding *folding);
void pct_folding_free(pct_folding *folding);

/* The padding holds the 1 that follows the attended columns, and keeps the hidden ones aligned. */
enum { PCT_WIDE_PADDING = 8 };

static inline int pct_wide_width(const pct_network *network) {
    return network->width + PCT_WIDE_PADDING + network->hidden + 1;
}

static inline pct_matrix pct_attended_in(const pct_network *network, pct_matrix wide) {
    return pct_columns(wide, 0, network->width);
}

static inline pct_matrix pct_hidden_in(const pct_network *network, pct_matrix wide) {
    return pct_columns(wide, network->width + PCT_WIDE_PADDING, network->hidden);
}

static inline pct_matrix pct_mean_in(pct_readout wide) {
    return pct_columns(wide.summary, wide.nodes.columns, wide.nodes.columns);
}

/* This is [identity; zeros; contract], which turns a wide node into a final one. */
static inline pct_matrix pct_narrowing(const pct_network *network, const float *folded) {
    return (pct_matrix){(float *)folded + network->parameter_count, pct_wide_width(network), network->width,
                        network->width};
}

/* This is (narrowing · the pointer's key)ᵀ, which turns the pointer's query into one for wide leaves. */
static inline pct_matrix pct_widening(const pct_network *network, const float *folded) {
    const pct_matrix narrowing = pct_narrowing(network, folded);
    return (pct_matrix){pct_row(narrowing, narrowing.rows), narrowing.columns, narrowing.rows, narrowing.rows};
}

/* Its queries and keys are the wide ones. */
pct_pointer pct_folded_pointer(const pct_activations *activations);

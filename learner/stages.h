/* The stages that the networks' backward passes are made of. Each undoes its namesake in common/net/stages.h. */
#pragma once

#include "common/net/stages.h"
#include "learner/gradients.h"

typedef struct {
    const pct_net *net;
    const pct_batch *batch;
    const pct_activations *a;
    pct_gradients *d;
    pct_output_gradients outputs;
    pct_sums sums;
} pct_pass;

/* Goes back through a layer, if there is one: adds to its sums and, if `onward.c` is set, passes the derivative on to
 * its input. `onward` says how to finish that product. */
void pct_reverse(const pct_pass *pass, int layer, int rows, pct_matrix input, pct_matrix d_output, pct_product onward);

/* This adds the second moments of the rows to the upper half of `sum`. */
pct_product pct_added_square(pct_matrix sum, pct_matrix rows);

static inline pct_product pct_into(pct_matrix d_input) {
    return (pct_product){.c = d_input};
}

static inline pct_product pct_onto(pct_matrix d_input) {
    return (pct_product){.c = d_input, .addend = d_input};
}

static inline pct_product pct_through(pct_matrix d_hidden, pct_matrix hidden, float slope) {
    return (pct_product){.c = d_hidden, .gate = hidden, .finish = PCT_FINISH_GATE, .slope = slope};
}

/* Runs a product of no depth, which sets `c` to its addend or to zero, and then finishes it. */
void pct_finish_only(const pct_net *net, pct_product product);

typedef void pct_reverse_stage(const pct_pass *pass);

/* The critic goes first: it sets the summary's derivative, and the others add to it. */
pct_reverse_stage pct_reverse_criticize, pct_reverse_point, pct_reverse_attend, pct_reverse_embed;

pct_reverse_stage pct_reverse_folded, pct_reverse_afterstate, pct_reverse_recurrent, pct_reverse_convolutional,
    pct_reverse_gaussian;

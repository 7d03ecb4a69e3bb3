#include "learner/stages.h"

static pct_product added_outer(pct_matrix sum, pct_matrix left, pct_matrix right) {
    return (pct_product){.c = sum, .a = left, .b = right, .addend = sum, .transpose_a = true};
}

pct_product pct_added_square(pct_matrix sum, pct_matrix rows) {
    pct_product product = added_outer(sum, rows, rows);
    product.upper_half = true;
    return product;
}

void pct_reverse(const pct_pass *p, int index, int rows, pct_matrix input, pct_matrix d_output, pct_product onward) {
    if (index == PCT_NO_LAYER)
        return;
    const pct_net *e = p->net;
    const pct_layer *layer = &e->network->layers[index];
    input = pct_layer_input(layer, input, rows);
    d_output.rows = rows;
    pct_product list[4];
    int count = 0;
    if (p->sums.gradient)
        list[count++] = added_outer(pct_layer_matrix(layer, p->sums.gradient), input, d_output);
    if (p->sums.factors) {
        const pct_factor_pair factors = pct_factors_of(e->network, index, p->sums.factors);
        list[count++] = pct_added_square(factors.inputs, input);
        list[count++] = pct_added_square(factors.outputs, d_output);
    }
    if (onward.c.data) {
        onward.c.rows = rows;
        onward.a = d_output;
        onward.b = pct_rows(pct_weights_of(e, index), 0, layer->inputs - layer->biased);
        onward.transpose_b = true;
        list[count++] = onward;
    }
    e->ops->products(e->ops, list, count);
}

void pct_finish_only(const pct_net *net, pct_product product) {
    product.a = pct_columns(product.c, 0, 0);
    product.b = pct_rows(product.c, 0, 0);
    pct_multiply(net, product);
}

void pct_reverse_criticize(const pct_pass *p) {
    const pct_network *network = p->net->network;
    const pct_activations *a = p->a;
    const int states = p->batch->layout.states;
    const pct_matrix d_values = {p->outputs.values, states, 1, 1},
                     d_summary = pct_rows(p->d->readout.summary, 0, states);
    if (network->critic_hidden == PCT_NO_LAYER) {
        pct_finish_only(p->net, pct_into(d_summary)); /* The critic reads only half of it, so this clears the rest. */
        pct_reverse(p, network->critic, states, pct_context_of(network, a->readout.summary), d_values,
                    pct_into(pct_context_of(network, d_summary)));
    } else {
        pct_reverse(p, network->critic, states, a->critic_hidden, d_values,
                    pct_through(p->d->critic_hidden, a->critic_hidden, PCT_LEAKY_SLOPE));
        pct_reverse(p, network->critic_hidden, states, a->readout.summary, p->d->critic_hidden, pct_into(d_summary));
    }
}

void pct_reverse_point(const pct_pass *p) {
    const pct_network *network = p->net->network;
    const pct_ops *ops = p->net->ops;
    const pct_readout *readout = &p->a->readout;
    const pct_gradients *d = p->d;
    ops->point_backward(ops, p->batch->layout, &p->a->pointer, p->outputs.logits, d->queries, d->keys);
    pct_reverse(p, network->pointer_key, p->batch->extent.rows[PCT_LEAF], readout->leaves, d->keys,
                pct_into(d->readout.leaves));
    pct_reverse(p, network->pointer_query, p->batch->layout.states, pct_context_of(network, readout->summary),
                d->queries, pct_onto(pct_context_of(network, d->readout.summary)));
}

/* Both halves of a block are residual, so each just adds to the derivative that passes through. */
static void reverse_block(const pct_pass *p, int index) {
    const pct_block *block = &p->net->network->blocks[index];
    const pct_block_activations *b = &p->a->blocks[index];
    const pct_ops *ops = p->net->ops;
    const pct_gradients *d = p->d;
    const pct_matrix input = p->a->nodes[index], d_nodes = d->readout.nodes;
    const int rows = pct_node_count(p->batch->extent);
    pct_reverse(p, block->contract, rows, b->hidden, d_nodes, pct_through(d->hidden, b->hidden, 0));
    pct_reverse(p, block->expand, rows, b->attended, d->hidden, pct_onto(d_nodes));
    pct_reverse(p, block->output, rows, b->attention.mixed, d_nodes, pct_into(d->attention.mixed));
    ops->attend_backward(ops, p->batch->layout, &b->attention, &d->attention, block->key == PCT_NO_LAYER);
    pct_reverse(p, block->value, rows, input, d->attention.values, pct_onto(d_nodes));
    pct_reverse(p, block->key, rows, input, d->attention.keys, pct_onto(d_nodes));
    pct_reverse(p, block->query, rows, input, d->attention.queries, pct_onto(d_nodes));
}

void pct_reverse_attend(const pct_pass *p) {
    for (int i = p->net->network->block_count - 1; i >= 0; i--)
        reverse_block(p, i);
}

void pct_reverse_embed(const pct_pass *p) {
    const pct_network *network = p->net->network;
    const pct_activations *a = p->a;
    const pct_gradients *d = p->d;
    const pct_merge merge = {d->readout.nodes, {d->embedded[0], d->embedded[1], d->embedded[2]}};
    p->net->ops->merge_backward(p->net->ops, p->batch->layout, &merge);
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const int *layers = network->embed[kind], rows = p->batch->extent.rows[kind];
        pct_reverse(p, layers[1], rows, a->embedding_hidden[kind], d->embedded[kind],
                    pct_through(d->embedding_hidden[kind], a->embedding_hidden[kind], PCT_LEAKY_SLOPE));
        pct_reverse(p, layers[0], rows, pct_batch_features(p->batch, network, kind), d->embedding_hidden[kind],
                    (pct_product){0});
    }
}

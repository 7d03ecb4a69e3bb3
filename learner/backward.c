#include "learner/backward.h"

pct_gradients pct_gradients_carve(pct_carver *carver, const pct_network *network, pct_extent capacity) {
    const int width = network->width, nodes = pct_node_count(capacity);
    const int leaves = capacity.rows[PCT_LEAF], states = capacity.rows[PCT_BOX];
    const bool tied = network->pointer_key == PCT_NO_LAYER;
    pct_gradients d = {0};
    d.critic_hidden = pct_carve(carver, states, width);
    d.queries = pct_carve(carver, states, width);
    d.readout.summary = pct_carve(carver, states, 2 * width);
    d.readout.leaves = pct_carve(carver, leaves, width);
    d.readout.nodes = pct_carve(carver, nodes, width);
    d.keys = tied ? d.readout.leaves : pct_carve(carver, leaves, width);
    d.hidden = pct_carve(carver, nodes, network->hidden);
    d.attention.mixed = pct_carve(carver, nodes, width);
    d.attention.queries = pct_carve(carver, nodes, width);
    d.attention.keys = tied ? d.readout.nodes : pct_carve(carver, nodes, width);
    d.attention.values = tied ? d.readout.nodes : pct_carve(carver, nodes, width);
    d.attention.weights = pct_carve_attention_weights(carver, capacity);
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        d.embedded[kind] = pct_carve(carver, capacity.rows[kind], width);
        d.embedding_hidden[kind] = pct_carve(carver, capacity.rows[kind], network->embedding);
    }
    return d;
}

static int factors_before(const pct_network *network, int layer) {
    int count = 0;
    for (const pct_layer *l = network->layers; l < network->layers + layer; l++)
        count += l->inputs * l->inputs + l->outputs * l->outputs;
    return count;
}

int pct_factor_count(const pct_network *network) {
    return factors_before(network, network->layer_count);
}

pct_factor_pair pct_factors_of(const pct_network *network, int layer, float *factors) {
    const int inputs = network->layers[layer].inputs, outputs = network->layers[layer].outputs;
    float *start = factors + factors_before(network, layer);
    return (pct_factor_pair){{start, inputs, inputs, inputs}, {start + inputs * inputs, outputs, outputs, outputs}};
}

typedef struct {
    const pct_evaluator *evaluator;
    pct_sums sums;
} pass;

static pct_product added_outer(pct_matrix sum, pct_matrix left, pct_matrix right) {
    return (pct_product){.c = sum, .a = left, .b = right, .addend = sum, .transpose_a = true};
}

/* Goes back through a layer, if there is one: adds to its sums and, if `onward.c` is set, passes the derivative on to
 * its input. `onward` says how to finish that product. */
static void reverse(const pass *p, int index, int rows, pct_matrix input, pct_matrix d_output, pct_product onward) {
    if (index == PCT_NO_LAYER)
        return;
    const pct_evaluator *e = p->evaluator;
    const pct_layer *layer = &e->network->layers[index];
    input = pct_layer_input(layer, input, rows);
    d_output.rows = rows;
    pct_product list[4];
    int count = 0;
    if (p->sums.gradient)
        list[count++] = added_outer(pct_layer_matrix(layer, p->sums.gradient), input, d_output);
    if (p->sums.factors) {
        const pct_factor_pair factors = pct_factors_of(e->network, index, p->sums.factors);
        list[count++] = added_outer(factors.inputs, input, input);
        list[count++] = added_outer(factors.outputs, d_output, d_output);
    }
    if (onward.c.data) {
        onward.c.rows = rows;
        onward.a = d_output;
        onward.b = pct_rows(pct_layer_matrix(layer, e->weights), 0, layer->inputs - layer->biased);
        onward.transpose_b = true;
        list[count++] = onward;
    }
    e->ops->products(e->ops, list, count);
}

static pct_product into(pct_matrix d_input) {
    return (pct_product){.c = d_input};
}

static pct_product onto(pct_matrix d_input) {
    return (pct_product){.c = d_input, .addend = d_input};
}

static pct_product through(pct_matrix d_hidden, pct_matrix hidden, float slope) {
    return (pct_product){.c = d_hidden, .gate = hidden, .finish = PCT_FINISH_GATE, .slope = slope};
}

static void reverse_heads(const pass *p, pct_gradients *d, const pct_batch *batch, const pct_activations *a,
                          pct_output_gradients outputs) {
    const pct_network *network = p->evaluator->network;
    const pct_ops *ops = p->evaluator->ops;
    const int states = batch->layout.states;
    const pct_matrix context = pct_context_of(a->readout.summary), d_context = pct_context_of(d->readout.summary);
    const pct_matrix d_values = {outputs.values, states, 1, 1};
    if (network->critic_hidden == PCT_NO_LAYER) {
        /* Nothing reads the box's half of the summary: a product of no depth clears its derivative. */
        const pct_matrix d_box = {d->readout.summary.data, states, network->width, d->readout.summary.stride};
        ops->products(ops, &(pct_product){.c = d_box, .a = pct_columns(d_values, 0, 0), .b = pct_rows(context, 0, 0)},
                      1);
        reverse(p, network->critic, states, context, d_values, into(d_context));
    } else {
        reverse(p, network->critic, states, a->critic_hidden, d_values,
                through(d->critic_hidden, a->critic_hidden, PCT_LEAKY_SLOPE));
        reverse(p, network->critic_hidden, states, a->readout.summary, d->critic_hidden, into(d->readout.summary));
    }
    ops->point_backward(ops, batch->layout, &a->pointer, outputs.logits, d->queries, d->keys);
    reverse(p, network->pointer_key, batch->extent.rows[PCT_LEAF], a->readout.leaves, d->keys, into(d->readout.leaves));
    reverse(p, network->pointer_query, states, context, d->queries, onto(d_context));
    ops->read_out_backward(ops, batch->layout, &d->readout);
}

/* Both halves of a block are residual, so each just adds to the derivative that passes through. */
static void reverse_block(const pass *p, pct_gradients *d, const pct_batch *batch, const pct_activations *a,
                          int index) {
    const pct_block *block = &p->evaluator->network->blocks[index];
    const pct_block_activations *b = &a->blocks[index];
    const pct_ops *ops = p->evaluator->ops;
    const pct_matrix input = a->nodes[index], d_nodes = d->readout.nodes;
    const int rows = pct_node_count(batch->extent);
    reverse(p, block->contract, rows, b->hidden, d_nodes, through(d->hidden, b->hidden, 0));
    reverse(p, block->expand, rows, b->attended, d->hidden, onto(d_nodes));
    reverse(p, block->output, rows, b->attention.mixed, d_nodes, into(d->attention.mixed));
    ops->attend_backward(ops, batch->layout, &b->attention, &d->attention, block->key == PCT_NO_LAYER);
    reverse(p, block->value, rows, input, d->attention.values, onto(d_nodes));
    reverse(p, block->key, rows, input, d->attention.keys, onto(d_nodes));
    reverse(p, block->query, rows, input, d->attention.queries, onto(d_nodes));
}

static void reverse_embedding(const pass *p, pct_gradients *d, const pct_batch *batch, const pct_activations *a) {
    const pct_network *network = p->evaluator->network;
    const pct_merge merge = {d->readout.nodes, {d->embedded[0], d->embedded[1], d->embedded[2]}};
    p->evaluator->ops->merge_backward(p->evaluator->ops, batch->layout, &merge);
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const int *layers = network->embed[kind], rows = batch->extent.rows[kind];
        reverse(p, layers[1], rows, a->embedding_hidden[kind], d->embedded[kind],
                through(d->embedding_hidden[kind], a->embedding_hidden[kind], PCT_LEAKY_SLOPE));
        reverse(p, layers[0], rows, pct_batch_features(batch, network, kind), d->embedding_hidden[kind],
                (pct_product){0});
    }
}

void pct_backward(pct_sums sums, pct_gradients *scratch, const pct_evaluator *evaluator, const pct_batch *batch,
                  const pct_activations *activations, pct_output_gradients outputs) {
    const pass p = {evaluator, sums};
    reverse_heads(&p, scratch, batch, activations, outputs);
    for (int i = evaluator->network->block_count - 1; i >= 0; i--)
        reverse_block(&p, scratch, batch, activations, i);
    reverse_embedding(&p, scratch, batch, activations);
}

/* The backward pass of a folded network, which common/net/folded.h describes. */
#include "common/net/folded.h"

#include "learner/stages.h"

static const pct_product no_further = {0};

/* Takes the derivatives by the outputs back to the wide nodes. */
static void reverse_readout(const pct_pass *p) {
    const pct_net *e = p->net;
    const pct_network *network = e->network;
    const pct_folded_activations *d = &p->d->folded;
    const int states = p->batch->layout.states;
    const pct_pointer pointer = pct_folded_pointer(p->a);
    const pct_matrix d_context = pct_context_of(network, p->d->readout.summary);
    pct_reverse_criticize(p);
    e->ops->point_backward(e->ops, p->batch->layout, &pointer, p->outputs.logits, d->queries, d->wide.leaves);
    pct_multiply(e, (pct_product){.c = pct_rows(p->d->queries, 0, states),
                                  .a = d->queries,
                                  .b = pct_widening(network, e->weights),
                                  .transpose_b = true});
    pct_reverse(p, network->pointer_query, states, pct_context_of(network, p->a->readout.summary), p->d->queries,
                pct_onto(d_context));
    /* Nothing reads the box's half of the summary. */
    memset(d->wide.summary.data, 0, (size_t)states * d->wide.summary.stride * sizeof(float));
    pct_multiply(e, (pct_product){.c = pct_rows(pct_mean_in(d->wide), 0, states),
                                  .a = d_context,
                                  .b = pct_narrowing(network, e->weights),
                                  .transpose_b = true});
    e->ops->read_out_backward(e->ops, p->batch->layout, &d->wide);
}

/* The derivative by a final node is a share of the context's, plus a multiple of the widened query. So the two layers
 * that the forward pass skipped get their gradients from a row or two for each state. The derivative by the wide query
 * is the sum of the wide leaves, each times its multiple. */
static void add_skipped_gradients(const pct_pass *p) {
    const pct_network *network = p->net->network;
    const pct_folded_activations *a = &p->a->folded;
    const int states = p->batch->layout.states, contract = network->blocks->contract;
    const pct_matrix wide_sum = p->d->folded.queries, sum = pct_rows(p->d->queries, 0, states);
    pct_reverse(p, contract, states, pct_hidden_in(network, pct_mean_in(a->wide)),
                pct_context_of(network, p->d->readout.summary), no_further);
    pct_reverse(p, contract, states, pct_hidden_in(network, wide_sum), pct_attended_in(network, a->queries),
                no_further);
    pct_multiply(p->net, (pct_product){.c = sum, .a = wide_sum, .b = pct_narrowing(network, p->net->weights)});
    pct_reverse(p, network->pointer_key, states, sum, p->a->pointer.queries, no_further);
}

/* Their factors need every row. */
static void add_skipped_factors(const pct_pass *p) {
    const pct_net *e = p->net;
    const pct_network *network = e->network;
    const pct_readout *wide = &p->a->folded.wide;
    const int leaves = p->batch->extent.rows[PCT_LEAF], contract = network->blocks->contract;
    /* The final leaves stand in for the keys, whose own derivative does not depend on them. */
    pct_pointer pointer = p->a->pointer;
    pointer.keys = p->d->readout.leaves;
    pct_apply(e, contract, leaves,
              (pct_product){.c = pointer.keys, .a = pct_hidden_in(network, wide->leaves), .addend = wide->leaves});
    e->ops->point_backward(e->ops, p->batch->layout, &pointer, p->outputs.logits, p->d->queries, p->d->keys);
    pct_reverse(p, network->pointer_key, leaves, pointer.keys, p->d->keys, no_further);
    pct_reverse(p, contract, pct_node_count(p->batch->extent), pct_hidden_in(network, wide->nodes),
                pct_attended_in(network, p->d->folded.wide.nodes), no_further);
}

/* Adds the second moments of weights · rows, taken within each state, to the factor of a layer's outputs. */
static void add_mixed_factor(const pct_pass *p, int layer, pct_matrix weights, pct_matrix rows) {
    const pct_matrix mixed = pct_rows(p->d->attention.keys, 0, pct_node_count(p->batch->extent));
    for (int state = 0; state < p->batch->layout.states; state++) {
        const pct_span nodes = pct_nodes_of(p->batch->layout, state);
        pct_multiply(p->net,
                     (pct_product){.c = pct_rows(mixed, nodes.first, nodes.count),
                                   .a = pct_columns(pct_rows(weights, nodes.first, nodes.count), 0, nodes.count),
                                   .b = pct_rows(rows, nodes.first, nodes.count)});
    }
    pct_multiply(p->net, pct_added_square(pct_factors_of(p->net->network, layer, p->sums.factors).outputs, mixed));
}

static void reverse_from_wide_nodes(const pct_pass *p) {
    const pct_network *network = p->net->network;
    const pct_block *block = network->blocks;
    const int rows = pct_node_count(p->batch->extent);
    const pct_matrix wide = p->a->folded.wide.nodes, d_wide = pct_rows(p->d->folded.wide.nodes, 0, rows);
    const pct_matrix d_hidden = pct_hidden_in(network, d_wide), d_attended = p->d->readout.nodes;
    pct_finish_only(p->net, (pct_product){.c = d_hidden,
                                          .addend = d_hidden,
                                          .gate = pct_hidden_in(network, wide),
                                          .finish = PCT_FINISH_GATE});
    pct_reverse(p, block->expand, rows, pct_attended_in(network, wide), d_hidden,
                (pct_product){.c = d_attended, .addend = d_wide});

    const pct_attention *attention = &p->a->blocks->attention;
    pct_attention d = p->d->attention;
    d.keys = d.values = d_attended;
    pct_reverse(p, block->output, rows, attention->mixed, d_attended, pct_into(d.mixed));
    /* The derivatives by the true values and keys lie one linear map from these two mixtures. */
    if (p->sums.factors)
        add_mixed_factor(p, block->value, attention->weights, d_attended);
    p->net->ops->attend_backward(p->net->ops, p->batch->layout, attention, &d, true);
    if (p->sums.factors)
        add_mixed_factor(p, block->key, d.weights, p->a->nodes[0]);
    pct_reverse(p, block->query, rows, p->a->nodes[0], d.queries, pct_onto(d_attended));
}

void pct_reverse_folded(const pct_pass *p) {
    reverse_readout(p);
    if (p->sums.gradient)
        add_skipped_gradients(p);
    else
        add_skipped_factors(p);
    reverse_from_wide_nodes(p);
    pct_reverse_embed(p);
}

/* factor = mapᵀ · factor · map, or map · factor · mapᵀ if `transposed`. Only the factor's upper half is read. */
static void carry_factor(const pct_net *net, pct_matrix factor, pct_matrix map, bool transposed, float *scratch) {
    const pct_matrix half = {scratch, factor.rows, factor.columns, factor.columns};
    for (int i = 0; i < factor.rows; i++)
        for (int j = 0; j < i; j++)
            pct_row(factor, i)[j] = pct_row(factor, j)[i];
    pct_multiply(net, (pct_product){.c = half, .a = factor, .b = map, .transpose_b = transposed});
    pct_multiply(net, (pct_product){.c = factor, .a = map, .b = half, .transpose_a = !transposed});
}

static void unfold_factors(float *factors, const pct_net *net, float *scratch) {
    const pct_block *block = net->network->blocks;
    const pct_factor_pair query = pct_factors_of(net->network, block->query, factors),
                          key = pct_factors_of(net->network, block->key, factors),
                          value = pct_factors_of(net->network, block->value, factors),
                          output = pct_factors_of(net->network, block->output, factors);
    const size_t size = (size_t)query.inputs.rows * query.inputs.columns * sizeof *factors;
    memcpy(key.inputs.data, query.inputs.data, size);
    memcpy(value.inputs.data, query.inputs.data, size);
    carry_factor(net, query.outputs, pct_weights_of(net, block->key), false, scratch);
    carry_factor(net, key.outputs, pct_weights_of(net, block->query), false, scratch);
    carry_factor(net, value.outputs, pct_weights_of(net, block->output), true, scratch);
    carry_factor(net, output.inputs, pct_weights_of(net, block->value), false, scratch);
}

static void unfold_gradient(float *gradient, const pct_net *net, float *scratch) {
    const pct_block *block = net->network->blocks;
    const pct_layer *layers = net->network->layers;
    memcpy(scratch, gradient, net->network->parameter_count * sizeof *scratch);
    const pct_matrix d_query = pct_layer_matrix(&layers[block->query], scratch),
                     d_output = pct_layer_matrix(&layers[block->output], scratch);
    const pct_product products[] = {
        {.c = pct_layer_matrix(&layers[block->query], gradient), .a = d_query, .b = pct_weights_of(net, block->key)},
        {.c = pct_layer_matrix(&layers[block->key], gradient),
         .a = d_query,
         .b = pct_weights_of(net, block->query),
         .transpose_a = true},
        {.c = pct_layer_matrix(&layers[block->value], gradient),
         .a = d_output,
         .b = pct_weights_of(net, block->output),
         .transpose_b = true},
        {.c = pct_layer_matrix(&layers[block->output], gradient),
         .a = pct_weights_of(net, block->value),
         .b = d_output,
         .transpose_a = true}};
    net->ops->products(net->ops, products, PCT_COUNT(products));
}

void pct_unfold_sums(pct_sums sums, const pct_net *net, float *scratch) {
    unfold_gradient(sums.gradient, net, scratch);
    unfold_factors(sums.factors, net, scratch);
}

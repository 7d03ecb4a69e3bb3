#include "common/net/folded.h"

#include "common/net/predictor.h"
#include "common/net/stages.h"

static bool has_papers_shape(const pct_network *network) {
    return network->architecture == PCT_ATTENTION && network->block_count == 1 &&
           network->pointer_key != PCT_NO_LAYER && network->critic_hidden == PCT_NO_LAYER && !network->scout_units;
}

static void fold_weights(float *folded, const pct_net *net) {
    const pct_network *network = net->network;
    const pct_block *block = network->blocks;
    const pct_matrix narrowing = pct_narrowing(network, folded), contract = pct_weights_of(net, block->contract);
    memcpy(folded, net->weights, network->parameter_count * sizeof *folded);
    memset(narrowing.data, 0, (size_t)narrowing.rows * narrowing.columns * sizeof *folded);
    for (int i = 0; i < network->width; i++)
        pct_row(narrowing, i)[i] = 1;
    memcpy(pct_row(narrowing, narrowing.rows - contract.rows), contract.data,
           (size_t)contract.rows * contract.columns * sizeof *folded);
    const pct_product products[] = {{.c = pct_layer_matrix(&network->layers[block->query], folded),
                                     .a = pct_weights_of(net, block->query),
                                     .b = pct_weights_of(net, block->key),
                                     .transpose_b = true},
                                    {.c = pct_layer_matrix(&network->layers[block->output], folded),
                                     .a = pct_weights_of(net, block->value),
                                     .b = pct_weights_of(net, block->output)},
                                    {.c = pct_widening(network, folded),
                                     .a = pct_weights_of(net, network->pointer_key),
                                     .b = narrowing,
                                     .transpose_a = true,
                                     .transpose_b = true}};
    net->ops->products(net->ops, products, PCT_COUNT(products));
}

bool pct_fold_net(pct_net *net, pct_folding *folding) {
    const pct_network *network = net->network;
    if (!has_papers_shape(network))
        return true;
    const int count = network->parameter_count + 2 * network->width * pct_wide_width(network);
    PCT_TRY(folding->weights || (folding->weights = pct_allocate_floats(count, 0)));
    fold_weights(folding->weights, net);
    folding->network = *network;
    folding->network.architecture = PCT_FOLDED;
    *net = (pct_net){net->ops, &folding->network, folding->weights};
    return true;
}

void pct_folding_free(pct_folding *folding) {
    free(folding->weights);
}

pct_folded_activations pct_folded_carve(pct_carver *carver, const pct_network *network, pct_extent capacity) {
    const int width = pct_wide_width(network), states = capacity.rows[PCT_BOX];
    pct_folded_activations f;
    f.wide.nodes = pct_carve(carver, pct_node_count(capacity), width);
    f.wide.leaves = pct_carve(carver, capacity.rows[PCT_LEAF], width);
    f.wide.summary = pct_carve(carver, states, 2 * width);
    f.queries = pct_carve(carver, states, width);
    return f;
}

pct_pointer pct_folded_pointer(const pct_activations *a) {
    pct_pointer pointer = a->pointer;
    pointer.queries = a->folded.queries;
    pointer.keys = a->folded.wide.leaves;
    return pointer;
}

static void run_to_wide_nodes(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    const pct_block *block = e->network->blocks;
    const pct_attention *attention = &a->blocks->attention;
    const pct_matrix attended = pct_attended_in(e->network, a->folded.wide.nodes),
                     hidden = pct_hidden_in(e->network, a->folded.wide.nodes);
    const int rows = pct_node_count(batch->extent);
    pct_apply(e, block->query, rows, (pct_product){.c = attention->queries, .a = a->nodes[0]});
    e->ops->attend(e->ops, batch->layout, attention);
    pct_apply(e, block->output, rows, (pct_product){.c = attended, .a = attention->mixed, .addend = a->nodes[0]});
    pct_apply(e, block->expand, rows, (pct_product){.c = hidden, .a = attended, .finish = PCT_FINISH_RECTIFY});
}

void pct_forward_folded(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    const pct_network *network = e->network;
    const int states = batch->layout.states;
    const pct_matrix context = pct_rows(pct_context_of(network, a->readout.summary), 0, states);
    pct_embed(a, e, batch);
    run_to_wide_nodes(a, e, batch);
    e->ops->read_out(e->ops, batch->layout, &a->folded.wide);
    pct_multiply(
        e, (pct_product){.c = context, .a = pct_mean_in(a->folded.wide), .b = pct_narrowing(network, e->weights)});
    pct_apply(e, network->pointer_query, states, (pct_product){.c = a->pointer.queries, .a = context});
    pct_multiply(e, (pct_product){.c = pct_rows(a->folded.queries, 0, states),
                                  .a = a->pointer.queries,
                                  .b = pct_widening(network, e->weights)});
    a->pointer.priors = batch->priors;
    const pct_pointer pointer = pct_folded_pointer(a);
    e->ops->point(e->ops, batch->layout, &pointer);
    pct_criticize(a, e, batch);
}

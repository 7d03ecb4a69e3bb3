#include "common/net/stages.h"

void pct_apply(const pct_net *e, int layer_index, int rows, pct_product product) {
    if (layer_index == PCT_NO_LAYER)
        return;
    const pct_layer *layer = &e->network->layers[layer_index];
    product.c.rows = rows;
    product.a = pct_layer_input(layer, product.a, rows);
    product.b = pct_weights_of(e, layer_index);
    pct_multiply(e, product);
}

void pct_embed(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    pct_merge merge = {.nodes = a->nodes[0]};
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const int *layers = e->network->embed[kind], rows = batch->extent.rows[kind];
        pct_apply(e, layers[0], rows,
                  pct_leaky(a->embedding_hidden[kind], pct_batch_features(batch, e->network, kind)));
        pct_apply(e, layers[1], rows, (pct_product){.c = a->embedded[kind], .a = a->embedding_hidden[kind]});
        merge.kinds[kind] = a->embedded[kind];
    }
    e->ops->merge(e->ops, batch->layout, &merge);
}

static void run_block(pct_activations *a, const pct_net *e, const pct_batch *batch, int index) {
    const pct_block *block = &e->network->blocks[index];
    const pct_block_activations *b = &a->blocks[index];
    const pct_matrix input = a->nodes[index];
    const int rows = pct_node_count(batch->extent);
    pct_apply(e, block->query, rows, (pct_product){.c = b->attention.queries, .a = input});
    pct_apply(e, block->key, rows, (pct_product){.c = b->attention.keys, .a = input});
    pct_apply(e, block->value, rows, (pct_product){.c = b->attention.values, .a = input});
    e->ops->attend(e->ops, batch->layout, &b->attention);
    pct_apply(e, block->output, rows, (pct_product){.c = b->attended, .a = b->attention.mixed, .addend = input});
    pct_apply(e, block->expand, rows, (pct_product){.c = b->hidden, .a = b->attended, .finish = PCT_FINISH_RECTIFY});
    pct_apply(e, block->contract, rows, (pct_product){.c = a->nodes[index + 1], .a = b->hidden, .addend = b->attended});
}

void pct_attend(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    for (int i = 0; i < e->network->block_count; i++)
        run_block(a, e, batch, i);
}

void pct_point(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    pct_apply(e, e->network->pointer_query, batch->layout.states,
              (pct_product){.c = a->pointer.queries, .a = pct_context_of(e->network, a->readout.summary)});
    pct_apply(e, e->network->pointer_key, batch->extent.rows[PCT_LEAF],
              (pct_product){.c = a->pointer.keys, .a = a->readout.leaves});
    a->pointer.priors = batch->priors;
    e->ops->point(e->ops, batch->layout, &a->pointer);
}

void pct_criticize(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    const pct_network *network = e->network;
    const int states = batch->layout.states;
    pct_apply(e, network->critic_hidden, states, pct_leaky(a->critic_hidden, a->readout.summary));
    const pct_matrix input =
        network->critic_hidden == PCT_NO_LAYER ? pct_context_of(network, a->readout.summary) : a->critic_hidden;
    pct_apply(e, network->critic, states, (pct_product){.c = a->values, .a = input});
}

#include "common/net/stages.h"

static int round_up(int value, int multiple) {
    return (value + multiple - 1) / multiple * multiple;
}

static bool grow(int *capacity, int needed) {
    if (needed <= *capacity)
        return false;
    *capacity = needed + needed / 4;
    return true;
}

bool pct_extent_grow(pct_extent *capacity, pct_extent needed) {
    bool grown = needed.widest > capacity->widest;
    if (grown)
        capacity->widest = round_up(needed.widest, PCT_ATTENTION_PADDING);
    for (int kind = 0; kind < PCT_KINDS; kind++)
        grown |= grow(&capacity->rows[kind], needed.rows[kind]);
    return grown;
}

static pct_matrix carve_strided(pct_carver *carver, int rows, int columns, int stride) {
    const pct_matrix matrix = {carver->block ? carver->block + carver->used : NULL, rows, columns, stride};
    carver->used += ((size_t)rows * stride + 15) / 16 * 16; /* Each starts on a cache line. */
    return matrix;
}

pct_matrix pct_carve(pct_carver *carver, int rows, int columns) {
    return carve_strided(carver, rows, columns, round_up(columns + 1, 8));
}

float *pct_carve_floats(pct_carver *carver, int count) {
    return carve_strided(carver, 1, count, count).data;
}

pct_matrix pct_carve_attention_weights(pct_carver *carver, pct_extent capacity) {
    return carve_strided(carver, pct_node_count(capacity), capacity.widest,
                         round_up(capacity.widest, PCT_ATTENTION_PADDING));
}

/* The output of a layer that may be absent. */
static pct_matrix carve_unless_tied(pct_carver *carver, int layer, pct_matrix input) {
    return layer == PCT_NO_LAYER ? input : pct_carve(carver, input.rows, input.columns);
}

pct_activations pct_activations_carve(pct_carver *carver, const pct_network *network, pct_extent capacity) {
    const int width = network->width, nodes = pct_node_count(capacity);
    const int leaves = capacity.rows[PCT_LEAF], states = capacity.rows[PCT_BOX];
    pct_activations a = {0};
    a.pointer.probabilities = pct_carve_floats(carver, leaves);
    a.pointer.log_probabilities = pct_carve_floats(carver, leaves);
    a.values = carve_strided(carver, states, 1, 1);
    if (network->architecture == PCT_CONVOLUTIONAL) {
        a.convolutional = pct_convolutional_carve(carver, network, capacity);
        return a;
    }
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        a.embedding_hidden[kind] = pct_carve(carver, capacity.rows[kind], network->embedding);
        a.embedded[kind] = pct_carve(carver, capacity.rows[kind], width);
    }
    a.nodes[0] = pct_carve(carver, nodes, width);
    for (int i = 0; i < network->block_count; i++) {
        pct_attention *attention = &a.blocks[i].attention;
        attention->queries = pct_carve(carver, nodes, width);
        attention->keys = carve_unless_tied(carver, network->blocks[i].key, a.nodes[i]);
        attention->values = carve_unless_tied(carver, network->blocks[i].value, a.nodes[i]);
        attention->weights = pct_carve_attention_weights(carver, capacity);
        attention->mixed = pct_carve(carver, nodes, width);
        a.blocks[i].attended = pct_carve(carver, nodes, width);
        a.blocks[i].hidden = pct_carve(carver, nodes, network->hidden);
        a.nodes[i + 1] = pct_carve(carver, nodes, width);
    }
    a.readout.nodes = a.nodes[network->block_count];
    a.readout.summary = pct_carve(carver, states, 2 * width);
    a.readout.leaves = pct_carve(carver, leaves, width);
    a.pointer.queries = pct_carve(carver, states, width);
    a.pointer.keys = carve_unless_tied(carver, network->pointer_key, a.readout.leaves);
    a.pointer.squashed = pct_carve_floats(carver, leaves);
    a.critic_hidden = pct_carve(carver, states, width);
    if (network->scout_units)
        a.scouting =
            (pct_scouting){pct_carve(carver, leaves, network->scout_units), carve_strided(carver, leaves, 1, 1)};
    if (network->architecture == PCT_GAUSSIAN)
        a.gaussian = pct_gaussian_carve(carver, capacity);
    if (network->architecture == PCT_RECURRENT) {
        a.recurrent = pct_recurrent_carve(carver, network, capacity);
        a.readout.nodes = a.nodes[1] = pct_carve(carver, nodes, width);
    }
    return a;
}

void pct_apply(const pct_evaluator *e, int layer_index, int rows, pct_product product) {
    if (layer_index == PCT_NO_LAYER)
        return;
    const pct_layer *layer = &e->network->layers[layer_index];
    product.c.rows = rows;
    product.a = pct_layer_input(layer, product.a, rows);
    product.b = pct_layer_matrix(layer, e->weights);
    e->ops->products(e->ops, &product, 1);
}

void pct_embed(pct_activations *a, const pct_evaluator *e, const pct_batch *batch) {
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

static void run_block(pct_activations *a, const pct_evaluator *e, const pct_batch *batch, int index) {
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

void pct_attend(pct_activations *a, const pct_evaluator *e, const pct_batch *batch) {
    for (int i = 0; i < e->network->block_count; i++)
        run_block(a, e, batch, i);
}

void pct_point(pct_activations *a, const pct_evaluator *e, const pct_batch *batch) {
    pct_apply(e, e->network->pointer_query, batch->layout.states,
              (pct_product){.c = a->pointer.queries, .a = pct_context_of(e->network, a->readout.summary)});
    pct_apply(e, e->network->pointer_key, batch->extent.rows[PCT_LEAF],
              (pct_product){.c = a->pointer.keys, .a = a->readout.leaves});
    a->pointer.priors = batch->priors;
    e->ops->point(e->ops, batch->layout, &a->pointer);
}

void pct_criticize(pct_activations *a, const pct_evaluator *e, const pct_batch *batch) {
    const pct_network *network = e->network;
    const int states = batch->layout.states;
    pct_apply(e, network->critic_hidden, states, pct_leaky(a->critic_hidden, a->readout.summary));
    const pct_matrix input =
        network->critic_hidden == PCT_NO_LAYER ? pct_context_of(network, a->readout.summary) : a->critic_hidden;
    pct_apply(e, network->critic, states, (pct_product){.c = a->values, .a = input});
}

void pct_advise(const pct_scouting *s, const pct_evaluator *e, pct_matrix glances) {
    pct_apply(e, e->network->scout[0], glances.rows, pct_leaky(s->hidden, glances));
    pct_apply(e, e->network->scout[1], glances.rows, (pct_product){.c = s->advice, .a = s->hidden});
}

static void forward_attention(pct_activations *a, const pct_evaluator *e, const pct_batch *batch) {
    pct_embed(a, e, batch);
    pct_attend(a, e, batch);
    e->ops->read_out(e->ops, batch->layout, &a->readout);
    pct_point(a, e, batch);
    pct_criticize(a, e, batch);
    if (e->network->scout_units)
        pct_advise(&a->scouting, e, pct_batch_glances(batch, e->network));
}

void pct_forward(pct_activations *a, const pct_evaluator *e, const pct_batch *batch) {
    static pct_stage *const passes[] = {[PCT_ATTENTION] = forward_attention,
                                        [PCT_RECURRENT] = pct_forward_recurrent,
                                        [PCT_CONVOLUTIONAL] = pct_forward_convolutional,
                                        [PCT_GAUSSIAN] = pct_forward_gaussian};
    passes[e->network->architecture](a, e, batch);
}

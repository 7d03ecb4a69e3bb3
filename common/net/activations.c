#include "common/net/activations.h"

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
    if (network->architecture == PCT_AFTERSTATE) {
        a.afterstate = pct_afterstate_carve(carver, network, capacity);
        a.scouting.scout_logits = carve_strided(carver, leaves, 1, 1);
        return a;
    }
    if (network->architecture == PCT_CONVOLUTIONAL) {
        a.convolutional = pct_convolutional_carve(carver, network, capacity);
        return a;
    }
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        a.embedding_hidden[kind] = pct_carve(carver, capacity.rows[kind], network->embedding);
        a.embedded[kind] = pct_carve(carver, capacity.rows[kind], width);
    }
    a.nodes[0] = pct_carve(carver, nodes, width);
    const bool folded = network->architecture == PCT_FOLDED;
    for (int i = 0; i < network->block_count; i++) {
        pct_attention *attention = &a.blocks[i].attention;
        attention->queries = pct_carve(carver, nodes, width);
        attention->keys = folded ? a.nodes[i] : carve_unless_tied(carver, network->blocks[i].key, a.nodes[i]);
        attention->values = folded ? a.nodes[i] : carve_unless_tied(carver, network->blocks[i].value, a.nodes[i]);
        attention->weights = pct_carve_attention_weights(carver, capacity);
        attention->mixed = pct_carve(carver, nodes, width);
        if (folded) /* It goes on in its wide nodes. */
            break;
        a.blocks[i].attended = pct_carve(carver, nodes, width);
        a.blocks[i].hidden = pct_carve(carver, nodes, network->hidden);
        a.nodes[i + 1] = pct_carve(carver, nodes, width);
    }
    a.readout.nodes = a.nodes[network->block_count];
    a.readout.summary = pct_carve(carver, states, 2 * width);
    a.readout.leaves = pct_carve(carver, leaves, width);
    a.pointer.queries = pct_carve(carver, states, width);
    a.pointer.keys = carve_unless_tied(carver, network->pointer_key, a.readout.leaves);
    a.pointer.width = width;
    a.pointer.squashed = pct_carve_floats(carver, leaves);
    a.critic_hidden = pct_carve(carver, states, width);
    if (network->scout_units)
        a.scouting =
            (pct_scouting){pct_carve(carver, leaves, network->scout_units), carve_strided(carver, leaves, 1, 1)};
    if (folded)
        a.folded = pct_folded_carve(carver, network, capacity);
    if (network->architecture == PCT_GAUSSIAN)
        a.gaussian = pct_gaussian_carve(carver, capacity);
    if (network->architecture == PCT_RECURRENT) {
        a.recurrent = pct_recurrent_carve(carver, network, capacity);
        a.readout.nodes = a.nodes[1] = pct_carve(carver, nodes, width);
    }
    return a;
}

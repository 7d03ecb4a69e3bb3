#include "learner/gradients.h"

pct_gradients pct_gradients_carve(pct_carver *carver, const pct_network *network, pct_extent capacity) {
    const int width = network->width, nodes = pct_node_count(capacity);
    const int leaves = capacity.rows[PCT_LEAF], states = capacity.rows[PCT_BOX];
    const bool tied = network->block_count == 0 || network->blocks[0].key == PCT_NO_LAYER;
    pct_gradients d = {0};
    if (network->architecture == PCT_AFTERSTATE)
        return (pct_gradients){.afterstate = pct_afterstate_carve(carver, network, capacity)};
    if (network->architecture == PCT_CONVOLUTIONAL)
        return (pct_gradients){.convolutional = pct_convolutional_carve(carver, network, capacity)};
    if (network->architecture == PCT_FOLDED)
        d.folded = pct_folded_carve(carver, network, capacity);
    if (network->architecture == PCT_GAUSSIAN)
        d.gaussian = pct_gaussian_carve(carver, capacity);
    if (network->architecture == PCT_RECURRENT) {
        d.recurrent = pct_recurrent_carve(carver, network, capacity);
        d.transposed_cell = pct_carve_floats(carver, 2 * width * width);
    }
    d.critic_hidden = pct_carve(carver, states, width);
    if (network->scout_units)
        d.scout_hidden = pct_carve(carver, leaves, network->scout_units);
    d.queries = pct_carve(carver, states, width);
    d.readout.summary = pct_carve(carver, states, 2 * width);
    d.readout.leaves = pct_carve(carver, leaves, width);
    d.readout.nodes = pct_carve(carver, nodes, width);
    d.keys = network->pointer_key == PCT_NO_LAYER ? d.readout.leaves : pct_carve(carver, leaves, width);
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

pct_factor_pair pct_factors_of(const pct_network *network, int layer, float *factors) {
    const int inputs = network->layers[layer].inputs, outputs = network->layers[layer].outputs;
    float *start = factors + network->layers[layer].factor_offset;
    return (pct_factor_pair){{start, inputs, inputs, inputs}, {start + inputs * inputs, outputs, outputs, outputs}};
}

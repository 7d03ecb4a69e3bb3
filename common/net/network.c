#include "common/net/network.h"

#include "common/base/random.h"

#include <stdio.h>

enum { UNBIASED, BIASED };

static int add_layer(pct_network *network, const char *group, const char *name, int inputs, int outputs, int bias,
                     float gain) {
    pct_layer *layer = &network->layers[network->layer_count];
    *layer = (pct_layer){.inputs = inputs + bias,
                         .outputs = outputs,
                         .offset = network->parameter_count,

                         .biased = bias,
                         .gain = gain};
    snprintf(layer->name, sizeof layer->name, "%s_%s", group, name);
    network->parameter_count += layer->inputs * layer->outputs;
    return network->layer_count++;
}

static pct_block add_block(pct_network *network, const char *name, bool tied) {
    const int width = network->width;
    pct_block block;
    block.query = add_layer(network, name, "query", width, width, UNBIASED, 1);
    block.key = tied ? PCT_NO_LAYER : add_layer(network, name, "key", width, width, UNBIASED, 1);
    block.value = tied ? PCT_NO_LAYER : add_layer(network, name, "value", width, width, UNBIASED, 1);
    block.output = add_layer(network, name, "output", width, width, UNBIASED, 0.5F);
    block.expand = add_layer(network, name, "expand", width, network->hidden, BIASED, 1);
    block.contract = add_layer(network, name, "contract", network->hidden, width, BIASED, 0.5F);
    return block;
}

pct_network pct_network_of(const pct_recipe *recipe, pct_widths widths) {
    static const char *const kinds[PCT_KINDS] = {"context", "leaf", "box"};
    static const char *const blocks[PCT_MOST_BLOCKS] = {"block1", "block2", "block3", "block4"};
    const int width = recipe->width;
    pct_network n = {.widths = widths,
                     .embedding = recipe->embedding,
                     .width = width,
                     .hidden = recipe->hidden,
                     .block_count = recipe->blocks};
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        n.embed[kind][0] = add_layer(&n, kinds[kind], "hidden", widths.of[kind] - 1, n.embedding, BIASED, 1);
        n.embed[kind][1] = add_layer(&n, kinds[kind], "output", n.embedding, width, BIASED, 1);
    }
    for (int i = 0; i < n.block_count && i < PCT_MOST_BLOCKS; i++)
        n.blocks[i] = add_block(&n, blocks[i], recipe->tied);
    n.pointer_query = add_layer(&n, "pointer", "query", width, width, UNBIASED, 0.1F);
    n.pointer_key = recipe->tied ? PCT_NO_LAYER : add_layer(&n, "pointer", "key", width, width, UNBIASED, 1);
    n.critic_hidden =
        recipe->deep_critic ? add_layer(&n, "critic", "hidden", 2 * width, width, BIASED, 1) : PCT_NO_LAYER;
    n.critic = add_layer(&n, "critic", "output", width, 1, BIASED, 0.1F);
    return n;
}

bool pct_same_network(const pct_network *a, const pct_network *b) {
    bool same = a->layer_count == b->layer_count;
    for (int i = 0; same && i < a->layer_count; i++)
        same = strcmp(a->layers[i].name, b->layers[i].name) == 0 && a->layers[i].inputs == b->layers[i].inputs &&
               a->layers[i].outputs == b->layers[i].outputs;
    return same;
}

void pct_network_initialize(float *weights, const pct_network *network, uint64_t seed) {
    for (int i = 0; i < network->layer_count; i++) {
        const pct_layer *layer = &network->layers[i];
        const int inputs = layer->inputs - layer->biased;
        pct_rng rng = pct_rng_of(PCT_STREAM_WEIGHTS, seed, i, 0);
        for (int k = 0; k < layer->inputs * layer->outputs; k++)
            weights[layer->offset + k] =
                k < inputs * layer->outputs ? layer->gain * (float)(pct_normal(&rng) / sqrt(inputs)) : 0;
    }
}

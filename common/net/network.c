#include "common/net/network.h"

#include "common/base/random.h"
#include "common/base/text.h"

#include <stdio.h>

enum { UNBIASED, BIASED };

static int add_layer(pct_network *network, const char *group, const char *name, int inputs, int outputs, int bias,
                     float gain) {
    pct_layer *layer = &network->layers[network->layer_count];
    *layer = (pct_layer){.inputs = inputs + bias,
                         .outputs = outputs,
                         .offset = network->parameter_count,
                         .factor_offset = network->factor_count,
                         .eigenvalue_offset = network->eigenvalue_count,
                         .biased = bias,
                         .gain = gain};
    snprintf(layer->name, sizeof layer->name, "%s_%s", group, name);
    network->parameter_count += layer->inputs * layer->outputs;
    network->factor_count += layer->inputs * layer->inputs + outputs * outputs;
    network->eigenvalue_count += layer->inputs + outputs;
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

static const char *const blocks[PCT_MOST_BLOCKS] = {"block1", "block2", "block3", "block4"};

static void add_set_layers(pct_network *n, const pct_recipe *recipe) {
    static const char *const kinds[PCT_KINDS] = {"context", "leaf", "box"};
    const int width = n->width;
    const bool points = n->architecture != PCT_GAUSSIAN;
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const bool seen = points || kind != PCT_LEAF;
        const int inputs = PCT_MAX(n->widths.of[kind] - pct_scout_width(recipe, kind) - 1, 1);
        n->embed[kind][0] = seen ? add_layer(n, kinds[kind], "hidden", inputs, n->embedding, BIASED, 1) : PCT_NO_LAYER;
        n->embed[kind][1] = seen ? add_layer(n, kinds[kind], "output", n->embedding, width, BIASED, 1) : PCT_NO_LAYER;
    }
    if (n->architecture == PCT_RECURRENT)
        n->cell = add_layer(n, "recurrent", "cell", 2 * width, 2 * width, BIASED, 1);
    else
        n->block_count = recipe->blocks;
    for (int i = 0; i < n->block_count && i < PCT_MOST_BLOCKS; i++)
        n->blocks[i] = add_block(n, blocks[i], recipe->tied);
    if (points)
        n->pointer_query = add_layer(n, "pointer", "query", width, width, UNBIASED, 0.1F);
    else
        n->gaussian = add_layer(n, "gaussian", "output", 2 * width, PCT_GAUSSIAN_OUTPUTS, BIASED, 0.01F);
    n->pointer_key = points && !recipe->tied ? add_layer(n, "pointer", "key", width, width, UNBIASED, 1) : PCT_NO_LAYER;
    n->critic_hidden =
        recipe->deep_critic ? add_layer(n, "critic", "hidden", 2 * width, width, BIASED, 1) : PCT_NO_LAYER;
    n->critic = add_layer(n, "critic", "output", width, 1, BIASED, 0.1F);
    n->scout_units = recipe->scout;
    if (n->scout_units) {
        n->scout[0] = add_layer(n, "scout", "hidden", PCT_SCOUT_WIDTH - 1, n->scout_units, BIASED, 1);
        n->scout[1] = add_layer(n, "scout", "output", n->scout_units, 1, UNBIASED, 0.1F);
    }
}

static void add_grid_layers(pct_network *n, const pct_recipe *recipe) {
    static const char *const heads[PCT_HEADS] = {"turn", "x", "y"};
    const float gain = sqrtf(2); /* Makes up for the half that each rectifier takes. */
    n->convolution_count = PCT_MAX(recipe->blocks, 1);
    for (int i = 0; i < n->convolution_count && i < PCT_MOST_CONVOLUTIONS; i++)
        n->convolutions[i] =
            add_layer(n, blocks[i], "convolution", 9 * (i ? n->embedding : n->widths.of[PCT_CONTEXT] - 1), n->embedding,
                      BIASED, gain);
    n->squeeze = add_layer(n, "grid", "squeeze", n->embedding, PCT_SQUEEZED_CHANNELS, BIASED, gain);
    n->summarize = add_layer(n, "grid", "summary", PCT_GRID_CELLS * PCT_SQUEEZED_CHANNELS, n->hidden, BIASED, gain);
    for (int head = 0, inputs = n->hidden; head < PCT_HEADS; inputs += pct_head_choices(head++)) {
        n->heads[head][0] = add_layer(n, heads[head], "hidden", inputs, n->width, BIASED, gain);
        n->heads[head][1] = add_layer(n, heads[head], "output", n->width, pct_head_choices(head), BIASED, 0.1F);
    }
    n->critic = add_layer(n, "critic", "output", n->hidden, 1, BIASED, 0.1F);
}

/* A leaf's row is its score, which the scout adds to, and then the scout's inputs. */
static void add_afterstate_layers(pct_network *n, const pct_recipe *recipe) {
    const int *widths = n->widths.of, units = n->scout_units = PCT_MAX(recipe->scout, 1), fewer = (units + 2) / 3;
    const float gain = sqrtf(2);
    n->embed[PCT_CONTEXT][0] = add_layer(n, "platform", "hidden", widths[PCT_CONTEXT] - 1, n->embedding, BIASED, gain);
    n->embed[PCT_CONTEXT][1] = add_layer(n, "platform", "output", n->embedding, n->width, BIASED, gain);
    n->head[0] = add_layer(n, "value", "joined", widths[PCT_BOX] - 1 + 2 * n->width, n->hidden, BIASED, 1);
    n->head[1] = add_layer(n, "value", "hidden", n->hidden, n->width, BIASED, gain);
    n->head[2] = add_layer(n, "value", "output", n->width, 1, BIASED, 0.07F);
    n->scout[0] = add_layer(n, "scout", "first", PCT_MAX(widths[PCT_LEAF] - 2, 0), units, BIASED, gain);
    n->scout[1] = add_layer(n, "scout", "second", units, fewer, BIASED, gain);
    n->scout[2] = add_layer(n, "scout", "output", fewer, 1, UNBIASED, 0.07F);
}

pct_network pct_network_of(const pct_recipe *recipe, pct_widths widths) {
    pct_network network = {
        .widths = widths, .embedding = recipe->embedding, .width = recipe->width, .hidden = recipe->hidden};
    pct_architecture_of(&network.architecture, recipe, &(pct_error){0}); /* pct_policy_of refuses an unknown one. */
    (network.architecture == PCT_CONVOLUTIONAL ? add_grid_layers
     : network.architecture == PCT_AFTERSTATE  ? add_afterstate_layers
                                               : add_set_layers)(&network, recipe);
    return network;
}

bool pct_same_network(const pct_network *a, const pct_network *b) {
    bool same = a->layer_count == b->layer_count;
    for (int i = 0; same && i < a->layer_count; i++)
        same = strcmp(a->layers[i].name, b->layers[i].name) == 0 && a->layers[i].inputs == b->layers[i].inputs &&
               a->layers[i].outputs == b->layers[i].outputs;
    return same;
}

static const pct_layer *layer_named(const pct_network *network, const char *name) {
    for (int i = 0; i < network->layer_count; i++)
        if (pct_same(network->layers[i].name, name))
            return &network->layers[i];
    return NULL;
}

bool pct_network_can_grow(const pct_network *small, const pct_network *large) {
    if (small->architecture != large->architecture ||
        (small->architecture != PCT_ATTENTION && small->architecture != PCT_AFTERSTATE))
        return pct_same_network(small, large);
    bool can = small->width == large->width &&
               (small->pointer_key == PCT_NO_LAYER) == (large->pointer_key == PCT_NO_LAYER) &&
               (small->critic_hidden == PCT_NO_LAYER) == (large->critic_hidden == PCT_NO_LAYER);
    for (const pct_layer *old = small->layers; can && old < small->layers + small->layer_count; old++) {
        const pct_layer *grown = layer_named(large, old->name);
        can = grown && grown->inputs >= old->inputs && grown->outputs >= old->outputs;
    }
    return can;
}

static void silence(float *weights, const pct_layer *layer, int outputs) {
    for (int row = 0; row < layer->inputs; row++)
        memset(pct_row(pct_layer_matrix(layer, weights), row), 0, outputs * sizeof(float));
}

void pct_network_grow(float *weights, const pct_network *large, const float *old_weights, const pct_network *small) {
    if (large->scout_units && !small->scout_units)
        silence(weights, &large->layers[large->scout[1]], 1);
    for (int i = small->block_count; i < large->block_count; i++) {
        silence(weights, &large->layers[large->blocks[i].output], large->width);
        silence(weights, &large->layers[large->blocks[i].contract], large->width);
    }
    for (const pct_layer *old = small->layers; old < small->layers + small->layer_count; old++) {
        const pct_layer *grown = layer_named(large, old->name);
        silence(weights, grown, old->outputs);
        for (int row = 0; row < old->inputs; row++) {
            const bool is_bias = old->biased && row == old->inputs - 1;
            memcpy(pct_row(pct_layer_matrix(grown, weights), is_bias ? grown->inputs - 1 : row),
                   pct_row(pct_layer_matrix(old, old_weights), row), old->outputs * sizeof(float));
        }
    }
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

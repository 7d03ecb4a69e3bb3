#include "common/net/stages.h"

#include <math.h>

pct_recurrent_activations pct_recurrent_carve(pct_carver *carver, const pct_network *network, pct_extent capacity) {
    const pct_matrix inputs = pct_carve(carver, pct_node_count(capacity), 2 * network->width);
    return (pct_recurrent_activations){inputs, pct_carve(carver, inputs.rows, inputs.columns)};
}

static float logistic(float x) {
    return 1 / (1 + expf(-x));
}

/* The cell's matrix has rows for the node, for the output before, and for the bias. The first part meets all nodes at
 * once, and only the rest has to wait its turn. */
static void read_in_order(pct_activations *a, const pct_evaluator *e, const pct_batch *batch) {
    const int width = e->network->width, rows = pct_node_count(batch->extent);
    const pct_matrix cell = pct_layer_matrix(&e->network->layers[e->network->cell], e->weights);
    const pct_recurrent_activations *r = &a->recurrent;
    e->ops->products(
        e->ops, &(pct_product){.c = pct_rows(r->gates, 0, rows), .a = pct_rows(a->nodes[0], 0, rows), .b = cell}, 1);
    for (int state = 0; state < batch->layout.states; state++) {
        const pct_span nodes = pct_nodes_of(batch->layout, state);
        for (int node = nodes.first; node < nodes.first + nodes.count; node++) {
            float *before = pct_row(r->inputs, node) + width, *gates = pct_row(r->gates, node);
            for (int j = 0; j < width; j++) {
                before[j - width] = pct_row(a->nodes[0], node)[j];
                before[j] = node > nodes.first ? pct_row(a->nodes[1], node - 1)[j] : 0;
            }
            const pct_matrix sums = pct_rows(r->gates, node, 1);
            e->ops->products(e->ops,
                             &(pct_product){.c = sums,
                                            .a = pct_columns(pct_rows(r->inputs, node, 1), width, width + 1),
                                            .b = pct_rows(cell, width, width + 1),
                                            .addend = sums},
                             1);
            for (int j = 0; j < width; j++) {
                const float z = gates[j] = logistic(gates[j]);
                const float c = gates[width + j] = 2 * logistic(2 * gates[width + j]) - 1;
                pct_row(a->nodes[1], node)[j] = before[j] + z * (c - before[j]);
            }
        }
    }
}

void pct_forward_recurrent(pct_activations *a, const pct_evaluator *e, const pct_batch *batch) {
    pct_embed(a, e, batch);
    read_in_order(a, e, batch);
    e->ops->read_out(e->ops, batch->layout, &a->readout);
    pct_point(a, e, batch);
    pct_criticize(a, e, batch);
}

#include "common/net/stages.h"

#define LANES 4 /* Every instruction set has these. */
#include "common/net/cpu/lanes.h"

pct_recurrent_activations pct_recurrent_carve(pct_carver *carver, const pct_network *network, pct_extent capacity) {
    const pct_matrix inputs = pct_carve(carver, pct_node_count(capacity), 2 * network->width);
    return (pct_recurrent_activations){inputs, pct_carve(carver, inputs.rows, inputs.columns)};
}

/* Turns the gates' sums into z and c, and mixes the output from them. */
static void open_gates(float *output, float *gates, const float *before, int width) {
    for (int j = 0; j < width; j += LANES) {
        const int left = width - j;
        const vec z = (1 + hyperbolic_tangent(load_up_to(gates + j, left) / 2)) / 2;
        const vec c = hyperbolic_tangent(load_up_to(gates + width + j, left)), old = load_up_to(before + j, left);
        store_up_to(gates + j, z, left);
        store_up_to(gates + width + j, c, left);
        store_up_to(output + j, old + z * (c - old), left);
    }
}

/* The cell's matrix has rows for the node, for the output before, and for the bias. The first part meets all nodes at
 * once, and only the rest has to wait its turn. */
static void read_in_order(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    const int width = e->network->width, rows = pct_node_count(batch->extent);
    const pct_matrix cell = pct_weights_of(e, e->network->cell);
    const pct_recurrent_activations *r = &a->recurrent;
    pct_multiply(e, (pct_product){.c = pct_rows(r->gates, 0, rows), .a = pct_rows(a->nodes[0], 0, rows), .b = cell});
    for (int state = 0; state < batch->layout.states; state++) {
        const pct_span nodes = pct_nodes_of(batch->layout, state);
        for (int node = nodes.first; node < nodes.first + nodes.count; node++) {
            float *input = pct_row(r->inputs, node), *before = input + width;
            memcpy(input, pct_row(a->nodes[0], node), width * sizeof *input);
            if (node > nodes.first)
                memcpy(before, pct_row(a->nodes[1], node - 1), width * sizeof *before);
            else
                memset(before, 0, width * sizeof *before);
            const pct_matrix sums = pct_rows(r->gates, node, 1);
            pct_multiply(e, (pct_product){.c = sums,
                                          .a = pct_columns(pct_rows(r->inputs, node, 1), width, width + 1),
                                          .b = pct_rows(cell, width, width + 1),
                                          .addend = sums});
            open_gates(pct_row(a->nodes[1], node), sums.data, before, width);
        }
    }
}

void pct_forward_recurrent(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    pct_embed(a, e, batch);
    read_in_order(a, e, batch);
    e->ops->read_out(e->ops, batch->layout, &a->readout);
    pct_point(a, e, batch);
    pct_criticize(a, e, batch);
}

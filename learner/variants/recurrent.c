#include "learner/stages.h"

/* Turns the derivatives by the outputs, last node first, into those by the gates' sums. */
static void read_backwards(const pct_pass *p, pct_matrix cell) {

    const pct_recurrent_activations *r = &p->a->recurrent;
    const pct_matrix d_nodes = p->d->readout.nodes, d_gates = p->d->recurrent.gates;
    const int width = d_nodes.columns;
    /* The rows that meet the output before, transposed once so that each step reads them in order. */
    const pct_matrix back = {p->d->transposed_cell, 2 * width, width, width};
    for (int i = 0; i < back.rows; i++)
        for (int j = 0; j < width; j++)
            pct_row(back, i)[j] = pct_row(cell, width + j)[i];
    for (int state = 0; state < p->batch->layout.states; state++) {
        const pct_span nodes = pct_nodes_of(p->batch->layout, state);
        for (int node = nodes.first + nodes.count - 1; node >= nodes.first; node--) {
            const float *before = pct_row(r->inputs, node) + width, *z = pct_row(r->gates, node), *c = z + width;
            const float *d_output = pct_row(d_nodes, node);
#pragma omp simd
            for (int j = 0; j < width; j++) {
                pct_row(d_gates, node)[j] = d_output[j] * (c[j] - before[j]) * z[j] * (1 - z[j]);
                pct_row(d_gates, node)[width + j] = d_output[j] * z[j] * (1 - c[j] * c[j]);
            }
            if (node == nodes.first)
                break;
            const pct_matrix d_before = pct_rows(d_nodes, node - 1, 1);
            for (int j = 0; j < width; j++)
                d_before.data[j] += d_output[j] * (1 - z[j]);
            pct_multiply(p->net,
                         (pct_product){.c = d_before, .a = pct_rows(d_gates, node, 1), .b = back, .addend = d_before});
        }
    }
}

void pct_reverse_recurrent(const pct_pass *p) {
    const pct_net *e = p->net;
    const int cell = e->network->cell;
    pct_reverse_criticize(p);
    pct_reverse_point(p);
    e->ops->read_out_backward(e->ops, p->batch->layout, &p->d->readout);
    read_backwards(p, pct_weights_of(e, cell));
    pct_reverse(p, cell, pct_node_count(p->batch->extent), p->a->recurrent.inputs, p->d->recurrent.gates,
                pct_into(p->d->readout.nodes));
    pct_reverse_embed(p);
}

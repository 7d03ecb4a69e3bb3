#include "learner/stages.h"

static void clear(pct_matrix matrix, int rows) {
    for (int row = 0; row < rows; row++)
        memset(pct_row(matrix, row), 0, matrix.columns * sizeof(float));
}

/* Back through a LeakyReLU, for a derivative that was gathered and not multiplied. */
static void gate(pct_matrix d, pct_matrix output, int rows) {
    for (int row = 0; row < rows; row++)
        for (int j = 0; j < d.columns; j++)
            pct_row(d, row)[j] *= pct_row(output, row)[j] > 0 ? 1 : PCT_LEAKY_SLOPE;
}

static void reverse_head(const pct_pass *p, int head) {
    const pct_convolutional_activations *c = &p->a->convolutional;
    const pct_head_activations *h = &c->heads[head], *d = &p->d->convolutional.heads[head];
    const pct_matrix leaves = pct_batch_features(p->batch, p->net->network, PCT_LEAF);
    const pct_matrix d_summary = p->d->convolutional.summary;
    const int32_t *starts = pct_head_starts(c, head);
    const int *layers = p->net->network->heads[head], states = p->batch->layout.states, rows = starts[states];
    clear(d->scores, rows);
    for (int leaf = 0; leaf < leaves.rows; leaf++)
        pct_row(d->scores, c->paths[leaf * PCT_HEADS + head])[pct_head_choice(pct_row(leaves, leaf), head)] +=
            p->outputs.logits[leaf];
    for (int row = 0; row < rows; row++) {
        float total = 0;
        for (int choice = 0; choice < h->scores.columns; choice++)
            total += pct_row(d->scores, row)[choice];
        for (int choice = 0; choice < h->scores.columns; choice++)
            pct_row(d->scores, row)[choice] -= total * expf(pct_row(h->scores, row)[choice]);
    }
    pct_reverse(p, layers[1], rows, h->hidden, d->scores, pct_through(d->hidden, h->hidden, PCT_LEAKY_SLOPE));
    pct_reverse(p, layers[0], rows, h->inputs, d->hidden, pct_into(d->inputs));
    for (int state = 0; state < states; state++)
        for (int row = starts[state]; row < starts[state + 1]; row++)
            for (int j = 0; j < d_summary.columns; j++)
                pct_row(d_summary, state)[j] += pct_row(d->inputs, row)[j];
}

static void scatter_windows(pct_matrix d_cells, pct_matrix d_windows, int cells) {
    clear(d_cells, cells);
    for (int cell = 0; cell < cells; cell++)
        for (int place = 0; place < 9; place++) {
            const int within = cell % PCT_GRID_CELLS, neighbour = pct_neighbour(within, place);
            const float *from = pct_row(d_windows, cell) + place * d_cells.columns;
            for (int j = 0; neighbour >= 0 && j < d_cells.columns; j++)
                pct_row(d_cells, cell - within + neighbour)[j] += from[j];
        }
}

void pct_reverse_convolutional(const pct_pass *p) {
    const pct_network *network = p->net->network;
    const pct_convolutional_activations *c = &p->a->convolutional, *d = &p->d->convolutional;
    const int states = p->batch->layout.states, cells = states * PCT_GRID_CELLS, last = network->convolution_count - 1;
    pct_reverse(p, network->critic, states, c->summary, (pct_matrix){p->outputs.values, states, 1, 1},
                pct_into(d->summary));
    for (int head = 0; head < PCT_HEADS; head++)
        reverse_head(p, head);
    gate(d->summary, c->summary, states);
    pct_reverse(p, network->summarize, states, c->flat, d->summary, pct_through(d->flat, c->flat, PCT_LEAKY_SLOPE));
    for (int cell = 0; cell < cells; cell++)
        memcpy(pct_row(d->squeezed, cell), pct_flat_cell(d->flat, cell), PCT_SQUEEZED_CHANNELS * sizeof(float));
    pct_reverse(p, network->squeeze, cells, c->planes[last], d->squeezed,
                pct_through(d->planes[last], c->planes[last], PCT_LEAKY_SLOPE));
    for (int i = last; i > 0; i--) {
        pct_reverse(p, network->convolutions[i], cells, c->windows[i], d->planes[i], pct_into(d->windows[i]));
        scatter_windows(d->planes[i - 1], d->windows[i], cells);
        gate(d->planes[i - 1], c->planes[i - 1], cells);
    }
    pct_reverse(p, network->convolutions[0], cells, c->windows[0], d->planes[0], (pct_product){0});
}

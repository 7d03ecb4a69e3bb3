#include "common/net/stages.h"

#include <math.h>

pct_convolutional_activations pct_convolutional_carve(pct_carver *carver, const pct_network *network,
                                                      pct_extent capacity) {
    const int states = capacity.rows[PCT_BOX], leaves = capacity.rows[PCT_LEAF], cells = states * PCT_GRID_CELLS;
    pct_convolutional_activations c = {.states = states};
    for (int i = 0; i < network->convolution_count; i++) {
        c.windows[i] = pct_carve(carver, cells, network->layers[network->convolutions[i]].inputs - 1);
        c.planes[i] = pct_carve(carver, cells, network->embedding);
    }
    c.squeezed = pct_carve(carver, cells, PCT_SQUEEZED_CHANNELS);
    c.flat = pct_carve(carver, states, PCT_GRID_CELLS * PCT_SQUEEZED_CHANNELS);
    c.summary = pct_carve(carver, states, network->hidden);
    for (int head = 0, rows = states; head < PCT_HEADS; rows *= pct_head_choices(head++)) {
        c.heads[head].inputs = pct_carve(carver, rows, network->layers[network->heads[head][0]].inputs - 1);
        c.heads[head].hidden = pct_carve(carver, rows, network->width);
        c.heads[head].scores = pct_carve(carver, rows, pct_head_choices(head));
    }
    c.paths = (int32_t *)pct_carve_floats(carver, leaves * PCT_HEADS);
    c.starts = (int32_t *)pct_carve_floats(carver, (states + 1) * PCT_HEADS);
    return c;
}

/* Copies one state's neighbourhoods. Cells that are outside the grid, or that the state lacks, are 0. */
static void gather_windows(pct_matrix windows, pct_matrix cells) {
    const int channels = windows.columns / 9;
    for (int cell = 0; cell < PCT_GRID_CELLS; cell++)
        for (int place = 0; place < 9; place++) {
            const int neighbour = pct_neighbour(cell, place);
            float *to = pct_row(windows, cell) + place * channels;
            if (neighbour >= 0 && neighbour < cells.rows)
                memcpy(to, pct_row(cells, neighbour), channels * sizeof *to);
            else
                memset(to, 0, channels * sizeof *to);
        }
}

static void summarize(pct_convolutional_activations *c, const pct_net *e, const pct_batch *batch) {
    const pct_network *network = e->network;
    const int states = batch->layout.states, cells = states * PCT_GRID_CELLS;
    const pct_matrix features = pct_batch_features(batch, network, PCT_CONTEXT);
    for (int i = 0; i < network->convolution_count; i++) {
        for (int state = 0; state < states; state++) {
            const pct_span given = pct_span_of(batch->layout, state, PCT_CONTEXT);
            gather_windows(pct_rows(c->windows[i], state * PCT_GRID_CELLS, PCT_GRID_CELLS),
                           i ? pct_rows(c->planes[i - 1], state * PCT_GRID_CELLS, PCT_GRID_CELLS)
                             : pct_rows(features, given.first, given.count));
        }
        pct_apply(e, network->convolutions[i], cells, pct_leaky(c->planes[i], c->windows[i]));
    }
    pct_apply(e, network->squeeze, cells, pct_leaky(c->squeezed, c->planes[network->convolution_count - 1]));
    for (int cell = 0; cell < cells; cell++)
        memcpy(pct_flat_cell(c->flat, cell), pct_row(c->squeezed, cell), PCT_SQUEEZED_CHANNELS * sizeof(float));
    pct_apply(e, network->summarize, states, pct_leaky(c->summary, c->flat));
}

/* Gives a head one row for each way that a leaf reaches it: the state's summary, and the earlier choices one-hot. */
static void list_questions(pct_convolutional_activations *c, int head, pct_layout layout, pct_matrix leaves) {
    const pct_matrix inputs = c->heads[head].inputs;
    int32_t *starts = pct_head_starts(c, head);
    starts[0] = 0;
    for (int state = 0, rows = 0; state < layout.states; starts[++state] = rows) {
        int row_of[PCT_GRID_TURNS * PCT_GRID_SIDE] = {0}; /* Plus one. */
        for (int leaf = layout.leaves[state]; leaf < layout.leaves[state + 1]; leaf++) {
            int way = 0;
            for (int earlier = 0; earlier < head; earlier++)
                way = way * pct_head_choices(earlier) + pct_head_choice(pct_row(leaves, leaf), earlier);
            if (!row_of[way]) {
                float *row = memset(pct_row(inputs, rows), 0, inputs.columns * sizeof(float));
                memcpy(row, pct_row(c->summary, state), c->summary.columns * sizeof(float));
                for (int earlier = 0, at = c->summary.columns; earlier < head; at += pct_head_choices(earlier++))
                    row[at + pct_head_choice(pct_row(leaves, leaf), earlier)] = 1;
                row_of[way] = ++rows;
            }
            c->paths[leaf * PCT_HEADS + head] = row_of[way] - 1;
        }
    }
}

static void log_softmax(float *values, int count) {
    float greatest = -INFINITY, total = 0;
    for (int i = 0; i < count; i++)
        greatest = fmaxf(greatest, values[i]);
    for (int i = 0; i < count; i++)
        total += expf(values[i] - greatest);
    const float normalizer = greatest + logf(total);
    for (int i = 0; i < count; i++)
        values[i] -= normalizer;
}

/* Adds to each leaf the log-probability of this head's choice, among the choices that lead to some leaf. */
static void answer(float *logits, pct_convolutional_activations *c, int head, pct_layout layout, pct_matrix leaves) {
    const pct_matrix scores = c->heads[head].scores;
    const int32_t *starts = pct_head_starts(c, head);
    for (int state = 0; state < layout.states; state++) {
        unsigned open[PCT_GRID_TURNS * PCT_GRID_SIDE] = {0};
        for (int leaf = layout.leaves[state]; leaf < layout.leaves[state + 1]; leaf++)
            open[c->paths[leaf * PCT_HEADS + head] - starts[state]] |= 1U
                                                                       << pct_head_choice(pct_row(leaves, leaf), head);
        for (int row = starts[state]; row < starts[state + 1]; row++) {
            for (int choice = 0; choice < scores.columns; choice++)
                if (!(open[row - starts[state]] >> choice & 1))
                    pct_row(scores, row)[choice] = -INFINITY;
            log_softmax(pct_row(scores, row), scores.columns);
        }
    }
    for (int leaf = 0; leaf < leaves.rows; leaf++)
        logits[leaf] +=
            pct_row(scores, c->paths[leaf * PCT_HEADS + head])[pct_head_choice(pct_row(leaves, leaf), head)];
}

void pct_forward_convolutional(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    pct_convolutional_activations *c = &a->convolutional;
    const pct_layout layout = batch->layout;
    const pct_matrix leaves = pct_batch_features(batch, e->network, PCT_LEAF);
    float *logits = memset(a->pointer.log_probabilities, 0, leaves.rows * sizeof(float));
    summarize(c, e, batch);
    pct_apply(e, e->network->critic, layout.states, (pct_product){.c = a->values, .a = c->summary});
    for (int head = 0; head < PCT_HEADS; head++) {
        const pct_head_activations *h = &c->heads[head];
        list_questions(c, head, layout, leaves);
        const int rows = pct_head_starts(c, head)[layout.states];
        pct_apply(e, e->network->heads[head][0], rows, pct_leaky(h->hidden, h->inputs));
        pct_apply(e, e->network->heads[head][1], rows, (pct_product){.c = h->scores, .a = h->hidden});
        answer(logits, c, head, layout, leaves);
    }
    for (int state = 0; state < layout.states; state++) /* In a fine bin, several leaves share a cell. */
        log_softmax(logits + layout.leaves[state], layout.leaves[state + 1] - layout.leaves[state]);
    for (int leaf = 0; leaf < leaves.rows; leaf++)
        a->pointer.probabilities[leaf] = expf(logits[leaf]);
}

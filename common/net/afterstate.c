/* In the value of an afterstate, the platforms are the context nodes, and the bin's own inputs stand in the box's row.
 * The leaves meet only the scout. A batch may have no states, or no leaves. */
#include "common/net/stages.h"

pct_afterstate_activations pct_afterstate_carve(pct_carver *carver, const pct_network *n, pct_extent capacity) {
    pct_afterstate_activations a = {.platform = pct_carve(carver, capacity.rows[PCT_CONTEXT], n->embedding)};
    a.pool.contexts = pct_carve(carver, capacity.rows[PCT_CONTEXT], n->width);
    a.pool.summary = pct_carve(carver, capacity.rows[PCT_BOX], n->layers[n->head[0]].inputs - 1);
    for (int i = 0; i < 2; i++) {
        a.head[i] = pct_carve(carver, capacity.rows[PCT_BOX], n->layers[n->head[i]].outputs);
        a.scout[i] = pct_carve(carver, capacity.rows[PCT_LEAF], n->layers[n->scout[i]].outputs);
    }
    return a;
}

static pct_product rectified(pct_matrix output, pct_matrix input) {
    return (pct_product){.c = output, .a = input, .finish = PCT_FINISH_RECTIFY};
}

static void value(pct_afterstate_activations *a, pct_matrix values, const pct_net *e, const pct_batch *batch) {
    const pct_network *n = e->network;
    const int platforms = batch->extent.rows[PCT_CONTEXT], states = batch->layout.states;
    pct_apply(e, n->embed[PCT_CONTEXT][0], platforms,
              rectified(a->platform, pct_batch_features(batch, n, PCT_CONTEXT)));
    pct_apply(e, n->embed[PCT_CONTEXT][1], platforms, rectified(a->pool.contexts, a->platform));
    a->pool.boxes = pct_columns(pct_batch_features(batch, n, PCT_BOX), 0, n->widths.of[PCT_BOX] - 1);
    e->ops->pool(e->ops, batch->layout, &a->pool);
    pct_apply(e, n->head[0], states, rectified(a->head[0], a->pool.summary));
    pct_apply(e, n->head[1], states, rectified(a->head[1], a->head[0]));
    pct_apply(e, n->head[2], states, (pct_product){.c = values, .a = a->head[1]});
}

static void advise(const pct_afterstate_activations *a, pct_matrix logits, const pct_net *e, const pct_batch *batch) {
    const pct_network *n = e->network;
    const pct_matrix scores = pct_columns(pct_batch_features(batch, n, PCT_LEAF), 0, 1);
    pct_apply(e, n->scout[0], scores.rows, rectified(a->scout[0], pct_value_scout_input(batch, n)));
    pct_apply(e, n->scout[1], scores.rows, rectified(a->scout[1], a->scout[0]));
    pct_apply(e, n->scout[2], scores.rows, (pct_product){.c = logits, .a = a->scout[1], .addend = scores});
}

void pct_forward_afterstate(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    if (batch->layout.states > 0)
        value(&a->afterstate, a->values, e, batch);
    if (batch->extent.rows[PCT_LEAF] > 0)
        advise(&a->afterstate, a->scouting.scout_logits, e, batch);
}

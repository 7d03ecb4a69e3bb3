#include "learner/stages.h"

static void reverse_value(const pct_pass *p) {
    const pct_network *n = p->net->network;
    const pct_afterstate_activations *a = &p->a->afterstate, *d = &p->d->afterstate;
    const int platforms = p->batch->extent.rows[PCT_CONTEXT], states = p->batch->layout.states;
    const pct_pool d_pool = {.summary = pct_columns(d->pool.summary, 0, 2 * n->width), .contexts = d->pool.contexts};
    pct_reverse(p, n->head[2], states, a->head[1], (pct_matrix){p->outputs.values, states, 1, 1},
                pct_through(d->head[1], a->head[1], 0));
    pct_reverse(p, n->head[1], states, a->head[0], d->head[1], pct_through(d->head[0], a->head[0], 0));
    pct_reverse(p, n->head[0], states, a->pool.summary, d->head[0], (pct_product){0});
    /* Only the pooled inputs need a derivative. */
    const pct_matrix pooled = pct_rows(pct_weights_of(p->net, n->head[0]), a->pool.boxes.columns, 2 * n->width);
    pct_multiply(p->net, (pct_product){pct_rows(d_pool.summary, 0, states), pct_rows(d->head[0], 0, states), pooled,
                                       .transpose_b = true});
    p->net->ops->pool_backward(p->net->ops, p->batch->layout, &a->pool, &d_pool);
    pct_reverse(p, n->embed[PCT_CONTEXT][1], platforms, a->platform, d_pool.contexts,
                pct_through(d->platform, a->platform, 0));
    pct_reverse(p, n->embed[PCT_CONTEXT][0], platforms, pct_batch_features(p->batch, n, PCT_CONTEXT), d->platform,
                (pct_product){0});
}

static void reverse_advice(const pct_pass *p) {
    const pct_network *n = p->net->network;
    const pct_matrix *hidden = p->a->afterstate.scout, *d = p->d->afterstate.scout;
    const int leaves = p->batch->extent.rows[PCT_LEAF];
    pct_reverse(p, n->scout[2], leaves, hidden[1], (pct_matrix){p->outputs.scout_logits, leaves, 1, 1},
                pct_through(d[1], hidden[1], 0));
    pct_reverse(p, n->scout[1], leaves, hidden[0], d[1], pct_through(d[0], hidden[0], 0));
    pct_reverse(p, n->scout[0], leaves, pct_value_scout_input(p->batch, n), d[0], (pct_product){0});
}

void pct_reverse_afterstate(const pct_pass *p) {
    reverse_value(p);
    reverse_advice(p);
}

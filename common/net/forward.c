#include "common/net/forward.h"

#include "common/net/stages.h"

void pct_run_scout(const pct_scouting *s, const pct_net *e, pct_matrix scout_features) {
    pct_apply(e, e->network->scout[0], scout_features.rows, pct_leaky(s->hidden, scout_features));
    pct_apply(e, e->network->scout[1], scout_features.rows, (pct_product){.c = s->scout_logits, .a = s->hidden});
}

static void forward_attention(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    pct_embed(a, e, batch);
    pct_attend(a, e, batch);
    e->ops->read_out(e->ops, batch->layout, &a->readout);
    pct_point(a, e, batch);
    pct_criticize(a, e, batch);
    if (e->network->scout_units)
        pct_run_scout(&a->scouting, e, pct_batch_scout_features(batch, e->network));
}

void pct_forward(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    static pct_stage *const passes[] = {[PCT_ATTENTION] = forward_attention,
                                        [PCT_RECURRENT] = pct_forward_recurrent,
                                        [PCT_CONVOLUTIONAL] = pct_forward_convolutional,
                                        [PCT_GAUSSIAN] = pct_forward_gaussian,
                                        [PCT_AFTERSTATE] = pct_forward_afterstate,
                                        [PCT_FOLDED] = pct_forward_folded};
    passes[e->network->architecture](a, e, batch);
}

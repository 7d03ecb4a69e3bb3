#include "learner/backward.h"

#include "learner/stages.h"

static void reverse_scout(const pct_pass *p) {
    const pct_network *network = p->net->network;
    const int leaves = p->batch->extent.rows[PCT_LEAF];
    const pct_matrix hidden = p->a->scouting.hidden, d_scout_logits = {p->outputs.scout_logits, leaves, 1, 1};
    pct_reverse(p, network->scout[1], leaves, hidden, d_scout_logits,
                pct_through(p->d->scout_hidden, hidden, PCT_LEAKY_SLOPE));
    pct_reverse(p, network->scout[0], leaves, pct_batch_scout_features(p->batch, network), p->d->scout_hidden,
                (pct_product){0});
}

static void reverse_attention(const pct_pass *p) {
    if (p->net->network->scout_units)
        reverse_scout(p);
    pct_reverse_criticize(p);
    pct_reverse_point(p);
    p->net->ops->read_out_backward(p->net->ops, p->batch->layout, &p->d->readout);
    pct_reverse_attend(p);
    pct_reverse_embed(p);
}

void pct_backward(pct_sums sums, pct_gradients *scratch, const pct_net *net, const pct_batch *batch,
                  const pct_activations *activations, pct_output_gradients outputs) {
    static pct_reverse_stage *const passes[] = {[PCT_ATTENTION] = reverse_attention,
                                                [PCT_RECURRENT] = pct_reverse_recurrent,
                                                [PCT_CONVOLUTIONAL] = pct_reverse_convolutional,
                                                [PCT_GAUSSIAN] = pct_reverse_gaussian,
                                                [PCT_AFTERSTATE] = pct_reverse_afterstate,
                                                [PCT_FOLDED] = pct_reverse_folded};
    passes[net->network->architecture](&(pct_pass){net, batch, activations, scratch, outputs, sums});
}

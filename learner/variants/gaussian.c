#include "learner/stages.h"

void pct_reverse_gaussian(const pct_pass *given) {
    const pct_net *e = given->net;
    const pct_layout layout = given->batch->layout;
    const pct_matrix draws = pct_batch_features(given->batch, e->network, PCT_LEAF);
    const pct_matrix d_outputs = given->d->gaussian.outputs;
    for (int state = 0; state < layout.states; state++)
        for (int axis = 0, leaf = layout.leaves[state]; axis < 2; axis++) {
            const pct_bell bell = pct_bell_of(pct_row(given->a->gaussian.outputs, state), axis);
            const float off = (pct_row(draws, leaf)[axis] - bell.mean) / bell.spread;
            pct_row(d_outputs, state)[axis] = given->outputs.logits[leaf] * off / bell.spread;
            pct_row(d_outputs, state)[2 + axis] = given->outputs.logits[leaf] * (off * off - 1) * bell.give;
        }
    const pct_batch bare = pct_without_leaves(given->batch, &given->d->gaussian);
    pct_pass p = *given;
    p.batch = &bare;
    pct_reverse_criticize(&p);
    pct_reverse(&p, e->network->gaussian, layout.states, p.a->readout.summary, d_outputs,
                pct_onto(p.d->readout.summary));
    e->ops->read_out_backward(e->ops, bare.layout, &p.d->readout);
    pct_reverse_attend(&p);
    pct_reverse_embed(&p);
}

#include "common/net/stages.h"

pct_gaussian_activations pct_gaussian_carve(pct_carver *carver, pct_extent capacity) {
    const pct_matrix outputs = pct_carve(carver, capacity.rows[PCT_BOX], PCT_GAUSSIAN_OUTPUTS);
    return (pct_gaussian_activations){outputs, (int32_t *)pct_carve_floats(carver, outputs.rows + 1)};
}

pct_batch pct_without_leaves(const pct_batch *batch, const pct_gaussian_activations *a) {
    pct_batch bare = *batch;
    bare.layout.leaves = memset(a->no_leaves, 0, (batch->layout.states + 1) * sizeof *a->no_leaves);
    bare.extent.rows[PCT_LEAF] = 0;
    return bare;
}

/* A point has a density but no probability. With that set to 0, the formulas for a choice among leaves give the
 * derivative by the log-density, and no entropy. */
void pct_forward_gaussian(pct_activations *a, const pct_net *e, const pct_batch *batch) {
    const pct_batch bare = pct_without_leaves(batch, &a->gaussian);
    pct_embed(a, e, &bare);
    pct_attend(a, e, &bare);
    e->ops->read_out(e->ops, bare.layout, &a->readout);
    pct_criticize(a, e, &bare);
    pct_apply(e, e->network->gaussian, bare.layout.states,
              (pct_product){.c = a->gaussian.outputs, .a = a->readout.summary});
    const pct_matrix draws = pct_batch_features(batch, e->network, PCT_LEAF);
    for (int state = 0; state < bare.layout.states; state++)
        for (int leaf = batch->layout.leaves[state]; leaf < batch->layout.leaves[state + 1]; leaf++) {
            a->pointer.probabilities[leaf] = 0;
            a->pointer.log_probabilities[leaf] =
                pct_log_density(pct_row(a->gaussian.outputs, state), pct_row(draws, leaf));
        }
}

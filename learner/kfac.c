#include "learner/kfac.h"

static const float decay = 0.99F;

pct_kfac pct_kfac_carve(pct_carver *carver, pct_device *device, const pct_network *network) {
    pct_kfac kfac = {.device = device,
                     .network = network,
                     .factor_count = network->factor_count,
                     .eigenvalue_count = network->eigenvalue_count};
    kfac.factors = pct_carve_floats(carver, kfac.factor_count);
    kfac.eigenvectors = pct_carve_floats(carver, kfac.factor_count + kfac.eigenvalue_count);
    kfac.eigenvalues = kfac.eigenvectors ? kfac.eigenvectors + kfac.factor_count : NULL;
    kfac.fresh = pct_carve_floats(carver, kfac.factor_count + kfac.eigenvalue_count);
    for (int i = 0; i < 2; i++)
        kfac.rotated[i] = pct_carve_floats(carver, network->parameter_count);
    return kfac;
}

void pct_kfac_observe(pct_kfac *kfac, const float *sums, int samples, bool first, const double *guard) {
    const float keep = first ? 0 : decay;
    kfac->device->blend(kfac->device, kfac->factors, sums, kfac->factor_count, keep, (1 - keep) / (float)samples,
                        guard);
}

bool pct_kfac_decompose(pct_kfac *kfac) {
    const pct_network *network = kfac->network;
    pct_eigenproblem problems[2 * PCT_MOST_LAYERS];
    for (int i = 0; i < network->layer_count; i++) {
        const pct_factor_pair factors = pct_factors_of(network, i, kfac->factors);
        const pct_factor_pair vectors = pct_factors_of(network, i, kfac->fresh);
        float *values = kfac->fresh + kfac->factor_count + network->layers[i].eigenvalue_offset;
        const int inputs = factors.inputs.rows;
        problems[2 * i] = (pct_eigenproblem){factors.inputs.data, vectors.inputs.data, values, inputs};
        problems[2 * i + 1] =
            (pct_eigenproblem){factors.outputs.data, vectors.outputs.data, values + inputs, factors.outputs.rows};
    }
    PCT_TRY(kfac->device->decompose(kfac->device, problems, 2 * network->layer_count));
    kfac->device->blend(kfac->device, kfac->eigenvectors, kfac->fresh, kfac->factor_count + kfac->eigenvalue_count, 0,
                        1, NULL);
    return true;
}

/* For each layer, to = U_A · from · U_Gᵀ, or `back` the other way. The rows of each U are the eigenvectors. */
static void rotate(pct_kfac *kfac, float *to, const float *from, bool back) {
    const pct_network *network = kfac->network;
    const pct_ops *ops = &kfac->device->ops;
    pct_product left[PCT_MOST_LAYERS], right[PCT_MOST_LAYERS];
    for (int i = 0; i < network->layer_count; i++) {
        const pct_layer *layer = &network->layers[i];
        const pct_factor_pair basis = pct_factors_of(network, i, kfac->eigenvectors);
        const pct_matrix half = pct_layer_matrix(layer, kfac->rotated[0]);
        left[i] = (pct_product){.c = half, .a = basis.inputs, .b = pct_layer_matrix(layer, from), .transpose_a = back};
        right[i] = (pct_product){.c = pct_layer_matrix(layer, to), .a = half, .b = basis.outputs, .transpose_b = !back};
    }
    ops->products(ops, left, network->layer_count);
    ops->products(ops, right, network->layer_count);
}

void pct_kfac_precondition(pct_kfac *kfac, float *direction, const float *gradient, float damping) {
    const pct_network *network = kfac->network;
    pct_spectrum spectra[PCT_MOST_LAYERS];
    for (int i = 0; i < network->layer_count; i++) {
        const pct_layer *layer = &network->layers[i];
        const float *values = kfac->eigenvalues + network->layers[i].eigenvalue_offset;
        spectra[i] = (pct_spectrum){pct_layer_matrix(layer, kfac->rotated[1]), values, values + layer->inputs};
    }
    rotate(kfac, kfac->rotated[1], gradient, false);
    kfac->device->divide_by_curvature(kfac->device, spectra, network->layer_count, damping);
    rotate(kfac, direction, kfac->rotated[1], true);
}

#include "common/net/predictor.h"

#include "common/base/machine.h"

float *pct_allocate_floats(size_t count, float value) {
    float *memory = aligned_alloc(64, (count / 16 + 1) * 64);
    for (size_t i = 0; memory && i < count; i++)
        memory[i] = value;
    return memory;
}

static bool reserve(pct_predictor *predictor, const pct_network *network, pct_extent needed) {
    pct_extent capacity = predictor->capacity;
    if (!pct_extent_grow(&capacity, needed))
        return true;
    pct_carver sizer = {0};
    pct_activations_carve(&sizer, network, capacity);
    pct_carver carver = {.block = pct_allocate_floats(sizer.used, 1)};
    PCT_TRY(carver.block);
    free(predictor->memory);
    *predictor = (pct_predictor){capacity, pct_activations_carve(&carver, network, capacity), carver.block};
    return true;
}

bool pct_predict_batch(pct_predictor *predictor, const pct_network *network, const float *weights,
                       const pct_batch *batch) {
    PCT_TRY(reserve(predictor, network, batch->extent));
    const unsigned mode = pct_flush_denormals();
    pct_forward(&predictor->activations, &(pct_net){pct_cpu_ops(0), network, weights}, batch);
    pct_restore_denormals(mode);
    return true;
}

bool pct_predict(pct_prediction *prediction, pct_predictor *predictor, const pct_network *network, const float *weights,
                 const pct_state *state) {
    const int32_t contexts[] = {0, state->counts[PCT_CONTEXT]}, leaves[] = {0, state->counts[PCT_LEAF]};
    pct_batch batch = {.layout = {1, contexts, leaves}, .priors = state->priors};
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        batch.extent.rows[kind] = state->counts[kind];
        batch.features[kind] = state->features[kind];
    }
    batch.extent.widest = pct_node_count(batch.extent);
    PCT_TRY(pct_predict_batch(predictor, network, weights, &batch));
    const pct_activations *activations = &predictor->activations;
    *prediction = (pct_prediction){activations->pointer.probabilities, activations->pointer.log_probabilities,
                                   activations->values.data[0]};
    return true;
}

void pct_predictor_free(pct_predictor *predictor) {
    free(predictor->memory);
    *predictor = (pct_predictor){0};
}

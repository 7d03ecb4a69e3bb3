/* The forward pass on this CPU. One thread may use a predictor at a time. */
#pragma once

#include "common/net/forward.h"

typedef struct {
    pct_extent capacity;
    pct_activations activations;
    float *memory;
} pct_predictor;

typedef struct {
    const float *probabilities, *log_probabilities; /* For each leaf; valid until the next prediction. */
    float value;
} pct_prediction;

/* A zeroed predictor is ready. It must meet only one network. */
bool pct_predict(pct_prediction *prediction, pct_predictor *predictor, const pct_network *network, const float *weights,
                 const pct_state *state);
/* The same for any batch. The results are in predictor->activations. */
bool pct_predict_batch(pct_predictor *predictor, const pct_network *network, const float *weights,
                       const pct_batch *batch);
void pct_predictor_free(pct_predictor *predictor);

/* `count` floats that start on a cache line, each set to `value`. Release them with free. */
float *pct_allocate_floats(size_t count, float value);

/* The backward pass against finite differences, and rows that do not depend on their batch. */
#include "tests/learner/rig.h"

typedef struct {
    rig rig;
    pct_state state;
    int32_t contexts[2], leaves[2];
    pct_batch batch;
    pct_activations activations;
    pct_gradients gradients;
    float *memory;
} bench;

static void carve(bench *b, pct_carver *carver) {
    b->activations = pct_activations_carve(carver, &b->rig.learner.network, b->batch.extent);
    b->gradients = pct_gradients_carve(carver, &b->rig.learner.network, b->batch.extent);
}

static void set_up(bench *b, const pct_recipe *recipe) {
    rig_start(&b->rig, recipe, 3, pct_cpu_device(pct_cpu_ops(0)));
    const pct_state s = b->state = state_of(rig_collect(&b->rig)[0], 4, b->rig.state.model.widths);
    b->contexts[1] = s.counts[PCT_CONTEXT];
    b->leaves[1] = s.counts[PCT_LEAF];
    b->batch = (pct_batch){{{s.counts[0], s.counts[1], 1}, s.counts[0] + s.counts[1] + 1},
                           {1, b->contexts, b->leaves},
                           {s.features[0], s.features[1], s.features[2]},
                           s.priors};
    pct_carver sizer = {0};
    carve(b, &sizer);
    b->memory = pct_allocate_floats(sizer.used, 1);
    carve(b, &(pct_carver){b->memory, 0});
}

/* log π(first leaf) + value. */
static double objective(bench *b, const pct_evaluator *evaluator) {
    pct_forward(&b->activations, evaluator, &b->batch);
    return (double)b->activations.pointer.log_probabilities[0] + b->activations.values.data[0];
}

/* The slope of the objective along a direction within one layer. */
static double slope_along(bench *b, const pct_evaluator *evaluator, const pct_layer *layer, const float *direction,
                          float step) {
    float *weights = b->rig.state.model.weights.at + layer->offset;
    const int count = layer->inputs * layer->outputs;
    pct_floats saved = {0};
    REQUIRE(PCT_ASSIGN(saved, weights, count));
    double ends[2];
    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < count; i++)
            weights[i] = saved.at[i] + (side ? step : -step) * direction[i];
        ends[side] = objective(b, evaluator);
    }
    memcpy(weights, saved.at, count * sizeof(float));
    PCT_FREE(saved);
    return (ends[1] - ends[0]) / (2 * step);
}

static void check_layer(bench *b, const pct_evaluator *evaluator, const pct_layer *layer, const float *gradient,
                        pct_rng *rng) {
    const int count = layer->inputs * layer->outputs;
    pct_floats direction = {0};
    REQUIRE(PCT_RESIZE(direction, count));
    double norm = 0, expected = 0, error = INFINITY;
    for (int i = 0; i < count; i++)
        norm += (double)gradient[i] * gradient[i];
    norm = sqrt(norm);
    for (int i = 0; i < count;
         i++) { /* Half along the gradient, to test its size; half at random, for what it lacks. */
        direction.at[i] = (float)(gradient[i] / norm + pct_normal(rng) / sqrt(count));
        expected += (double)direction.at[i] * gradient[i];
    }
    for (int halvings = 0; halvings < 6; halvings++) /* A long step may cross a kink; a short one drowns in rounding. */
        error = fmin(error, fabs(slope_along(b, evaluator, layer, direction.at, ldexpf(0.02F, -halvings)) - expected));
    if (!(norm > 1e-4 && error < 0.01 * norm))
        fail_msg("%s, %s: the gradient has norm %g and is off by %g", evaluator->ops->name, layer->name, norm, error);
    PCT_FREE(direction);
}

static void check_network(const pct_recipe *recipe) {
    bench b = {0};
    set_up(&b, recipe);
    const pct_network *network = &b.rig.learner.network;
    pct_rng rng = {1};
    for (int table = 0; pct_cpu_ops(table); table++) {
        const pct_evaluator evaluator = {pct_cpu_ops(table), network, b.rig.state.model.weights.at};
        float *gradient = pct_allocate_floats(network->parameter_count, 0), d_logits[64], d_value = 1;
        objective(&b, &evaluator);
        for (int i = 0; i < b.leaves[1]; i++)
            d_logits[i] = (float)(i == 0) - b.activations.pointer.probabilities[i];
        pct_backward((pct_sums){gradient}, &b.gradients, &evaluator, &b.batch, &b.activations,
                     (pct_output_gradients){d_logits, &d_value});
        for (const pct_layer *layer = network->layers; layer < network->layers + network->layer_count; layer++)
            check_layer(&b, &evaluator, layer, gradient + layer->offset, &rng);
        free(gradient);
    }
    free(b.memory);
    rig_stop(&b.rig);
}

static void gradients_agree_with_finite_differences(void **state) {
    pct_recipe recipes[] = {recipe_named("fast"), recipe_named("paper"), recipe_named("fast"), recipe_named("fast")};
    recipes[2].blocks = 2;
    recipes[2].width = 20;
    recipes[3].blocks = 0;
    for (int i = 0; i < PCT_COUNT(recipes); i++) {
        recipes[i].envs = 1;
        check_network(&recipes[i]);
    }
}

static void a_state_gives_the_same_bits_alone_and_in_a_batch(void **state) {
    pct_recipe recipe = recipe_named("fast");
    recipe.envs = 2;
    rig r;
    rig_start(&r, &recipe, 2, pct_cpu_device(pct_cpu_ops(0)));
    Pct__Trajectory **trajectories = rig_collect(&r);
    pct_floats weights = {0};
    REQUIRE(PCT_COPY(weights, r.state.model.weights));
    rig_update(&r, trajectories, 0);
    const pct_shard *shard = r.learner.shards.at;
    pct_predictor predictor = {0};
    for (int i = 0, leaf = 0; i < recipe.envs * recipe.rollout; i++) {
        const pct_state s =
            state_of(trajectories[shard->order.at[i / recipe.rollout]], i % recipe.rollout, r.state.model.widths);
        pct_prediction alone;
        REQUIRE(pct_predict(&alone, &predictor, &r.learner.network, weights.at, &s));
        assert_memory_equal(&alone.value, shard->activations.values.data + i, sizeof(float));
        assert_memory_equal(alone.probabilities, shard->activations.pointer.probabilities + leaf,
                            s.counts[PCT_LEAF] * sizeof(float));
        leaf += s.counts[PCT_LEAF];
    }
    pct_predictor_free(&predictor);
    PCT_FREE(weights);
    rig_stop(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(gradients_agree_with_finite_differences),
                                       cmocka_unit_test(a_state_gives_the_same_bits_alone_and_in_a_batch)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

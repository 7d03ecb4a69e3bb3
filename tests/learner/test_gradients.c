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
    const pct_trajectory *trajectory = rig_collect(&b->rig);
    const int32_t *contexts = trajectory->counts[PCT_CONTEXT], *leaves = trajectory->counts[PCT_LEAF];
    int step = 1; /* The largest state with some box packed. */
    for (int later = step + 1; later <= recipe->rollout; later++)
        step = contexts[later] + leaves[later] > contexts[step] + leaves[step] ? later : step;
    const pct_state s = b->state = state_of(trajectory, step, b->rig.state.model.widths);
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

/* log π(first leaf) + value, and a scout's logit on that leaf. */
static double objective(bench *b, const pct_net *net) {
    pct_forward(&b->activations, net, &b->batch);
    const float *scout_logits = b->activations.scouting.scout_logits.data;
    return (double)b->activations.pointer.log_probabilities[0] + b->activations.values.data[0] +
           (scout_logits ? *scout_logits : 0);
}

/* How far the objective's slope, along a direction within one layer, is from the expected one. A rectifier's kink
 * may lie close by, but only on one side. */
static double slope_error(bench *b, const pct_net *net, const pct_layer *layer, const float *direction, float step,
                          double expected) {
    float *weights = b->rig.state.model.weights.at + layer->offset;
    const int count = layer->inputs * layer->outputs;
    pct_floats saved = {0};
    REQUIRE(PCT_ASSIGN(saved, weights, count));
    double ends[2];
    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < count; i++)
            weights[i] = saved.at[i] + (side ? step : -step) * direction[i];
        ends[side] = objective(b, net);
    }
    memcpy(weights, saved.at, count * sizeof(float));
    PCT_FREE(saved);
    const double middle = objective(b, net), before = (middle - ends[0]) / step, after = (ends[1] - middle) / step;
    return fmin(fabs((before + after) / 2 - expected), fmin(fabs(before - expected), fabs(after - expected)));
}

static void check_layer(bench *b, const pct_net *net, const pct_layer *layer, const float *gradient, pct_rng *rng) {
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
        error = fmin(error, slope_error(b, net, layer, direction.at, ldexpf(0.02F, -halvings), expected));
    if (!(norm > 1e-4 && error < 0.01 * norm))
        fail_msg("%s, %s: the gradient has norm %g and is off by %g", net->ops->name, layer->name, norm, error);
    PCT_FREE(direction);
}

#ifdef PCT_SANITIZED /* It is slow, and the conformance suite takes every table through the sanitizers. */
enum { MOST_TABLES = 1 };
#else
enum { MOST_TABLES = 8 };
#endif

static void check_network(const pct_recipe *recipe) {
    bench b = {0};
    set_up(&b, recipe);
    const pct_network *network = &b.rig.learner.network;
    pct_rng rng = {1};
    for (int table = 0; table < MOST_TABLES && pct_cpu_ops(table); table++) {
        const pct_net net = {pct_cpu_ops(table), network, b.rig.state.model.weights.at};
        float *gradient = pct_allocate_floats(network->parameter_count, 0), d_logits[PCT_MOST_LEAVES], d_value = 1;
        objective(&b, &net);
        for (int i = 0; i < b.leaves[1]; i++)
            d_logits[i] = (float)(i == 0) - b.activations.pointer.probabilities[i];
        pct_backward((pct_sums){gradient}, &b.gradients, &net, &b.batch, &b.activations,
                     (pct_output_gradients){d_logits, &d_value, (float[PCT_MOST_LEAVES]){1}});
        for (const pct_layer *layer = network->layers; layer < network->layers + network->layer_count; layer++)
            if (b.contexts[1] > 0 || strncmp(layer->name, "context", 7) != 0)
                check_layer(&b, &net, layer, gradient + layer->offset, &rng);
        free(gradient);
    }
    free(b.memory);
    rig_stop(&b.rig);
}

static void gradients_agree_with_finite_differences(void **state) {
    static const char *const recipes[][2] = {{"fast", ""},
                                             {"fast", "blocks=2,width=20,scout=5"},
                                             {"fast", "blocks=0"},
                                             {"paper", ""},
                                             {"pointnet", ""},
                                             {"ptr-net", ""},
                                             {"ptr-net", "width=20,deep_critic=1"},
                                             {"no-internal", ""},
                                             {"cnn", ""},
                                             {"gaussian", ""},
                                             {"value", ""},
                                             {"value", "width=20,embedding=7,scout=10"}};
    for (int i = 0; i < PCT_COUNT(recipes); i++) {
        pct_recipe recipe = recipe_named(recipes[i][0]);
        REQUIRE(pct_schema_assign(&pct_recipe_schema, &recipe, recipes[i][1], &(pct_error){0}));
        recipe.envs = 1;
        check_network(&recipe);
    }
}

static void a_state_gives_the_same_bits_alone_and_in_a_batch(void **state) {
    pct_recipe recipe = recipe_named("fast");
    recipe.envs = 2;
    rig r;
    rig_start(&r, &recipe, 2, pct_cpu_device(pct_cpu_ops(0)));
    pct_trajectory *trajectories = rig_collect(&r);
    pct_floats weights = {0};
    REQUIRE(PCT_COPY(weights, r.state.model.weights));
    rig_update(&r, trajectories, 0);
    const pct_shard *shard = r.learner.shards.at;
    pct_predictor predictor = {0};
    for (int i = 0, leaf = 0; i < recipe.envs * recipe.rollout; i++) {
        const int first = shard->placed.at[1].samples < shard->placed.at[0].samples;
        const pct_state s =
            state_of(&trajectories[first ^ (i / recipe.rollout)], i % recipe.rollout, r.state.model.widths);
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

static void an_actor_draws_from_the_true_network_though_it_folds_it(void **state) {
    pct_recipe recipe = recipe_named("paper");
    recipe.envs = 1;
    recipe.rollout = 20;
    rig r;
    rig_start(&r, &recipe, 2, pct_cpu_device(pct_cpu_ops(0)));
    pct_net net = {pct_cpu_ops(0), &r.learner.network, r.state.model.weights.at};
    pct_folding folding = {0};
    REQUIRE(pct_fold_net(&net, &folding) && net.network->architecture == PCT_FOLDED);
    pct_folding_free(&folding);
    const pct_trajectory *t = rig_collect(&r);
    pct_predictor predictor = {0};
    for (int step = 0; step < t->steps; step++) {
        const pct_state s = state_of(t, step, r.state.model.widths);
        pct_prediction unfolded;
        REQUIRE(pct_predict(&unfolded, &predictor, &r.learner.network, r.state.model.weights.at, &s));
        assert_float_equal(t->samples[step].log_probability, unfolded.log_probabilities[t->samples[step].action], 1e-5);
    }
    pct_predictor_free(&predictor);
    rig_stop(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(gradients_agree_with_finite_differences),
                                       cmocka_unit_test(a_state_gives_the_same_bits_alone_and_in_a_batch),
                                       cmocka_unit_test(an_actor_draws_from_the_true_network_though_it_folds_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Writes the inputs and results of a few updates to HDF5, for the PyTorch version to repeat.
 * Usage: dump_updates FILE RECIPE SETTING ENVS UPDATES NAME=VALUE,... */
#include "tests/learner/rig.h"

#include <stdio.h>

static void put(pct_h5 *file, int update, const char *name, const float *values, int count) {
    char path[64];
    snprintf(path, sizeof path, "update%d/%s", update, name);
    pct_h5_put_array(file, path, (pct_h5_shape){PCT_H5_FLOAT, count, 0}, values, name);
}

enum { CONTEXTS, LEAVES, BOXES, COUNTS, PRIORS, STEPS, LOG_PROBABILITIES, VALUES, ARRAYS };

static void add_trajectory(pct_floats arrays[ARRAYS], pct_predictor *predictor, const rig *r, int environment) {
    const pct_model *model = &r->state.model;
    const pct_trajectory *t = &r->pool.trajectories.at[environment];
    const bool fisher = pct_is_in_fisher_pass(&model->recipe, model->run.updates, environment);
    pct_rng rng = pct_rng_of(PCT_STREAM_FISHER, model->run.seed, model->run.updates, environment);
    for (int step = 0; step <= model->recipe.rollout; step++) {
        const pct_state state = state_of(t, step, model->widths);
        for (int kind = 0; kind < PCT_KINDS; kind++)
            REQUIRE(PCT_APPEND(arrays[kind], state.features[kind], state.counts[kind] * model->widths.of[kind]));
        REQUIRE(PCT_APPEND(arrays[PRIORS], state.priors, state.counts[PCT_LEAF]));
        const float counts[] = {(float)state.counts[0], (float)state.counts[1], 1};
        pct_prediction p;
        REQUIRE(pct_predict(&p, predictor, &r->learner.network, model->weights.at, &state));
        REQUIRE(PCT_APPEND(arrays[COUNTS], counts, 3) && PCT_PUSH(arrays[VALUES], p.value) &&
                PCT_APPEND(arrays[LOG_PROBABILITIES], p.log_probabilities, state.counts[PCT_LEAF]));
    }
    for (int step = 0; step < model->recipe.rollout; step++) {
        const float uniform = (float)pct_uniform(&rng), normal = (float)pct_normal(&rng);
        const pct_sample *s = &t->samples[step];
        const float row[] = {(float)s->action, s->log_probability, s->reward, s->final_boxes > 0, fisher, uniform,
                             normal,           (float)s->rival,    s->lead};
        REQUIRE(PCT_APPEND(arrays[STEPS], row, PCT_COUNT(row)));
    }
}

static void dump_update(pct_h5 *file, rig *r, int update, float progress) {
    static const char *const names[ARRAYS] = {"context",           "leaf",  "box", "counts", "priors", "steps",
                                              "log_probabilities", "values"};
    const pct_floats *weights = &r->state.model.weights;
    pct_floats arrays[ARRAYS] = {0};
    pct_predictor predictor = {0};
    pct_trajectory *trajectories = rig_collect(r);
    for (int i = 0; i < r->pool.trajectories.count; i++)
        add_trajectory(arrays, &predictor, r, i);
    for (int i = 0; i < ARRAYS; i++) {
        put(file, update, names[i], arrays[i].at, arrays[i].count);
        PCT_FREE(arrays[i]);
    }
    pct_predictor_free(&predictor);
    rig_update(r, trajectories, progress);
    put(file, update, "progress", &progress, 1);
    put(file, update, "gradient", r->learner.groups.at[0].sums.gradient, weights->count);
    put(file, update, "factors", r->learner.kfac.factors, r->learner.kfac.factor_count);
    put(file, update, "weights", weights->at, weights->count);
}

int main(int count, char **words) {
    REQUIRE(count == 7);
    pct_recipe recipe = recipe_named(words[2]);
    const int updates = (int)strtol(words[5], NULL, 10);
    recipe.envs = (int)strtol(words[4], NULL, 10);
    REQUIRE(pct_schema_assign(&pct_recipe_schema, &recipe, words[6], &(pct_error){0}));
    rig r;
    rig_start(&r, &recipe, (int)strtol(words[3], NULL, 10), pct_cpu_device(pct_cpu_ops(0)));
    pct_h5 file;
    pct_h5_create(&file, "updates", 1, &r.error);
    pct_model_put(&file, &r.state.model);
    for (int update = 0; update < updates; update++)
        dump_update(&file, &r, update, 0.05F * (float)(update % 16));
    REQUIRE(pct_h5_save(&file, words[1], NULL));
    rig_stop(&r);
    return 0;
}

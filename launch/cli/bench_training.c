#include "launch/cli/bench.h"

#include "actor/policy/agent.h"
#include "common/base/machine.h"
#include "launch/cli/roles.h"
#include "launch/flags/problem.h"
#include "launch/flags/recipes.h"

#include <cblas.h>

/* The best of several large one-thread products shows what this core can do. */
static double sgemm_gflops(void) {
    enum { SIZE = 1024, TRIES = 12 };
    const size_t count = (size_t)SIZE * SIZE;
    float *memory = pct_allocate_floats(3 * count, 0.5F);
    double best = NAN;
    openblas_set_num_threads(1);
    for (int i = 0; memory && i < TRIES; i++) {
        const double start = pct_clock();
        cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, SIZE, SIZE, SIZE, 1, memory, SIZE, memory + count, SIZE,
                    0, memory + 2 * count, SIZE);
        best = fmax(best, 2.0 * SIZE * SIZE * SIZE / (pct_clock() - start) / 1e9);
    }
    free(memory);
    return best;
}

static bool add_figures(figures *out, const pct_training *training, bool overlapped) {
    const pct_training_costs *c = &training->costs;
    const pct_shard_costs *shards = &c->learner.shards;
    const pct_run *run = &training->state->model.run;
    const double per_step = 1e6 / (double)c->steps, learning = c->unpacking + c->updating;
    const double megabytes = peak_megabytes(), sgemm = sgemm_gflops();
    /* Operations are counted only for attention that is not folded. */
    const double rate = shards->operations ? shards->operations / c->updating / 1e9 : NAN;
    const figure list[] = {
        {"steps_per_second", "training, in all", (double)c->steps / c->elapsed},
        {"step_us", "microseconds for one step", per_step * c->elapsed},
        {"actor_us", "of that, the slowest actor's work", per_step * c->actors.working},
        {"observe_us", "  leaves, statics and descriptors", per_step * c->actors.observing},
        {"predict_us", "  forward pass and sampling", per_step * c->actors.predicting},
        {"place_us", "  surface, spaces and loads", per_step * c->actors.placing},
        {"learner_us", "and the learner's work", per_step * learning},
        {"unpack_us", "  unpacking and validating", per_step * c->unpacking},
        {"load_us", "  gathering batches", per_step * shards->loading},
        {"forward_us", "  forward pass and loss", per_step * shards->forward},
        {"backward_us", "  backward pass", per_step * shards->backward},
        {"fisher_us", "  Fisher pass and factors", per_step * shards->fisher},
        {"eigen_us", "  running factors and eigendecompositions", per_step * c->learner.decomposing},
        {"precondition_us", "  natural gradient and step; on a GPU, all the waiting", per_step * c->learner.stepping},
        {"step_over_slower_side", "1 is a perfect overlap; needs mpirun",
         overlapped ? c->elapsed / fmax(learning, c->actors.working) : NAN},
        {"update_ms", "milliseconds for one update", 1e3 * c->updating / (double)run->updates},
        {"learner_gflops", "useful arithmetic in an update", rate},
        {"sgemm_gflops", "a large one-thread OpenBLAS sgemm", sgemm},
        {"share_of_sgemm", "for each of the learner's threads", rate / sgemm / training->threads},
        {"bytes_per_step", "from the actors to the learner", c->bytes / (double)c->steps},
        {"weight_bytes", "to each actor, for each update", 4.0 * training->state->model.weights.count},
        {"training_megabytes", "peak memory of rank 0", megabytes},
    };
    return PCT_APPEND(*out, list, PCT_COUNT(list));
}

static bool read_model(pct_model *model, const command_line *line, pct_error *error) {
    int setting = 1;
    pct_policy policy;
    model->run.planned_steps = 200000;
    PCT_TRY(flag_int(line, FLAG_SETTING, &setting, 1, 3, error) &&
            flag_count(line, FLAG_STEPS, &model->run.planned_steps, 1, 1000000000, error) &&
            pct_recipe_named(&model->recipe, line->of[FLAG_RECIPE] ? line->of[FLAG_RECIPE] : "fast", error) &&
            adjust_recipe(&model->recipe, line, error) &&
            check_settings_count(&model->recipe, line, PCT_TO_TRAIN, error) &&
            pct_policy_of(&policy, &model->recipe, error));
    model->problem = pct_benchmark(setting, line->of[FLAG_CONTINUOUS]);
    model->widths = policy.network.widths;
    /* The first update is not timed, so there must be a second. */
    model->run.planned_steps =
        PCT_MAX(model->run.planned_steps, 2 * (int64_t)model->recipe.envs * model->recipe.rollout);
    return true;
}

bool bench_training(figures *out, invocation *call, pct_error *error) {
    pct_checkpoint state = {0};
    pct_training training = {
        .state = &state, .catalog = &(pct_catalog){0}, .checkpoint_seconds = INFINITY, .warms_up = true};
    bool ok = read_model(&state.model, &call->line, error) && equip_training(&training, call, error);
    if (ok)
        note("Training %s for %lld steps.", pct_problem_name(&state.model.problem).text,
             (long long)state.model.run.planned_steps);
    ok = ok && pct_training_prepare(&state) && train_with_actors(call, &training, error) &&
         add_figures(out, &training, call->mpi);
    if (training.device)
        training.device->close(training.device);
    pct_checkpoint_free(&state);
    return ok;
}

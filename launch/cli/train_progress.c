#include "launch/cli/train_progress.h"
#include "learner/restart.h"

#include <stdio.h>

static pct_field_value duration_text(double seconds) {
    pct_field_value text;
    const long whole = lround(seconds);
    if (whole < 3600)
        snprintf(text.text, sizeof text.text, "%ld:%02ld", whole / 60, whole % 60);
    else
        snprintf(text.text, sizeof text.text, "%ld:%02ld:%02ld", whole / 3600, whole / 60 % 60, whole % 60);
    return text;
}

static double latest_utilization(const pct_model *model) {
    const pct_doubles *curve = &model->curve[PCT_CURVE_UTILIZATION];
    return curve->count ? PCT_LAST(*curve) : NAN;
}

void report_progress(const pct_training *training) {
    const pct_model *model = &training->state->model;
    const pct_run *run = &model->run;
    if (run->fallbacks && run->last_fallback == run->updates)
        note("At step %lld the policy collapsed. It goes back to its best weights, with a damping of %g for a while.",
             (long long)run->steps, pct_damping_of(model));
    if (!progress_is_due())
        return;
    const double rate = (double)training->costs.steps / training->costs.elapsed;
    const double left =
        run->planned_steps ? (double)(run->planned_steps - run->steps) / rate : run->planned_seconds - run->seconds;
    char utilization[32] = "";
    if (isfinite(latest_utilization(model)))
        snprintf(utilization, sizeof utilization, "  utilization %.1f%%", 100 * latest_utilization(model));
    show_progress("%6.2fM steps  %6.0f steps/s%s  %s left", (double)run->steps / 1e6, rate, utilization,
                  duration_text(fmax(left, 0)).text);
}

void announce_training(const pct_training *training) {
    const pct_model *model = &training->state->model;
    const pct_run *run = &model->run;
    if (*training->no_gpu.message || !training->device->is_cpu)
        note("The learner runs on the %s%s%s.", run->device, training->device->is_cpu ? ": " : "",
             training->no_gpu.message);
    if (*training->folder->damage.message)
        note("%s. Using the checkpoint before it.", training->folder->damage.message);
    if (pct_run_is_finished(run)) {
        note("This run is already finished, at %lld steps. Raise --steps or --time to extend it.",
             (long long)run->steps);
        return;
    }
    note("Training %s with the %s recipe; %d rank%s, %d thread%s in the learner.",
         pct_problem_name(&model->problem).text, model->recipe.name, run->ranks, run->ranks > 1 ? "s" : "",
         run->threads, run->threads > 1 ? "s" : "");
    if (pct_damping_of(model) > model->recipe.damping)
        note("The damping is raised to %g for a while, so that the trained weights do not collapse.",
             pct_damping_of(model));
    if (pct_only_watches(model))
        note("The weights stay as they are for %d updates, while the optimizer gathers its factors.",
             PCT_WATCHING_UPDATES);
    if (run->steps > 0)
        note("Resuming at step %lld.", (long long)run->steps);
}

/* What is left of a round when a side's own work is taken out is its wait, exchange included. */
static double actors_wait(const pct_training_costs *costs) {
    return fmax(costs->elapsed - costs->actors.working, 0);
}

static void advise(const pct_training *training) {
    const pct_training_costs *costs = &training->costs;
    const double learner = costs->waiting / costs->elapsed, actors = actors_wait(costs) / costs->elapsed;
    if (training->state->model.run.ranks == 1) {
        note("Acting took %.0f%% of the time and learning %.0f%%. Under mpirun they overlap.", 100 * learner,
             100 * (1 - learner));
        return;
    }
    const char *advice = learner > actors + 0.15   ? "Add actor ranks, or threads to them."
                         : actors > learner + 0.15 ? "Give rank 0 more cores or a GPU."
                         : learner > 0.3           ? "Messages take the time: use a faster network or fewer hosts."
                                                   : "The sides are balanced: add to both, and raise --envs.";
    note("The learner waited %.1f s (%.0f%%) for the actors, and they %.1f s (%.0f%%) for it. %s", costs->waiting,
         100 * learner, actors_wait(costs), 100 * actors, advice);
}

static void print_json(invocation *call, const pct_training *training) {
    static const char *const keys[] = {"steps",    "seconds",        "steps_per_second", "weights_hash",
                                       "finished", "utilization",    "skipped_updates",  "failed_decompositions",
                                       "device",   "learner_waited", "actors_waited",    "fallbacks",
                                       "recipe"};
    const pct_run *run = &training->state->model.run;
    pct_table table = {keys, PCT_COUNT(keys)};
    pct_table_number(&table, (double)run->steps);
    pct_table_rounded(&table, run->seconds, 3);
    pct_table_rounded(&table, (double)run->steps / run->seconds, 1);
    pct_table_text(&table, run->weights_hash);
    pct_table_boolean(&table, pct_run_is_finished(run));
    pct_table_rounded(&table, latest_utilization(&training->state->model), 5);
    pct_table_number(&table, (double)run->skipped_updates);
    pct_table_number(&table, (double)run->failed_decompositions);
    pct_table_text(&table, run->device);
    pct_table_rounded(&table, training->costs.waiting, 3);
    pct_table_rounded(&table, actors_wait(&training->costs), 3);
    pct_table_number(&table, (double)run->fallbacks);
    pct_table_text(&table, training->state->model.recipe.name);
    print_object(call, &table);
    pct_table_free(&table);
}

void conclude_training(invocation *call, const pct_training *training) {
    const pct_run *run = &training->state->model.run;
    if (training->costs.steps > 0)
        advise(training);
    if (run->skipped_updates || run->failed_decompositions)
        note("%lld updates were not finite and were skipped; %lld eigendecompositions failed.",
             (long long)run->skipped_updates, (long long)run->failed_decompositions);
    if (run->fallbacks)
        note("The policy collapsed %lld time%s, and went back to its best weights. More damping is steadier.",
             (long long)run->fallbacks, run->fallbacks > 1 ? "s" : "");
    if (!pct_run_is_finished(run))
        note("Stopped on request. Run the same command to go on.");
    if (call->line.of[FLAG_JSON])
        print_json(call, training);
    else
        pct_text_format(&call->out, "%lld steps in %s (%.0f a second). Model: %s, weights %s\n", (long long)run->steps,
                        duration_text(run->seconds).text, (double)run->steps / run->seconds,
                        training->folder->model.text, run->weights_hash);
}

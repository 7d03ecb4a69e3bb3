#include "actor/env/benchmarks.h"
#include "actor/env/sources.h"
#include "actor/flags/problem.h"
#include "actor/policy/models.h"
#include "launch/cli/command.h"
#include "launch/cli/roles.h"

#include <stdio.h>

typedef struct {
    pct_checkpoint state;
    pct_catalog catalog;
    pct_folder folder;
    pct_training training;
    pct_checkpoint earlier; /* What the folder held before it was locked... */
    bool resumes;           /* ...if anything. */
} job;

/* Cartons get the afterstate value, unless the flags or the run in the folder are a pointer's. */
static bool needs_pointer(const job *j, const command_line *line) {
    const pct_problem *problem = &j->state.model.problem;
    if (line->of[FLAG_RECIPE])
        return !pct_same(line->of[FLAG_RECIPE], "value");
    return (problem->setting && !problem->corners) || pct_has_objective(problem) || tunes_pointer(line) ||
           (j->resumes && !pct_same(j->earlier.model.recipe.architecture, "afterstate"));
}

/* A model that the run starts from also gives the recipe, unless one is named. */
static bool choose_start(pct_chosen_policy *start, job *j, const command_line *line, pct_error *error) {
    pct_model *model = &j->state.model;
    const char *from = line->of[FLAG_FROM];
    const bool is_file = pct_file_exists(from) || strpbrk(from, "./");
    PCT_TRY(pct_choose_policy(start, is_file ? from : NULL, is_file ? NULL : from, needs_pointer(j, line),
                              &model->problem, error));
    if (!line->of[FLAG_RECIPE])
        model->recipe = start->model.recipe;
    model->recipe.settling = 0; /* The value is trained already. */
    pct_copy_string(model->run.initial_weights, sizeof model->run.initial_weights, start->model.run.weights_hash);
    pct_copy_string(model->run.lineage, sizeof model->run.lineage, pct_lineage_after(&start->model).text);
    return start->policy.weights || PCT_REFUSE(error, "%s has no weights to start from", from);
}

static bool inherit_weights(pct_model *model, const pct_network *network, const pct_policy *old, const char *from,
                            pct_error *error) {
    if (!pct_columns_carry_over(&old->recipe, &model->recipe) || !pct_network_can_grow(&old->network, network))
        return PCT_REFUSE(
            error,
            "%s has another network than this recipe asks for; only embedding, hidden, blocks and scout can grow",
            from);
    PCT_TRY(PCT_RESIZE(model->weights, network->parameter_count));
    pct_network_initialize(model->weights.at, network, model->run.seed);
    pct_network_grow(model->weights.at, network, old->weights, &old->network);
    return true;
}

/* A run that has begun no longer needs the model that it started from, which may have changed or gone since. */
static bool recall_start(job *j, const command_line *line) {
    pct_model *model = &j->state.model;
    const pct_model *earlier = &j->earlier.model;
    PCT_TRY(line->of[FLAG_FROM] && j->resumes && *earlier->run.initial_weights);
    if (!line->of[FLAG_RECIPE])
        model->recipe = earlier->recipe;
    model->recipe.settling = 0;
    model->recipe.sees_objective = earlier->recipe.sees_objective;
    memcpy(model->run.initial_weights, earlier->run.initial_weights, sizeof model->run.initial_weights);
    memcpy(model->run.lineage, earlier->run.lineage, sizeof model->run.lineage);
    return true;
}

static bool read_network(job *j, const command_line *line, pct_error *error) {
    pct_model *model = &j->state.model;
    const bool recalled = recall_start(j, line);
    const char *from = recalled ? NULL : line->of[FLAG_FROM];
    pct_chosen_policy start = {0};
    pct_policy policy = {0};
    bool ok = !from || choose_start(&start, j, line, error);
    if (!recalled)
        model->recipe.sees_objective = start.model.recipe.sees_objective || pct_has_objective(&model->problem);
    ok = ok && adjust_recipe(&model->recipe, line, error) && pct_policy_of(&policy, &model->recipe, error) &&
         (!from || inherit_weights(model, &policy.network, &start.policy, from, error));
    model->widths = policy.network.widths;
    pct_chosen_policy_free(&start);
    return ok;
}

static bool read_plan(pct_run *run, const command_line *line, pct_error *error) {
    run->planned_steps = line->of[FLAG_TIME] ? 0 : 2000000;
    return refuse_flags(line, FLAGS(FLAG_STEPS), FLAG_TIME, error) &&
           flag_count(line, FLAG_STEPS, &run->planned_steps, 1, 1000000000000000, error) &&
           flag_seconds(line, FLAG_TIME, &run->planned_seconds, error) &&
           flag_count(line, FLAG_SEED, &run->seed, 0, 1000000000000000, error);
}

static bool read_job(job *j, const invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    pct_model *model = &j->state.model;
    if (!line->of[FLAG_OUT])
        return PCT_REFUSE(error, "--out is missing: name a folder for the run");
    j->resumes = pct_folder_peek(&j->earlier, line->of[FLAG_OUT]);
    PCT_TRY(read_problem(&model->problem, &j->catalog, &(pct_units){0}, line, error) &&
            pct_source_of(&(pct_source){0}, &model->problem, &j->catalog, error) &&
            read_plan(&model->run, line, error) &&
            pct_recipe_named(&model->recipe,
                             line->of[FLAG_RECIPE]                               ? line->of[FLAG_RECIPE]
                             : model->problem.setting && !model->problem.corners ? "fast"
                             : needs_pointer(j, line)                            ? "cartons"
                                                                                 : "value",
                             error));
    if (model->problem.setting && pct_same(model->recipe.name, "value"))
        pct_recipe_suit_benchmark(&model->recipe, model->problem.most_side > 0              ? "platforms"
                                                  : pct_is_field_benchmark(&model->problem) ? "field-platforms"
                                                                                            : "uniform-platforms");
    if (line->of[FLAG_LEAVES] && pct_same(line->of[FLAG_LEAVES], "best"))
        return PCT_REFUSE(error, "--leaves best is for pct eval; give a number, or all");
    PCT_TRY(read_network(j, line, error));
    if (pct_problem_is_general(&model->problem) && pct_same(model->recipe.architecture, "afterstate"))
        pct_copy_string(model->problem.boxes, sizeof model->problem.boxes, "varied");
    j->training =
        (pct_training){.state = &j->state, .catalog = &j->catalog, .folder = &j->folder, .checkpoint_seconds = 30};
    return flag_seconds(line, FLAG_CHECKPOINT_EVERY, &j->training.checkpoint_seconds, error);
}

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

static void report_progress(const pct_training *training) {
    if (!progress_is_due())
        return;
    const pct_model *model = &training->state->model;
    const pct_run *run = &model->run;
    const double rate = (double)training->costs.steps / training->costs.elapsed;
    const double left =
        run->planned_steps ? (double)(run->planned_steps - run->steps) / rate : run->planned_seconds - run->seconds;
    char utilization[32] = "";
    if (isfinite(latest_utilization(model)))
        snprintf(utilization, sizeof utilization, "  utilization %.1f%%", 100 * latest_utilization(model));
    show_progress("%6.2fM steps  %6.0f steps/s%s  %s left", (double)run->steps / 1e6, rate, utilization,
                  duration_text(fmax(left, 0)).text);
}

static void announce(const job *j) {
    const pct_model *model = &j->state.model;
    const pct_run *run = &model->run;
    if (*j->training.no_gpu.message || !j->training.device->is_cpu)
        note("The learner runs on the %s%s%s.", run->device, j->training.device->is_cpu ? ": " : "",
             j->training.no_gpu.message);
    if (*j->folder.damage.message)
        note("%s. Using the checkpoint before it.", j->folder.damage.message);
    if (pct_run_is_finished(run)) {
        note("This run is already finished, at %lld steps. Raise --steps or --time to extend it.",
             (long long)run->steps);
        return;
    }
    note("Training %s with the %s recipe; %d rank%s, %d thread%s in the learner.",
         pct_problem_name(&model->problem).text, model->recipe.name, run->ranks, run->ranks > 1 ? "s" : "",
         run->threads, run->threads > 1 ? "s" : "");
    if (pct_damping_of(model) > model->recipe.damping)
        note("The damping is raised to %g, so that the trained weights do not collapse.", pct_damping_of(model));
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

static void print_json(invocation *call, const job *j) {
    static const char *const keys[] = {"steps",    "seconds",        "steps_per_second", "weights_hash",
                                       "finished", "utilization",    "skipped_updates",  "failed_decompositions",
                                       "device",   "learner_waited", "actors_waited",    "fallbacks"};
    const pct_run *run = &j->state.model.run;
    pct_table table = {keys, PCT_COUNT(keys)};
    pct_table_number(&table, (double)run->steps);
    pct_table_rounded(&table, run->seconds, 3);
    pct_table_rounded(&table, (double)run->steps / run->seconds, 1);
    pct_table_text(&table, run->weights_hash);
    pct_table_boolean(&table, pct_run_is_finished(run));
    pct_table_rounded(&table, latest_utilization(&j->state.model), 5);
    pct_table_number(&table, (double)run->skipped_updates);
    pct_table_number(&table, (double)run->failed_decompositions);
    pct_table_text(&table, run->device);
    pct_table_rounded(&table, j->training.costs.waiting, 3);
    pct_table_rounded(&table, actors_wait(&j->training.costs), 3);
    pct_table_number(&table, (double)run->fallbacks);
    print_object(call, &table);
    pct_table_free(&table);
}

static void conclude(invocation *call, const job *j) {
    const pct_run *run = &j->state.model.run;
    if (j->training.costs.steps > 0)
        advise(&j->training);
    if (run->skipped_updates || run->failed_decompositions)
        note("%lld updates were not finite and were skipped; %lld eigendecompositions failed.",
             (long long)run->skipped_updates, (long long)run->failed_decompositions);
    if (run->fallbacks)
        note("The policy collapsed %lld time%s, and went back to its best weights. More damping is steadier.",
             (long long)run->fallbacks, run->fallbacks > 1 ? "s" : "");
    if (!pct_run_is_finished(run))
        note("Stopped on request. Run the same command to go on.");
    if (call->line.of[FLAG_JSON])
        print_json(call, j);
    else
        pct_text_format(&call->out, "%lld steps in %s (%.0f a second). Model: %s, weights %s\n", (long long)run->steps,
                        duration_text(run->seconds).text, (double)run->steps / run->seconds, j->folder.model.text,
                        run->weights_hash);
}

static void free_job(job *j) {
    pct_checkpoint_free(&j->state);
    pct_checkpoint_free(&j->earlier);
    PCT_FREE(j->catalog);
}

bool check_training(const command_line *line, pct_error *error) {
    job j = {0};
    const bool ok = read_job(&j, &(invocation){*line}, error);
    free_job(&j);
    return ok;
}

static bool run(invocation *call, pct_error *error) {
    job j = {.folder.lock = -1};
    bool ok = read_job(&j, call, error) && equip_training(&j.training, call, error) && pct_training_prepare(&j.state) &&
              pct_folder_open(&j.folder, call->line.of[FLAG_OUT], error) &&
              pct_folder_resume(&j.folder, &j.state, error);
    if (ok) {
        announce(&j);
        j.training.on_update = report_progress;
        ok = train_with_actors(call, &j.training, error);
    }
    if (ok)
        conclude(call, &j);
    if (j.training.device)
        j.training.device->close(j.training.device);
    pct_folder_close(&j.folder);
    free_job(&j);
    return ok;
}

const command train_command = {
    .name = "train",
    .summary = "train a policy; the same command, run again, resumes",
    .usage = "(--setting N | --bin SIZE [--catalog FILE...] | --general) --out FOLDER [FLAGS]",
    .examples = "  mpirun -np 2 pct train --setting 1 --steps 2M --out runs/first\n"
                "  pct train --bin euro-pallet --catalog orders/*.csv --from general --time 10m --out runs/mine\n",
    .flags = FLAGS(PROBLEM_FLAGS, FLAG_RECIPE, RECIPE_FLAGS, FLAG_FROM, FLAG_STEPS, FLAG_TIME, FLAG_SEED, FLAG_ENVS,
                   FLAG_THREADS, FLAG_DEVICE, FLAG_CHECKPOINT_EVERY, FLAG_TIMEOUT, FLAG_OUT, FLAG_JSON),
    .ranks = RANKS_ACT,
    .stops_gracefully = true,
    .run = run,
};

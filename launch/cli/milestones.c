#include "launch/cli/milestones.h"

#include "launch/cli/scoring.h"

#include <stdio.h>

enum { EVALUATED_EPISODES = 500, JUDGED_EPISODES = 50 };

bool read_milestones(milestones *m, const command_line *line, pct_error *error) {
    return flag_count(line, FLAG_EVAL_EVERY, &m->eval_every, 1, (int64_t)PCT_LARGEST_WHOLE, error) &&
           flag_count(line, FLAG_KEEP_EVERY, &m->keep_every, 1, (int64_t)PCT_LARGEST_WHOLE, error);
}

/* Plays as `pct eval` does. */
static bool play(pct_eval_result *result, const pct_training *training, const float *weights, pct_stream stream,
                 int count, pct_error *error) {
    const pct_model *model = &training->state->model;
    *result = (pct_eval_result){model->problem, trial_of("model"), model->recipe, model->run, model->problem};
    episodes set = {.stream = stream,
                    .visible = 1,
                    .settings = model->problem.setting ? pct_settings_to_benchmark : pct_settings_to_pack,
                    .threads = training->threads};
    set.source = &set.own_source;
    pct_policy policy;
    PCT_TRY(pct_source_of(&set.own_source, &model->problem, training->catalog, error) &&
            pct_policy_of(&policy, &model->recipe, error));
    policy.weights = weights;
    const bool ok = draw_episodes(&set, count) && play_episodes(result, &set, &policy);
    free_episodes(&set);
    return ok;
}

static bool score(double *utilization, const float *weights, void *context, pct_error *error) {
    const milestones *m = context;
    pct_eval_result result;
    const bool ok = play(&result, m->training, weights, PCT_STREAM_VALIDATION, JUDGED_EPISODES, error);
    *utilization = ok ? pct_score_of(&result).utilization : 0;
    pct_eval_result_free(&result);
    return ok;
}

pct_judge judge_of(milestones *m) {
    return (pct_judge){score, m};
}

static bool path_in(pct_path *path, const char *kind, const pct_training *training, pct_error *error) {
    pct_path folder;
    char name[40];
    snprintf(name, sizeof name, "step-%lld.h5", (long long)training->state->model.run.steps);
    return pct_path_join(&folder, training->folder->path, kind, error) && pct_make_folder(folder.text, error) &&
           pct_path_join(path, folder.text, name, error);
}

static bool evaluate(const pct_training *training, pct_error *error) {
    const pct_model *model = &training->state->model;
    pct_eval_result result;
    pct_path path;
    const bool ok = play(&result, training, model->weights.at, PCT_STREAM_EVALUATION, EVALUATED_EPISODES, error) &&
                    path_in(&path, "evaluations", training, error) && pct_eval_result_write(&result, path.text, error);
    if (ok)
        note("At step %lld it fills %.2f%% in %d episodes.", (long long)model->run.steps,
             100 * pct_score_of(&result).utilization, EVALUATED_EPISODES);
    pct_eval_result_free(&result);
    return ok;
}

static bool is_due(const milestones *m, int64_t every) {
    return every > 0 && m->training->state->model.run.steps / every > m->passed / every;
}

bool pass_milestones(milestones *m, pct_error *error) {
    pct_model *model = &m->training->state->model;
    const bool keeps = is_due(m, m->keep_every), evaluates = is_due(m, m->eval_every);
    m->passed = model->run.steps;
    if (keeps || evaluates)
        pct_hash_weights(model);
    pct_path path;
    return (!keeps || (path_in(&path, "models", m->training, error) && pct_model_write(model, path.text, error))) &&
           (!evaluates || evaluate(m->training, error));
}

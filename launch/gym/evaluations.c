/* An outside agent's episodes are written as `pct eval` writes its own. */
#include "actor/env/objectives.h"
#include "common/base/file.h"
#include "launch/gym/envs.h"

int pct_envs_episodes(const pct_envs *e) {
    return e->ready ? e->task->set.all.count : 0;
}

static bool record(pct_envs *e, int index) {
    if (index < 0 || index >= e->all.count || e->all.at[index].actions.count > 0)
        return PCT_REFUSE(&e->error, "environment %d has not ended an episode", index);
    const environment *one = &e->all.at[index];
    pct_eval_result *r = &e->recorded;
    r->trial.seed = e->task->set.items.count ? 0 : one->seed;
    return PCT_PUSH(r->utilization, pct_bin_utilization(&one->bin)) && PCT_PUSH(r->boxes, one->bin.stack.boxes.count) &&
           PCT_PUSH(r->objective, pct_objective_measure(&one->bin));
}

pct_status pct_envs_record(pct_envs *e, int index) {
    return envs_status(e, envs_begin(e) && envs_check_started(e) && record(e, index));
}

static bool write_evaluation(pct_envs *e, const char *path, const char *agent, const char *label, double seconds) {
    pct_eval_result *r = &e->recorded;
    if (r->utilization.count == 0)
        return PCT_REFUSE(&e->error, "no episode was recorded");
    if (pct_file_is_regular(path) && !pct_is_evaluation(path))
        return PCT_REFUSE(&e->error, "%s holds something other than an evaluation, so it is not overwritten", path);
    const int64_t seed = r->trial.seed;
    r->problem = r->trained_on = e->task->problem;
    r->recipe = pct_recipe_defaults();
    r->trial = e->task->trial;
    r->trial.seed = seed;
    r->trial.microseconds_per_box = 1e6 * seconds / fmax(pct_score_of(r).boxes * r->boxes.count, 1);
    pct_copy_string(r->trial.policy, sizeof r->trial.policy, agent);
    /* A report tells two agents of one name apart by this. */
    pct_copy_string(r->run.weights_hash, sizeof r->run.weights_hash,
                    pct_hash_text(r->utilization.at, r->utilization.count * sizeof *r->utilization.at).text);
    return read_label(&r->trial, label, &e->error) && pct_eval_result_write(r, path, &e->error);
}

pct_status pct_envs_write_evaluation(pct_envs *e, const char *path, const char *agent, const char *label,
                                     double seconds) {
    return envs_status(e, envs_begin(e) && write_evaluation(e, path, agent, label, seconds));
}

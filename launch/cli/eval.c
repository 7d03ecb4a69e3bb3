#include "actor/policy/models.h"
#include "launch/cli/command.h"
#include "launch/cli/scoring.h"
#include "launch/flags/outputs.h"
#include "launch/flags/problem.h"
#include "launch/flags/recipes.h"
#include "results/paper.h"

typedef struct {
    pct_eval_result result;
    pct_chosen_policy chosen;
    episodes set;
} job;

static bool read_policy(job *j, const command_line *line, pct_error *error) {
    pct_chosen_policy *chosen = &j->chosen;
    PCT_TRY(
        pct_choose_policy(chosen, line->of[FLAG_MODEL], line->of[FLAG_POLICY], &j->result.problem, line->notes, error));
    const pct_policy given = chosen->policy;
    j->result.recipe = given.recipe;
    PCT_TRY(!given.baseline || refuse_flags(line, FLAGS(RECIPE_FLAGS), FLAG_POLICY, error));
    PCT_TRY(adjust_recipe(&j->result.recipe, line, error) && pct_policy_of(&chosen->policy, &j->result.recipe, error));
    chosen->policy.weights = given.weights;
    chosen->policy.baseline = given.baseline;

    if (!check_settings_count(&j->result.recipe, line, given.weights ? PCT_TO_PLAY : PCT_TO_SCORE, error))
        return PCT_WHERE(error, "%s", chosen->name);
    if (given.weights &&
        (chosen->policy.descriptors != given.descriptors || !pct_same_network(&chosen->policy.network, &given.network)))
        return PCT_REFUSE(error, "--set cannot change the network of a trained model");
    j->result.run = chosen->model.run;
    j->result.trained_on = given.weights ? chosen->model.problem : j->result.problem;
    pct_copy_string(j->result.trial.policy, sizeof j->result.trial.policy, given.weights ? "model" : chosen->name);
    return true;
}

static bool read_job(job *j, const invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    pct_trial *trial = &j->result.trial;
    *trial = trial_of("");
    trial->effort = -1;
    j->set.wants_plan = line->of[FLAG_PLAN] || line->of[FLAG_HTML];
    PCT_TRY(refuse_flags(line, FLAGS(FLAG_PLAN, FLAG_HTML), FLAG_GENERAL, error) &&
            read_label(trial, line->of[FLAG_LABEL], error) && read_view(&j->set, trial, line, error) &&
            flag_int(line, FLAG_EFFORT, &trial->effort, 0, PCT_MOST_EFFORT, error));
    PCT_TRY(flag_threads(line, call->mpi, &j->set.threads, error) &&
            read_episodes(&j->set, &j->result.problem, trial, line, error) && read_policy(j, line, error));
    j->set.settings.effort = trial->effort;
    j->set.settings.pattern &= !j->chosen.policy.baseline;
    trial->effort = pct_effort_of(&j->set.settings, j->set.visible, j->set.any_of_them);
    return true;
}

/* Tries counts of leaves on episodes that no test uses. A shortlist needs far fewer than a random subset does. */
static bool find_best_leaves(job *j) {
    enum { VALIDATION_EPISODES = 500 };
    pct_policy *policy = &j->chosen.policy;
    const bool scored = policy->recipe.prior > 0;
    const int least = scored ? 4 : 50, most = scored ? 32 : 300, step = scored ? 4 : 10;
    episodes set = {j->set.source,
                    PCT_STREAM_VALIDATION,
                    .visible = j->set.visible,
                    .any_of_them = j->set.any_of_them,
                    .settings = j->set.settings,
                    .threads = j->set.threads};
    pct_eval_result trial = {0};
    pct_score best = {-1}, last = best;
    bool ok = draw_episodes(&set, VALIDATION_EPISODES);
    j->result.recipe.leaves_per_orientation = policy->recipe.leaves_per_orientation = false;
    for (policy->recipe.leaves = least; ok && policy->recipe.leaves <= most; policy->recipe.leaves += step) {
        ok = play_episodes(&trial, &set, policy);
        const pct_score score = ok ? pct_score_of(&trial) : last;
        if (score.utilization == last.utilization && score.variance == last.variance)
            break; /* The cut no longer changes a move. */
        if (score.utilization > best.utilization) {
            best = score;
            j->result.recipe.leaves = policy->recipe.leaves;
        }
        last = score;
    }
    policy->recipe.leaves = j->result.recipe.leaves;
    note("%d leaves did best on %d validation episodes, with %.2f%%.", policy->recipe.leaves, VALIDATION_EPISODES,
         100 * best.utilization);
    pct_eval_result_free(&trial);
    free_episodes(&set);
    return ok;
}

static pct_field_value player_of(const job *j) {
    bool used_pattern = false;
    for (const episode *e = j->set.all.at; e < j->set.all.at + j->set.all.count; e++)
        used_pattern |= e->used_pattern;
    return pct_player_name(j->chosen.name, used_pattern);
}

static void print_json(invocation *call, const job *j, pct_score score) {
    static const char *const keys[] = {"episodes", "utilization", "variance", "boxes", "microseconds_per_box",
                                       "player",   "effort",      "objective"};
    const pct_eval_result *result = &j->result;
    const double values[] = {result->utilization.count, score.utilization, score.variance, score.boxes,
                             result->trial.microseconds_per_box};
    pct_table table = {keys, PCT_COUNT(keys) - !pct_has_objective(&result->problem)};
    for (int i = 0; i < PCT_COUNT(values); i++)
        pct_table_number(&table, values[i]);
    pct_table_text(&table, player_of(j).text);
    pct_table_number(&table, result->trial.effort);
    if (pct_has_objective(&result->problem))
        pct_table_number(&table, score.objective);
    print_object(call, &table);
    pct_table_free(&table);
}

static void print_text(pct_text *out, const job *j, pct_score score) {
    const pct_eval_result *result = &j->result;
    const int count = result->utilization.count;
    pct_text_format(out, "%s, %d episodes\nutilization  %.2f%% ± %.2f", pct_problem_name(&result->problem).text, count,
                    100 * score.utilization, 100 * sqrt(score.variance / fmax(count - 1, 1)));
    const double published = pct_paper_utilization(&result->problem);
    if (isfinite(published) && result->trial.preview + result->trial.buffer <= 1 && !result->trial.divert)
        pct_text_format(out, "  (%s: %.1f%%)", result->problem.corners ? "published" : "the paper's best",
                        100 * published);
    pct_text_format(out, "\nvariance     %.5f\nboxes        %.1f\n", score.variance, score.boxes);
    if (isfinite(score.objective))
        pct_text_format(out, "%-12s %.4g\n", result->problem.objective, score.objective);
    pct_text_format(out, "time         %.0f µs a box\n", result->trial.microseconds_per_box);
    pct_text_format(out, "player       %s, at effort %d\n", player_of(j).text, result->trial.effort);
}

static bool run(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    const char *plan = line->of[FLAG_PLAN], *html = line->of[FLAG_HTML], *out = line->of[FLAG_OUT];
    const bool searches = line->of[FLAG_LEAVES] && pct_same(line->of[FLAG_LEAVES], "best");
    job j = {0};
    const bool writes = rank_of(call) == 0;
    const bool ok = (!writes || prepare_outputs(line, error)) && read_job(&j, call, error) &&
                    (!searches || find_best_leaves(&j)) &&
                    share_episodes(&j.result, &j.set, &j.chosen.policy, call, error) &&
                    (!writes || !plan || write_episodes_plan(&j.set, plan, error)) &&
                    (!writes || !html || write_episode_page(&j.set, player_of(&j), html, error)) &&
                    (!writes || !out || pct_eval_result_write(&j.result, out, error));
    if (ok && line->of[FLAG_JSON])
        print_json(call, &j, pct_score_of(&j.result));
    else if (ok)
        print_text(&call->out, &j, pct_score_of(&j.result));
    free_episodes(&j.set);
    pct_chosen_policy_free(&j.chosen);
    pct_eval_result_free(&j.result);
    return ok;
}

const command eval_command = {
    .name = "eval",
    .summary = "score a policy over many episodes",
    .usage = "(--setting N | --bin SIZE [--catalog FILE...] | --general) [FLAGS]",
    .examples = "  pct eval --setting 1\n"
                "  pct eval --setting 1 --policy dbl --boxes unseen\n"
                "  pct eval --setting 2 --model runs/first/model.h5 --buffer 5 --out runs/first/buffer.h5\n",
    .flags = FLAGS(PROBLEM_FLAGS, POLICY_FLAGS, VIEW_FLAGS, RECIPE_FLAGS, FLAG_DIVERT, FLAG_ITEMS, FLAG_EPISODES,
                   FLAG_SEED, FLAG_THREADS, FLAG_PLAN, FLAG_HTML, FLAG_OUT, FLAG_LABEL, FLAG_JSON),
    .ranks = RANKS_SHARE,
    .run = run,
};

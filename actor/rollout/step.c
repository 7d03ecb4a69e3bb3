#include "actor/rollout/step.h"

#include "common/base/machine.h"

/* Past this the gradient is too small to be worth a look at a rival. */
static const float decided = 0.98F;

static bool predict(pct_training_env *env, pct_stepper *s) {
    const pct_policy *policy = s->agent.policy;
    const pct_state state = pct_states_last(&env->states);
    PCT_TRY(s->has_prediction ||
            pct_predict(&s->prediction, &s->agent.predictor, &policy->network, policy->weights, &state));
    pct_lap(&s->timing.predicting, &s->mark);
    return s->has_prediction = true;
}

/* Draws a leaf other than `except`, which may be -1. */
static int draw_leaf(pct_training_env *env, const float *probabilities, int except) {
    double left = pct_uniform(&env->rng) * (except < 0 ? 1 : 1 - probabilities[except]);
    int leaf = except;
    for (int i = 0; i < env->leaves.count && left >= 0; i++)
        if (i != except)
            left -= probabilities[leaf = i];
    return leaf;
}

static bool choose(pct_sample *record, bool *feasible, pct_training_env *env, pct_stepper *s) {
    *feasible = true;
    PCT_TRY(predict(env, s));
    if (s->agent.policy->network.architecture == PCT_GAUSSIAN) {
        const pct_state state = pct_states_last(&env->states);
        PCT_TRY(pct_agent_aim(&env->leaves.at->candidate, feasible, &s->agent, &state,
                              &(pct_query){&env->bin, env->game.sight}, &env->rng));
        record->log_probability =
            pct_log_density(s->agent.predictor.activations.gaussian.outputs.data, state.features[PCT_LEAF]);
        return true;
    }
    record->action = draw_leaf(env, s->prediction.probabilities, -1);
    record->log_probability = s->prediction.log_probabilities[record->action];
    return true;
}

/* A second leaf is drawn and tried with the same next box, so the luck of that box cancels between the two. Returns the
 * weight that makes their difference an unbiased estimate of the policy's gradient. */
static double draw_rival(pct_sample *record, pct_training_env *env, const pct_stepper *s) {
    const float *p = s->prediction.probabilities, own = p[record->action];
    record->rival = record->action;
    if (s->agent.policy->recipe.rival_weight == 0 || env->leaves.count < 2 || own > decided)
        return 0;
    const int rival = draw_leaf(env, p, record->action);
    if (p[rival] > decided)
        return 0;
    record->rival = rival;
    return s->agent.policy->recipe.rival_weight / (1 / (1 - own) + 1 / (1 - p[rival]));
}

/* This gives what a leaf earns for its score, beside the change in the bin's credit. */
static double bonus_for(const pct_training_env *env, const pct_recipe *recipe, int leaf) {
    return recipe->score_reward *
           pct_score_above_par(&env->leaves.at[leaf].candidate, recipe, &env->bin, &env->game.seen);
}

/* This finds the credit of the rival's bin, and the discounted value of meeting the environment's new box there. */
static bool judge_rival(double *worth, pct_training_env *env, pct_stepper *s) {
    const pct_recipe *recipe = &s->agent.policy->recipe;
    pct_rng same_noise = env->rng;
    pct_estimate estimate;
    PCT_TRY(pct_evaluate(&estimate, &s->agent,
                         &(pct_query){&s->rival_bin, env->game.sight, &env->game.seen, &same_noise, .explore = true}));
    const double credit = pct_credit(recipe, &s->rival_bin, estimate.count == 0);
    *worth += credit + recipe->discount * (estimate.value - credit);
    return true;
}

bool pct_take_step(pct_sample *record, pct_training_env *env, pct_stepper *s) {
    const pct_recipe *recipe = &s->agent.policy->recipe;
    bool feasible;
    *record = (pct_sample){0};
    PCT_TRY(choose(record, &feasible, env, s));
    const double weight = draw_rival(record, env, s), before = pct_credit(recipe, &env->bin, false);
    double own = bonus_for(env, recipe, record->action), other = bonus_for(env, recipe, record->rival);
    PCT_TRY(weight == 0 ||
            (pct_bin_copy(&s->rival_bin, &env->bin) &&
             pct_bin_add(&s->rival_bin, env->game.sight, env->leaves.at[record->rival].candidate.place)));
    PCT_TRY(!feasible || pct_training_env_place(env, record->action));
    s->has_prediction = false;
    pct_lap(&s->timing.placing, &s->mark);

    PCT_TRY((weight == 0 || judge_rival(&other, env, s)) && (!feasible || pct_training_env_observe(env, &s->agent)));
    const bool ended = !feasible || env->leaves.count == 0;
    own += pct_credit(recipe, &env->bin, ended);
    record->reward = (float)(recipe->reward * (own - before));
    record->final_boxes = ended ? env->bin.stack.boxes.count : 0;
    record->final_utilization = ended ? (float)pct_bin_utilization(&env->bin) : 0;
    PCT_TRY(!ended || pct_training_env_next_episode(env, &s->agent));
    pct_lap(&s->timing.observing, &s->mark);

    if (weight > 0 && !ended) {
        PCT_TRY(predict(env, s));
        own += recipe->discount * s->prediction.value / recipe->reward;
    }
    record->lead = (float)(weight * recipe->reward * (own - other));
    return true;
}

bool pct_take_steps(pct_sample *records, pct_training_env *env, pct_stepper *s) {
    s->has_prediction = false;
    PCT_TRY(pct_training_env_begin_rollout(env, &s->agent));
    for (int i = 0; i < s->agent.policy->recipe.rollout; i++)
        PCT_TRY(pct_take_step(&records[i], env, s));
    return true;
}

void pct_stepper_free(pct_stepper *stepper) {
    pct_agent_free(&stepper->agent);
    pct_value_player_free(&stepper->value);
    pct_bin_free(&stepper->rival_bin);
}

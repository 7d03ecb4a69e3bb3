#include "actor/policy/agent.h"

bool pct_policy_of(pct_policy *policy, const pct_recipe *recipe, pct_error *error) {
    *policy = (pct_policy){.recipe = *recipe, .scheme = pct_scheme_named(recipe->scheme, error)};
    PCT_TRY(policy->scheme);
    policy->descriptors = pct_descriptors_named(recipe->descriptors, error);
    PCT_TRY(policy->descriptors);
    policy->network = pct_network_of(recipe, policy->descriptors->widths);
    return true;
}

/* On real cartons, which are what a tolerance is for, part of what the network adds to the score is noise from
 * training. So play leans further on the score. Under a high minimum support the network knows better, and is left
 * alone. */
static void lean_on_score(const pct_state *state, const pct_rules *rules) {
    const float factor = (float)fmax(1.5 - rules->min_support * rules->min_support, 1);
    for (int i = 0; rules->tolerance > 0 && i < state->counts[PCT_LEAF]; i++)
        state->priors[i] *= factor;
}

bool pct_agent_look(pct_opinion *opinion, pct_agent *agent, const pct_situation *situation) {
    const pct_policy *policy = agent->policy;
    pct_shortlist *list = &agent->shortlist;
    PCT_TRY(pct_shortlist_fill(list, &policy->recipe, policy->scheme, situation));
    *opinion = (pct_opinion){
        .leaves = list->leaves.at, .count = list->leaves.count, .outlook = pct_bin_utilization(situation->bin)};
    if (opinion->count == 0 || !policy->weights)
        return true;

    pct_states_clear(&agent->states, policy->descriptors->widths);
    PCT_TRY(policy->descriptors->describe(&agent->states, list, &policy->recipe, situation));
    const pct_state state = pct_states_last(&agent->states);
    lean_on_score(&state, &situation->bin->rules);
    pct_prediction prediction;
    PCT_TRY(pct_predict(&prediction, &agent->predictor, &policy->network, policy->weights, &state));
    for (int i = 1; i < opinion->count; i++)
        if (prediction.log_probabilities[i] > prediction.log_probabilities[opinion->best])
            opinion->best = i;
    opinion->log_probabilities = prediction.log_probabilities;
    opinion->outlook = pct_credit(&policy->recipe, situation->bin, false) + prediction.value / policy->recipe.reward;
    return true;
}

void pct_agent_free(pct_agent *agent) {
    pct_shortlist_free(&agent->shortlist);
    pct_states_free(&agent->states);
    pct_predictor_free(&agent->predictor);
}

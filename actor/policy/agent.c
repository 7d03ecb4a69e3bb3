#include "actor/policy/agent.h"

bool pct_policy_of(pct_policy *policy, const pct_recipe *recipe, pct_error *error) {
    *policy = (pct_policy){.recipe = *recipe, .scheme = pct_scheme_named(recipe->scheme, error)};
    PCT_TRY(policy->scheme);
    policy->descriptors = pct_descriptors_named(recipe->descriptors, error);
    PCT_TRY(policy->descriptors);
    policy->network = pct_network_of(recipe, policy->descriptors->widths);
    return true;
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

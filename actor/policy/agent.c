#include "actor/policy/agent.h"

#include "common/base/text.h"

static bool check_architecture(const pct_recipe *recipe, const pct_descriptors *descriptors, pct_error *error) {
    pct_architecture architecture;
    PCT_TRY(pct_architecture_of(&architecture, recipe, error));
    if ((architecture == PCT_AFTERSTATE) != !descriptors->describe)
        return PCT_REFUSE(error,
                          "architecture=afterstate and descriptors=bearing, or a set of platforms, go only together");
    if (architecture == PCT_AFTERSTATE)
        return !recipe->sees_objective || PCT_REFUSE(error,
                                                     "the recipe %s learns no second objective; every other does, so "
                                                     "add --recipe cartons, or fast on a benchmark",
                                                     recipe->name);
    if (recipe->scout && (architecture != PCT_ATTENTION || recipe->prior == 0))
        return PCT_REFUSE(error, "a scout needs architecture=attention and a prior above 0");
    if (architecture == PCT_CONVOLUTIONAL && !pct_same(recipe->descriptors, "planes"))
        return PCT_REFUSE(error, "a convolutional network needs descriptors=planes");
    return architecture != PCT_GAUSSIAN || pct_same(recipe->descriptors, "corners") ||
           PCT_REFUSE(error, "a Gaussian policy needs descriptors=corners");
}

bool pct_policy_of(pct_policy *policy, const pct_recipe *recipe, pct_error *error) {
    *policy = (pct_policy){.recipe = *recipe, .scheme = pct_scheme_named(recipe->scheme, error)};
    PCT_TRY(policy->scheme);
    policy->descriptors = pct_descriptors_named(recipe->descriptors, error);
    PCT_TRY(policy->descriptors && check_architecture(recipe, policy->descriptors, error));
    policy->network = pct_network_of(recipe, pct_widths_of(policy->descriptors, recipe));
    return true;
}

static bool set_only_leaf(pct_shortlist *list, pct_cuboid place, bool found) {
    list->leaves.count = 0;
    return !found || PCT_PUSH(list->leaves, (pct_leaf){.candidate.place = place});
}

static bool find_leaves(pct_agent *agent, const pct_query *s, bool may_scout) {
    const pct_policy *policy = agent->policy;
    pct_shortlist *list = &agent->shortlist;
    pct_cuboid place = pct_cuboid_at(0, 0, 0, s->item->size);
    bool found;
    if (policy->baseline)
        return pct_baseline_choose(&place, &found, policy->baseline, &agent->options, s) &&
               set_only_leaf(list, place, found);
    if (policy->network.architecture == PCT_GAUSSIAN) /* Until it has aimed, the leaf only holds a row open. */
        return pct_scene_set(&list->scene, s->bin, s->history) && set_only_leaf(list, place, true);
    const pct_net scout = {pct_cpu_ops(0), &policy->network, policy->weights};
    const bool scouts = may_scout && pct_has_pointer(policy) && policy->recipe.scout;
    return pct_shortlist_fill(list, &policy->recipe, policy->scheme, scouts ? &scout : NULL, s);
}

bool pct_agent_observe(pct_states *states, pct_agent *agent, const pct_query *query) {
    const pct_policy *policy = agent->policy;
    PCT_TRY(find_leaves(agent, query, true));
    return agent->shortlist.leaves.count == 0 ||
           pct_describe(states, policy->descriptors, (pct_feature_input){&agent->shortlist, &policy->recipe, query});
}

bool pct_agent_aim(pct_candidate *candidate, bool *feasible, pct_agent *agent, const pct_state *state,
                   const pct_query *s, pct_rng *rng) {
    const pct_size bin = s->bin->rules.bin;
    int turn = 0;
    while (turn + 1 < s->item->orientations && !pct_fits(pct_turned(s->item->size, turn), bin))
        turn++;
    const pct_size size = pct_turned(s->item->size, turn);
    const int32_t room[] = {bin.length - size.length, bin.width - size.width};
    int32_t at[2];
    for (int axis = 0; axis < 2; axis++) {
        const pct_bell bell = pct_bell_of(agent->predictor.activations.gaussian.outputs.data, axis);
        const float share = state->features[PCT_LEAF][axis] =
            bell.mean + (rng ? bell.spread * (float)pct_normal(rng) : 0);
        at[axis] = (int32_t)lroundf(pct_clamp(share, 0, 1) * (float)room[axis]);
    }
    const int32_t z = pct_surface_highest(&s->bin->surface, pct_cuboid_at(at[0], at[1], 0, size).rect);
    *candidate = (pct_candidate){.place = pct_cuboid_at(at[0], at[1], z, size), .turn = turn};
    pct_verdict verdict;
    PCT_TRY(pct_bin_judge(&verdict, s->bin, s->item, candidate->place));
    *feasible = verdict.fault == PCT_FEASIBLE;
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

static bool consult_network(pct_estimate *estimate, pct_agent *agent, const pct_query *query) {
    const pct_policy *policy = agent->policy;
    const pct_state state = pct_states_last(&agent->states);
    if (!query->explore)
        lean_on_score(&state, &query->bin->rules);
    pct_prediction prediction;
    PCT_TRY(pct_predict(&prediction, &agent->predictor, &policy->network, policy->weights, &state));
    bool feasible = true;
    PCT_TRY(policy->network.architecture != PCT_GAUSSIAN ||
            pct_agent_aim(&agent->shortlist.leaves.at->candidate, &feasible, agent, &state, query, NULL));
    estimate->count *= feasible;
    estimate->log_probabilities = prediction.log_probabilities;
    estimate->value = pct_credit(&policy->recipe, query->bin, false) + prediction.value / policy->recipe.reward;
    return true;
}

bool pct_evaluate(pct_estimate *estimate, pct_agent *agent, const pct_query *query) {
    const pct_policy *policy = agent->policy;
    const bool consults = pct_has_pointer(policy);
    pct_states_clear(&agent->states, policy->network.widths);
    PCT_TRY(consults ? pct_agent_observe(&agent->states, agent, query) : find_leaves(agent, query, false));
    *estimate = (pct_estimate){.leaves = agent->shortlist.leaves.at,
                               .count = agent->shortlist.leaves.count,
                               .value = pct_credit(&policy->recipe, query->bin, true)};
    return estimate->count == 0 || !consults || consult_network(estimate, agent, query);
}

void pct_agent_free(pct_agent *agent) {
    pct_shortlist_free(&agent->shortlist);
    pct_options_free(&agent->options);
    pct_states_free(&agent->states);
    pct_predictor_free(&agent->predictor);
}

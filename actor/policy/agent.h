/* An agent looks at bins through a policy. */
#pragma once

#include "actor/policy/baselines.h"
#include "actor/policy/descriptors.h"
#include "common/net/predictor.h"

/* It is constant while in use, so threads may share it. */
typedef struct pct_policy {
    pct_recipe recipe;
    const pct_scheme *scheme;
    const pct_descriptors *descriptors;
    pct_network network;
    const float *weights; /* These are borrowed. Without them the policy is the baseline, or else the score. */
    const pct_baseline *baseline;
} pct_policy;

static inline bool pct_has_value(const pct_policy *policy) {
    return policy->weights && policy->network.architecture == PCT_AFTERSTATE;
}

/* This tells whether its network chooses among a shortlist's leaves. To an agent, any other policy is the shortlist
 * score. */
static inline bool pct_has_pointer(const pct_policy *policy) {
    return policy->weights && policy->network.architecture != PCT_AFTERSTATE;
}

/* The policy starts with no weights. */
bool pct_policy_of(pct_policy *policy, const pct_recipe *recipe, pct_error *error);

/* This is one thread's working memory. Zero it and set the policy. */
typedef struct {
    const pct_policy *policy;
    pct_shortlist shortlist;
    pct_options options;
    pct_states states;
    pct_predictor predictor;
} pct_agent;

/* This holds what an agent makes of a query. It is valid until the agent evaluates again. */
typedef struct {
    const pct_leaf *leaves;
    int count; /* It is 0 if the box has no place. */

    const float *log_probabilities; /* It is NULL if the network was not asked. */
    double value;                   /* This is the bin's credit, and what the critic expects to be added to it. */
} pct_estimate;

/* Leaves the query's leaves in agent->shortlist and, if there are any, appends its state. */
bool pct_agent_observe(pct_states *states, pct_agent *agent, const pct_query *query);

bool pct_evaluate(pct_estimate *estimate, pct_agent *agent, const pct_query *query);

/* A Gaussian policy's one leaf is where its last prediction, for `state`, puts the box: at the mean, or at a draw if
 * there is an `rng`. The draw goes into the state. */
bool pct_agent_aim(pct_candidate *candidate, bool *feasible, pct_agent *agent, const pct_state *state,
                   const pct_query *query, pct_rng *rng);

void pct_agent_free(pct_agent *agent);

/* The rewards of an episode are the changes in this, times the recipe's reward for a full bin. Counting the room above
 * the surface as won until the episode ends leaves every return the same up to a known term, but spares the critic
 * from estimating that term: it only has to foresee the waste. */
static inline double pct_credit(const pct_recipe *recipe, const pct_bin *bin, bool ended) {
    return (bin->volume - bin->tally.charged) / pct_volume(bin->rules.bin) +
           (recipe->waste_reward && !ended ? pct_bin_room(bin) : 0);
}

/* A policy, and an agent that looks at bins through it. */
#pragma once

#include "actor/policy/descriptors.h"
#include "common/net/predictor.h"

/* Constant while in use, so threads may share it. */
typedef struct {
    pct_recipe recipe;
    const pct_scheme *scheme;
    const pct_descriptors *descriptors;
    pct_network network;
    const float *weights; /* Borrowed. NULL for the greedy policy, which follows the shortlist score. */
} pct_policy;

/* The policy starts with no weights. */
bool pct_policy_of(pct_policy *policy, const pct_recipe *recipe, pct_error *error);

/* One thread's working memory. Zero it and set the policy. */
typedef struct {
    const pct_policy *policy;
    pct_shortlist shortlist;
    pct_states states;
    pct_predictor predictor;
} pct_agent;

/* What an agent makes of a situation. It is valid until the agent looks again. */
typedef struct {
    const pct_leaf *leaves;
    int count; /* 0 if the box has no place. */
    int best;
    const float *log_probabilities; /* NULL for the greedy policy. */
    double outlook;                 /* The utilization that the critic expects the bin to end with. */
} pct_opinion;

bool pct_agent_look(pct_opinion *opinion, pct_agent *agent, const pct_situation *situation);
void pct_agent_free(pct_agent *agent);

/* The rewards of an episode are the changes in this, times the recipe's reward for a full bin. Counting the room above
 * the surface as won until the episode ends leaves every return the same up to a known term, but spares the critic
 * from estimating that term: it only has to foresee the waste. */
static inline double pct_credit(const pct_recipe *recipe, const pct_bin *bin, bool ended) {
    return pct_bin_utilization(bin) + (recipe->waste_reward && !ended ? pct_bin_room(bin) : 0);
}

#include "common/wire/validate.h"

/* Attention takes memory in the square of this. */
enum { MOST_NODES_OF_A_KIND = 20000 };

static bool validate_nodes(const Pct__Nodes *nodes, int kind, const pct_expected_rollout *expected, pct_error *error) {
    const int least = kind == PCT_CONTEXT ? 0 : 1, most = kind == PCT_BOX ? 1 : MOST_NODES_OF_A_KIND;
    if (nodes->n_counts != (size_t)expected->steps + 1)
        return PCT_FAIL(error, "it has %zu states, not %d", nodes->n_counts, expected->steps + 1);
    size_t rows = 0;
    for (size_t i = 0; i < nodes->n_counts; i++) {
        if (nodes->counts[i] < least || nodes->counts[i] > most)
            return PCT_FAIL(error, "a state has %d nodes of one kind, outside %d to %d", nodes->counts[i], least, most);
        rows += nodes->counts[i];
    }
    if (nodes->n_features != rows * expected->widths.of[kind])
        return PCT_FAIL(error, "it has %zu features for %zu nodes", nodes->n_features, rows);
    return true;
}

static bool validate_trajectory(const Pct__Trajectory *t, const pct_expected_rollout *expected, pct_error *error) {
    const size_t steps = expected->steps;
    if (!t->start || t->start->n_placements % 3 != 0)
        return PCT_FAIL(error, "its snapshot is missing or cut short");
    if (t->n_nodes != PCT_KINDS)
        return PCT_FAIL(error, "it has %zu kinds of node, not %d", t->n_nodes, PCT_KINDS);
    for (int kind = 0; kind < PCT_KINDS; kind++)
        PCT_TRY(validate_nodes(t->nodes[kind], kind, expected, error));
    const Pct__Nodes *leaves = t->nodes[PCT_LEAF];
    const bool of_value = expected->of_afterstates;
    if ((of_value ? t->n_targets : t->n_priors) * expected->widths.of[PCT_LEAF] != leaves->n_features)
        return PCT_FAIL(error, "its priors or targets do not match its leaves");
    if (of_value ? t->n_priors || t->n_rewards : t->n_targets || t->n_returns)
        return PCT_FAIL(error, "it is for another kind of network");
    if (t->n_actions != steps || t->n_log_probabilities != steps || (of_value ? t->n_returns : t->n_rewards) != steps ||
        t->n_final_boxes != steps || t->n_final_utilization != steps || t->n_rivals != steps || t->n_leads != steps)
        return PCT_FAIL(error, "it does not have %zu steps", steps);
    for (size_t i = 0; i < steps; i++) {
        if (t->actions[i] < 0 || t->actions[i] >= leaves->counts[i])
            return PCT_FAIL(error, "it takes leaf %d of %d", t->actions[i], leaves->counts[i]);
        if (t->rivals[i] < 0 || t->rivals[i] >= leaves->counts[i])
            return PCT_FAIL(error, "it tries leaf %d of %d", t->rivals[i], leaves->counts[i]);
        if (t->final_boxes[i] < 0 || !(t->final_utilization[i] >= 0 && t->final_utilization[i] <= 1.001F))
            return PCT_FAIL(error, "an episode has an impossible result");
    }
    return true; /* Features and rewards index nothing. If one is not finite, the learner skips the update. */
}

bool pct_validate_rollout(const Pct__Rollout *rollout, const pct_expected_rollout *expected, pct_error *error) {
    if (!rollout)
        return PCT_FAIL(error, "its message is malformed");
    if (*rollout->error)
        return PCT_FAIL(error, "%s", rollout->error);
    if (rollout->version != expected->version)
        return PCT_FAIL(error, "it used version %llu of the weights, not %llu", (unsigned long long)rollout->version,
                        (unsigned long long)expected->version);
    if (rollout->first_environment != (uint32_t)expected->first_environment ||
        rollout->n_trajectories != (size_t)expected->environments)
        return PCT_FAIL(error, "it sent %zu environments from number %u, not %d from number %d",
                        rollout->n_trajectories, rollout->first_environment, expected->environments,
                        expected->first_environment);
    const Pct__Timing *timing = rollout->timing;
    if (!timing || !(timing->working >= 0 && timing->working < 1e9))
        return PCT_FAIL(error, "its timing is missing or impossible");
    for (int i = 0; i < expected->environments; i++)
        if (!validate_trajectory(rollout->trajectories[i], expected, error))
            return PCT_WHERE(error, "environment %d", expected->first_environment + i);
    return true;
}

/* When the agent asks its network. */
#include "actor/policy/agent.h"
#include "tests/testing.h"

static bool asks_the_network(pct_agent *agent, pct_query query, bool in_training) {
    pct_estimate estimate;
    query.explore = in_training;
    REQUIRE(pct_evaluate(&estimate, agent, &query, 1) && estimate.count > 0);
    return estimate.log_probabilities;
}

static void past_600_boxes_only_training_asks_the_network(void **state) {
    enum { SIDE = 10 };
    const pct_recipe recipe = pct_recipe_defaults();
    pct_policy policy;
    pct_floats weights = {0};
    REQUIRE(pct_policy_of(&policy, &recipe, &(pct_error){0}) && PCT_RESIZE(weights, policy.network.parameter_count));
    pct_network_initialize(weights.at, &policy.network, 1);
    policy.weights = weights.at;

    pct_agent agent = {.policy = &policy};
    pct_bin bin = {0};
    pct_history history = {0};
    pct_rng rng = pct_rng_of(PCT_STREAM_CHOICE, 1, 0, 0);
    const pct_item cube = {.size = {1, 1, 1}, .orientations = 1, .weight = 1, .max_load = INFINITY};
    const pct_query query = {&bin, &cube, &history, &rng};
    REQUIRE(pct_bin_reset(&bin, &(pct_rules){.ticks_per_unit = 1, .bin = {SIDE, SIDE, SIDE}, .max_weight = INFINITY}));
    pct_history_add(&history, &cube);
    for (int i = 0; i <= 600; i++) {
        REQUIRE(i < 600 || asks_the_network(&agent, query, false));
        REQUIRE(pct_bin_add(&bin, &cube, pct_cuboid_at(i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE, cube.size)));
    }
    assert_false(asks_the_network(&agent, query, false));
    assert_true(asks_the_network(&agent, query, true));
    pct_agent_free(&agent);
    pct_bin_free(&bin);
    PCT_FREE(weights);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(past_600_boxes_only_training_asks_the_network)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

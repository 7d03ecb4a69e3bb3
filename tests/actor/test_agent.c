/* How the agent answers queries. */
#include "actor/policy/models.h"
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

static void a_batch_gives_what_its_queries_give_alone(void **state) {
    enum { BOXES = 6 };
    const pct_problem problem = pct_benchmark(1, false);
    pct_chosen_policy chosen = {0};
    pct_rules rules;
    pct_error error = {0};
    pct_bin bin = {0};
    REQUIRE(pct_choose_policy(&chosen, NULL, NULL, true, &problem, &error) && pct_rules_of(&rules, &problem, &error) &&
            pct_bin_reset(&bin, &rules));
    pct_history history = {0};
    pct_item items[BOXES];
    pct_query queries[BOXES];
    for (int i = 0; i < BOXES; i++) {
        items[i] = pct_item_of(&rules, (double[]){1 + i % 5, 4 - i % 3, i == 2 ? 11 : 2}, 0); /* One has no place. */
        pct_history_add(&history, &items[i]);
        queries[i] = (pct_query){&bin, &items[i], &history};
    }
    REQUIRE(pct_bin_add(&bin, items, pct_cuboid_at(0, 0, 0, items->size)));
    pct_agent together = {.policy = &chosen.policy}, alone = together;
    pct_estimate batch[BOXES], single;
    REQUIRE(pct_evaluate(batch, &together, queries, BOXES));
    for (int i = 0; i < BOXES; i++) {
        REQUIRE(pct_evaluate(&single, &alone, &queries[i], 1) && (single.count == 0) == (i == 2));
        REQUIRE(single.count == batch[i].count && single.best == batch[i].best && single.value == batch[i].value);
        for (int leaf = 0; leaf < single.count; leaf++)
            REQUIRE(single.log_probabilities[leaf] == batch[i].log_probabilities[leaf] &&
                    single.leaves[leaf].index == batch[i].leaves[leaf].index);
    }
    pct_agent_free(&together);
    pct_agent_free(&alone);
    pct_chosen_policy_free(&chosen);
    pct_bin_free(&bin);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(past_600_boxes_only_training_asks_the_network),
                                       cmocka_unit_test(a_batch_gives_what_its_queries_give_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

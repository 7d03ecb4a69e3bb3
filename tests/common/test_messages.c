/* Whatever arrives, a receiver either refuses it or can use it without leaving its arrays. */
#include "common/wire/validate.h"
#include "tests/learner/rig.h"

static void start_small(rig *r) {
    pct_recipe recipe = recipe_named("fast");
    recipe.envs = recipe.rollout = recipe.leaves = recipe.spaces = 2;
    rig_start(r, &recipe, 1, pct_cpu_device(pct_cpu_ops(0)));
}

static void every_count_and_index_of_a_rollout_is_checked(void **state) {
    rig r;
    start_small(&r);
    rig_collect(&r);
    const pct_expected_rollout expected = {0, 0, 2, 2, r.state.model.widths};
    pct_arena arena = {0};
    Pct__Rollout *m = pct_decode(&arena, &pct__rollout__descriptor, &r.pool.members.at[0].message);
    REQUIRE(pct_validate_rollout(m, &expected, &r.error));
    Pct__Trajectory *t = m->trajectories[1];
    size_t *const counts[] = {&m->n_trajectories,
                              &t->n_nodes,
                              &t->n_priors,
                              &t->n_actions,
                              &t->n_log_probabilities,
                              &t->n_rewards,
                              &t->n_rivals,
                              &t->n_leads,
                              &t->n_final_boxes,
                              &t->n_final_utilization,
                              &t->nodes[0]->n_counts,
                              &t->nodes[1]->n_features,
                              &m->version};
    for (int i = 0; i < PCT_COUNT(counts); i++) {
        --*counts[i];
        assert_false(pct_validate_rollout(m, &expected, &r.error));
        ++*counts[i];
    }
    int32_t *const indices[] = {&t->actions[1], &t->rivals[0], &t->nodes[0]->counts[0], &t->nodes[1]->counts[2],
                                &t->nodes[2]->counts[1]};
    const int32_t wrong[] = {-1, 3, INT32_MAX, INT32_MIN};
    for (int i = 0; i < PCT_COUNT(indices) * PCT_COUNT(wrong); i++) {
        const int32_t right = *indices[i / PCT_COUNT(wrong)];
        *indices[i / PCT_COUNT(wrong)] = wrong[i % PCT_COUNT(wrong)];
        assert_false(pct_validate_rollout(m, &expected, &r.error));
        *indices[i / PCT_COUNT(wrong)] = right;
    }
    pct_arena_free(&arena);
    rig_stop(&r);
}

static void a_rollout_cut_anywhere_is_refused(void **state) {
    rig r;
    start_small(&r);
    rig_collect(&r);
    pct_bytes cut = r.pool.members.at[0].message;
    pct_arena arena = {0};
    const pct_expected_rollout expected = {0, 0, 2, 2, r.state.model.widths};
    /* The timing is the last field, so no cut leaves a whole rollout. */
    while (--cut.count >= 0)
        assert_false(pct_validate_rollout(pct_decode(&arena, &pct__rollout__descriptor, &cut), &expected, &r.error));
    pct_arena_free(&arena);
    rig_stop(&r);
}

static bool is_refused(const pct_bytes *request) {
    atomic_int stop = 0;
    pct_actor *actor = pct_actor_create(1, &stop);
    pct_link *link = pct_actor_as_link(actor);
    pct_bytes reply = {0};
    pct_arena arena = {0};
    REQUIRE(link->send(link, 1, request, NULL) && link->receive(link, 1, &reply, NULL));
    const Pct__Rollout *rollout = pct_decode(&arena, &pct__rollout__descriptor, &reply);
    const bool refused = *rollout->error;
    pct_arena_free(&arena);
    PCT_FREE(reply);
    pct_actor_destroy(actor);
    return refused;
}

static void an_actor_refuses_a_bad_request(void **state) {
    rig r;
    start_small(&r);
    pct_arena arena = {0};
    pct_bytes bytes = {0};
    int32_t outside[] = {PCT_MOST_TICKS - 1, 0, 0}, unturnable[] = {0, 0, 5};
    for (int fault = 0; fault <= 9; fault++) {
        Pct__Request *m = pct_decode(&arena, &pct__request__descriptor, &r.pool.order);
        Pct__Setup *setup = m->setup;
        m->n_weights -= fault == 1;
        m->weights[5] = fault == 2 ? NAN : m->weights[5];
        setup->protocol += fault == 3;
        setup->n_recipe -= fault == 4;
        setup->first_environment += fault == 5;
        setup->environments[1]->placements = fault == 6 ? outside : unturnable;
        setup->environments[1]->n_placements = fault == 6 || fault == 7 ? 3 : fault == 8 ? 2 : 0;
        m->setup = fault == 9 ? NULL : setup;
        REQUIRE(pct_encode(&bytes, &m->base));
        assert_int_equal(is_refused(&bytes), fault > 0);
    }
    bytes.count = 0;
    assert_true(is_refused(&bytes));
    PCT_FREE(bytes);
    pct_arena_free(&arena);
    rig_stop(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_count_and_index_of_a_rollout_is_checked),
                                       cmocka_unit_test(a_rollout_cut_anywhere_is_refused),
                                       cmocka_unit_test(an_actor_refuses_a_bad_request)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

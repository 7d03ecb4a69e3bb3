/* Whatever arrives, a receiver either refuses it or can use it without leaving its arrays. */
#include "common/wire/rollout.h"
#include "tests/learner/rig.h"

static void start_small(rig *r) {
    pct_recipe recipe = recipe_named("fast");
    recipe.envs = recipe.rollout = recipe.leaves = recipe.spaces = 2;
    rig_start(r, &recipe, 1, pct_cpu_device(pct_cpu_ops(0)));
}

static pct_rollout rollout_of(const rig *r) {
    return (pct_rollout){&r->state.model.recipe, &r->pool.network, .trajectories = r->pool.trajectories.at, .end = 2};
}

/* It decodes a copy of exactly that size, so that the sanitizers see any read past the end. */
static bool is_accepted(rig *r, const pct_bytes *bytes) {
    pct_trajectory trajectories[2];
    pct_arena arena = {0};
    const pct_bytes copy = {memcpy(malloc(bytes->count + 1), bytes->at, bytes->count), bytes->count};
    const bool accepted = pct_decode_rollout(trajectories, &arena, &copy, rollout_of(r), &r->error);
    pct_arena_free(&arena);
    free(copy.at);
    return accepted;
}

static bool is_accepted_once_encoded(rig *r, const Pct__Rollout *message) {
    const pct_rollout rollout = rollout_of(r);
    pct_bytes bytes = {0};
    pct_trajectories placed = {0};
    REQUIRE(pct_encode_rollout(&bytes, &placed, message, &rollout));
    PCT_FREE(placed);
    const bool accepted = is_accepted(r, &bytes);
    PCT_FREE(bytes);
    return accepted;
}

static void assert_refused_with(rig *r, const Pct__Rollout *message, int32_t *number, int32_t wrong) {
    const int32_t right = *number;
    *number = wrong;
    assert_false(is_accepted_once_encoded(r, message));
    *number = right;
}

static void every_count_and_index_of_a_rollout_is_checked(void **state) {
    rig r;
    start_small(&r);
    pct_sample *samples = rig_collect(&r)[1].samples;
    pct_arena arena = {0};
    pct_trajectory unused[2];
    Pct__Rollout *m =
        (Pct__Rollout *)pct_decode_rollout(unused, &arena, &r.pool.members.at[0].message, rollout_of(&r), &r.error);
    REQUIRE(m && is_accepted_once_encoded(&r, m));
    Pct__Trajectory *t = m->trajectories[1];
    size_t *const counts[] = {&m->n_trajectories, &t->n_counts, &m->update};
    for (int i = 0; i < PCT_COUNT(counts); i++) {
        --*counts[i];
        assert_false(is_accepted_once_encoded(&r, m));
        ++*counts[i];
    }
    int32_t *const indices[] = {&samples[1].action, &samples[0].rival, &t->counts[0], &t->counts[5]};
    /* A count is caught by the size of its rows. Each array is padded to a cache line, so it must be off by a few. */
    const int32_t *leaves = t->counts + 3, past_the_end[] = {leaves[1], leaves[0], 5, 5};
    const int32_t wrong[] = {-1, INT32_MAX, INT32_MIN};
    for (int i = 0; i < PCT_COUNT(indices); i++) {
        assert_refused_with(&r, m, indices[i], past_the_end[i]);
        for (int k = 0; k < PCT_COUNT(wrong); k++)
            assert_refused_with(&r, m, indices[i], wrong[k]);
    }
    pct_arena_free(&arena);
    rig_stop(&r);
}

static void a_rollout_cut_anywhere_is_refused(void **state) {
    rig r;
    start_small(&r);
    rig_collect(&r);
    pct_bytes cut = r.pool.members.at[0].message;
    assert_true(is_accepted(&r, &cut));
    /* The timing is the last field, so no cut leaves a whole rollout. */
    while (--cut.count >= 0)
        assert_false(is_accepted(&r, &cut));
    rig_stop(&r);
}

static void a_learner_on_the_cpu_computes_on_the_message_itself(void **state) {
    rig r;
    start_small(&r);
    const pct_trajectory *trajectories = rig_collect(&r);
    rig_update(&r, trajectories, 0);
    assert_ptr_equal(r.learner.shards.at->placed.at[1].samples, trajectories[1].samples);
    rig_update(&r, trajectories, 0); /* This update has another Fisher pass, so it must lay the shard out anew. */
    assert_ptr_not_equal(r.learner.shards.at->placed.at[1].samples, trajectories[1].samples);
    rig_stop(&r);
}

static bool is_refused(rig *r, const pct_bytes *request) {
    atomic_int stop = 0;
    pct_actor *actor = pct_actor_create(1, &stop);
    pct_link *link = pct_actor_as_link(actor);
    pct_bytes reply = {0};
    pct_arena arena = {0};
    REQUIRE(link->send(link, 1, request, NULL) && link->receive(link, 1, &reply, NULL));
    pct_trajectory trajectories[2];
    const bool refused =
        !pct_decode_rollout(trajectories, &arena, &reply, rollout_of(r), &r->error) &&
        !strstr(r->error.message, "it sent"); /* That would be the learner, refusing what the actor let by. */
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
        assert_int_equal(is_refused(&r, &bytes), fault > 0);
    }
    bytes.count = 0;
    assert_true(is_refused(&r, &bytes));
    PCT_FREE(bytes);
    pct_arena_free(&arena);
    rig_stop(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_count_and_index_of_a_rollout_is_checked),
                                       cmocka_unit_test(a_rollout_cut_anywhere_is_refused),
                                       cmocka_unit_test(a_learner_on_the_cpu_computes_on_the_message_itself),
                                       cmocka_unit_test(an_actor_refuses_a_bad_request)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

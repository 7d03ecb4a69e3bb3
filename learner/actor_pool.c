#include "learner/actor_pool.h"

#include "common/wire/rollout.h"

static int first_environment(const pct_actor_pool *pool, int member, int envs) {
    return (int)((int64_t)member * envs / pool->link->actors);
}

static bool send_order(pct_actor_pool *pool, int index, pct_error *error) {
    pct_pool_member *member = &pool->members.at[index];
    member->is_lost = !pool->link->send(pool->link, index + 1, &pool->order, error);
    member->owed++;
    return !member->is_lost;
}

static bool encode_order(pct_actor_pool *pool, Pct__Setup *setup, const pct_floats *weights, int64_t update) {
    Pct__Request request = PCT__REQUEST__INIT;
    request.setup = setup;
    request.update = update;
    request.n_weights = weights->count;
    request.weights = weights->at;
    return pct_encode(&pool->order, &request.base);
}

static Pct__Snapshot **snapshots_of(pct_arena *arena, const pct_checkpoint *state) {
    const int count = state->box_counts.count;
    Pct__Snapshot **list = pct_arena_take(arena, count * sizeof(Pct__Snapshot *));
    Pct__Snapshot *snapshots = pct_arena_take(arena, count * sizeof *snapshots);
    for (int i = 0, at = 0; list && snapshots && i < count; at += 3 * state->box_counts.at[i++]) {
        pct__snapshot__init(list[i] = &snapshots[i]);
        snapshots[i].episode = (uint64_t)state->episodes.at[i];
        snapshots[i].n_placements = 3 * (size_t)state->box_counts.at[i];
        snapshots[i].placements = snapshots[i].n_placements ? state->placements.at + at : NULL;
    }
    return snapshots ? list : NULL;
}

bool pct_pool_start(pct_actor_pool *pool, const pct_checkpoint *state, const pct_catalog *catalog, pct_error *error) {
    const pct_model *model = &state->model;
    const int envs = model->recipe.envs;
    PCT_TRY(PCT_RESIZE(pool->members, pool->link->actors) && PCT_RESIZE(pool->trajectories, envs));
    pool->network = pct_network_of(&model->recipe, model->widths);
    Pct__Snapshot **snapshots = snapshots_of(&pool->scratch, state);
    Pct__Setup setup = PCT__SETUP__INIT;
    setup.protocol = PCT_PROTOCOL;
    setup.n_problem = pct_problem_schema.count;
    setup.problem = pct_settings_of(&pool->scratch, &pct_problem_schema, &model->problem);
    setup.n_recipe = pct_recipe_schema.count;
    setup.recipe = pct_settings_of(&pool->scratch, &pct_recipe_schema, &model->recipe);
    setup.n_catalog = catalog->count * (sizeof(pct_catalog_line) / sizeof(double));
    setup.catalog = (double *)catalog->at;
    setup.seed = model->run.seed;
    PCT_TRY(snapshots && setup.problem && setup.recipe);
    for (int i = 0; i < pool->members.count; i++) {
        setup.first_environment = first_environment(pool, i, envs);
        setup.n_environments = first_environment(pool, i + 1, envs) - setup.first_environment;
        setup.environments = snapshots + setup.first_environment;
        PCT_TRY(encode_order(pool, &setup, &state->actor_weights, model->run.updates) && send_order(pool, i, error));
    }
    return true;
}

static bool receive_from(pct_actor_pool *pool, int index, pct_error *error) {
    pct_pool_member *member = &pool->members.at[index];
    member->is_lost = !pool->link->receive(pool->link, index + 1, &member->message, error);
    member->owed--;
    pool->bytes += member->message.count;
    return !member->is_lost;
}

bool pct_pool_receive(pct_actor_pool *pool, pct_error *error) {
    for (int i = 0; i < pool->members.count; i++)
        PCT_TRY(receive_from(pool, i, error));
    return true;
}

bool pct_pool_order(pct_actor_pool *pool, const pct_model *model, pct_error *error) {
    PCT_TRY(encode_order(pool, NULL, &model->weights, model->run.updates + 1));
    for (int i = 0; i < pool->members.count; i++)
        PCT_TRY(send_order(pool, i, error));
    return true;
}

bool pct_pool_unpack(pct_actor_pool *pool, const pct_model *model, pct_error *error) {
    pool->slowest = (pct_actor_costs){0};
    for (int i = 0; i < pool->members.count; i++) {
        pct_pool_member *member = &pool->members.at[i];
        const int first = first_environment(pool, i, model->recipe.envs);
        const pct_rollout expected = {.recipe = &model->recipe,
                                      .network = &pool->network,
                                      .update = model->run.updates,
                                      .first = first,
                                      .end = first_environment(pool, i + 1, model->recipe.envs)};
        const Pct__Rollout *rollout =
            pct_decode_rollout(pool->trajectories.at + first, &member->arena, &member->message, expected, error);
        if (!rollout)
            return PCT_WHERE(error, "actor %d", i + 1);
        pool->wants_to_stop |= rollout->stop;
        const Pct__Timing *t = rollout->timing;
        if (t->working > pool->slowest.working)
            pool->slowest = (pct_actor_costs){t->observing, t->predicting, t->placing, t->working};
    }
    return true;
}

bool pct_pool_snapshot(const pct_actor_pool *pool, pct_checkpoint *state) {
    state->placements.count = 0;
    for (int i = 0; i < pool->trajectories.count; i++) {
        const pct_snapshot *start = &pool->trajectories.at[i].start;
        state->episodes.at[i] = (double)start->episode;
        state->box_counts.at[i] = start->count / 3;
        PCT_TRY(PCT_APPEND(state->placements, start->placements, start->count));
    }
    return true;
}

void pct_pool_dismiss(pct_actor_pool *pool) {
    pct_error ignored = {0};
    Pct__Request stop = PCT__REQUEST__INIT;
    stop.stop = true;
    const bool encoded = pct_encode(&pool->order, &stop.base);
    bool whole =
        encoded; /* Once a rank is lost the job is aborted, and waiting for the others would only delay that. */
    for (int i = 0; i < pool->members.count; i++)
        whole &= !pool->members.at[i].is_lost;
    for (int i = 0; whole && i < pool->link->actors; i++) {
        while (whole && i < pool->members.count && pool->members.at[i].owed > 0)
            whole = receive_from(pool, i, &ignored);
        whole = whole && pool->link->send(pool->link, i + 1, &pool->order, &ignored);
    }
    for (int i = 0; i < pool->members.count; i++) {
        PCT_FREE(pool->members.at[i].message);
        pct_arena_free(&pool->members.at[i].arena);
    }
    PCT_FREE(pool->members);
    PCT_FREE(pool->order);
    PCT_FREE(pool->trajectories);
    pct_arena_free(&pool->scratch);
}

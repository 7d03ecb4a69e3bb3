#include "learner/fleet.h"

#include "common/wire/validate.h"

static int first_environment(const pct_fleet *fleet, int member, int envs) {
    return (int)((int64_t)member * envs / fleet->link->actors);
}

/* The rollout for update k is collected with the weights from before update k - 1. */
static uint64_t version_for_next_update(const pct_model *model) {
    return PCT_MAX(model->run.updates - 1, 0);
}

static bool send_order(pct_fleet *fleet, int index, pct_error *error) {
    pct_fleet_member *member = &fleet->members.at[index];
    member->owes_rollout = fleet->link->send(fleet->link, index + 1, &fleet->order, error);
    member->is_lost = !member->owes_rollout;
    return member->owes_rollout;
}

static bool encode_order(pct_fleet *fleet, Pct__Setup *setup, const pct_floats *weights, uint64_t version) {
    Pct__Request request = PCT__REQUEST__INIT;
    request.setup = setup;
    request.version = version;
    request.n_weights = weights->count;
    request.weights = weights->at;
    return pct_encode(&fleet->order, &request.base);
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

bool pct_fleet_start(pct_fleet *fleet, const pct_checkpoint *state, const pct_catalog *catalog, pct_error *error) {
    const pct_model *model = &state->model;
    const int envs = model->recipe.envs;
    PCT_TRY(PCT_RESIZE(fleet->members, fleet->link->actors) && PCT_RESIZE(fleet->trajectories, envs));
    Pct__Snapshot **snapshots = snapshots_of(&fleet->scratch, state);
    Pct__Setup setup = PCT__SETUP__INIT;
    setup.protocol = PCT_PROTOCOL;
    setup.n_problem = pct_problem_schema.count;
    setup.problem = pct_settings_of(&fleet->scratch, &pct_problem_schema, &model->problem);
    setup.n_recipe = pct_recipe_schema.count;
    setup.recipe = pct_settings_of(&fleet->scratch, &pct_recipe_schema, &model->recipe);
    setup.n_catalog = catalog->count * (sizeof(pct_catalog_line) / sizeof(double));
    setup.catalog = (double *)catalog->at;
    setup.seed = model->run.seed;
    PCT_TRY(snapshots && setup.problem && setup.recipe);
    for (int i = 0; i < fleet->members.count; i++) {
        setup.first_environment = first_environment(fleet, i, envs);
        setup.n_environments = first_environment(fleet, i + 1, envs) - setup.first_environment;
        setup.environments = snapshots + setup.first_environment;
        PCT_TRY(encode_order(fleet, &setup, &state->actor_weights, version_for_next_update(model)) &&
                send_order(fleet, i, error));
    }
    return true;
}

static bool receive_from(pct_fleet *fleet, int index, pct_error *error) {
    pct_fleet_member *member = &fleet->members.at[index];
    member->is_lost = !fleet->link->receive(fleet->link, index + 1, &member->message, error);
    member->owes_rollout = false;
    fleet->bytes += member->message.count;
    return !member->is_lost;
}

bool pct_fleet_receive(pct_fleet *fleet, pct_error *error) {
    for (int i = 0; i < fleet->members.count; i++)
        PCT_TRY(receive_from(fleet, i, error));
    return true;
}

bool pct_fleet_order(pct_fleet *fleet, const pct_model *model, pct_error *error) {
    PCT_TRY(encode_order(fleet, NULL, &model->weights, model->run.updates));
    for (int i = 0; i < fleet->members.count; i++)
        PCT_TRY(send_order(fleet, i, error));
    return true;
}

bool pct_fleet_unpack(pct_fleet *fleet, const pct_model *model, pct_error *error) {
    pct__timing__init(&fleet->slowest);
    for (int i = 0; i < fleet->members.count; i++) {
        pct_fleet_member *member = &fleet->members.at[i];
        const int first = first_environment(fleet, i, model->recipe.envs);
        const pct_expected_rollout expected = {version_for_next_update(model), first,
                                               first_environment(fleet, i + 1, model->recipe.envs) - first,
                                               model->recipe.rollout, model->widths};
        const Pct__Rollout *rollout = pct_decode(&member->arena, &pct__rollout__descriptor, &member->message);
        if (!pct_validate_rollout(rollout, &expected, error))
            return PCT_WHERE(error, "actor %d", i + 1);
        for (int j = 0; j < expected.environments; j++)
            fleet->trajectories.at[first + j] = rollout->trajectories[j];
        fleet->wants_to_stop |= rollout->stop;
        if (rollout->timing->working > fleet->slowest.working)
            fleet->slowest = *rollout->timing;
    }
    return true;
}

bool pct_fleet_snapshot(const pct_fleet *fleet, pct_checkpoint *state) {
    state->placements.count = 0;
    for (int i = 0; i < fleet->trajectories.count; i++) {
        const Pct__Snapshot *start = fleet->trajectories.at[i]->start;
        state->episodes.at[i] = (double)start->episode;
        state->box_counts.at[i] = (int32_t)(start->n_placements / 3);
        PCT_TRY(PCT_APPEND(state->placements, start->placements, start->n_placements));
    }
    return true;
}

void pct_fleet_dismiss(pct_fleet *fleet) {
    pct_error ignored = {0};
    Pct__Request stop = PCT__REQUEST__INIT;
    stop.stop = true;
    const bool encoded = pct_encode(&fleet->order, &stop.base);
    bool whole =
        encoded; /* Once a rank is lost the job is aborted, and waiting for the others would only delay that. */
    for (int i = 0; i < fleet->members.count; i++)
        whole &= !fleet->members.at[i].is_lost;
    for (int i = 0; whole && i < fleet->link->actors; i++)
        whole = (i >= fleet->members.count || !fleet->members.at[i].owes_rollout || receive_from(fleet, i, &ignored)) &&
                fleet->link->send(fleet->link, i + 1, &fleet->order, &ignored);
    for (int i = 0; i < fleet->members.count; i++) {
        PCT_FREE(fleet->members.at[i].message);
        pct_arena_free(&fleet->members.at[i].arena);
    }
    PCT_FREE(fleet->members);
    PCT_FREE(fleet->order);
    PCT_FREE(fleet->trajectories);
    pct_arena_free(&fleet->scratch);
}

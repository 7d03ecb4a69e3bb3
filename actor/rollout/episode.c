#include "actor/rollout/episode.h"

enum { TURNS = 8 }; /* A snapshot's third number is the turn, plus this times the box's place in the buffer. */

void pct_training_env_seed_step(pct_training_env *env) {
    env->rng = pct_rng_of(PCT_STREAM_CHOICE, env->seed, env->number, env->episode << 24 | env->bin.stack.boxes.count);
}

bool pct_training_env_start(pct_training_env *env, uint64_t episode) {
    env->episode = episode;
    env->placements.count = 0;
    env->game = (pct_game){&env->bin};
    return pct_box_stream_start(&env->boxes, env->source,
                                pct_rng_of(PCT_STREAM_TRAINING, env->seed, env->number, episode)) &&
           pct_bin_reset(&env->bin, &env->boxes.rules);
}

bool pct_training_env_play(pct_training_env *env, pct_move move, int turn) {
    const int32_t placement[] = {move.place.rect.x0, move.place.rect.y0, turn + TURNS * move.item};
    return PCT_APPEND(env->placements, placement, 3) && pct_game_play(&env->game, move);
}

bool pct_training_env_replay(pct_training_env *env, const int32_t placement[3], pct_error *error) {
    const int32_t x = placement[0], y = placement[1], turn = placement[2] % TURNS;
    pct_verdict verdict = {.fault = PCT_OUTSIDE};
    pct_move move = {placement[2] / TURNS};
    if (x >= 0 && x < PCT_MOST_TICKS && y >= 0 && y < PCT_MOST_TICKS && placement[2] >= 0 &&
        move.item < env->game.count && turn < env->game.sight[move.item].orientations) {
        const pct_size size = pct_turned(env->game.sight[move.item].size, turn);
        move.place =
            pct_cuboid_at(x, y, pct_surface_highest(&env->bin.surface, pct_cuboid_at(x, y, 0, size).rect), size);
        PCT_TRY(pct_bin_judge(&verdict, &env->bin, &env->game.sight[move.item], move.place));
    }
    if (verdict.fault != PCT_FEASIBLE)
        return PCT_FAIL(error, "a snapshot places a box where it cannot go");
    return pct_training_env_play(env, move, turn);
}

static bool draw_item(pct_training_env *env) {
    const pct_item item = pct_box_stream_draw(&env->boxes);
    pct_game_show(&env->game, &item, 0);
    pct_training_env_seed_step(env);
    return true;
}

static bool start_episode(pct_training_env *env, uint64_t episode) {
    return pct_training_env_start(env, episode) && draw_item(env);
}

bool pct_training_env_place(pct_training_env *env, int leaf) {
    const pct_candidate *chosen = &env->leaves.at[leaf].candidate;
    return pct_training_env_play(env, (pct_move){0, chosen->place}, chosen->turn) && draw_item(env);
}

bool pct_training_env_observe(pct_training_env *env, pct_agent *agent) {
    const pct_query query = {&env->bin, env->game.sight, &env->game.seen, &env->rng, .explore = true};
    return pct_agent_observe(&env->states, agent, &query) && PCT_COPY(env->leaves, agent->shortlist.leaves);
}

static bool observe_afresh(pct_training_env *env, pct_agent *agent) {
    pct_training_env_seed_step(env);
    pct_states_clear(&env->states, agent->policy->network.widths);
    return pct_training_env_observe(env, agent);
}

/* A scout's leaves depend on the weights, and a resumed run has only this rollout's. */
bool pct_training_env_begin_rollout(pct_training_env *env, pct_agent *agent) {
    if (agent->policy->recipe.scout)
        return observe_afresh(env, agent);
    pct_states_keep_last(&env->states);
    return true;
}

/* Every source draws only boxes that fit the empty bin, so a new episode always has a leaf. */
bool pct_training_env_next_episode(pct_training_env *env, pct_agent *agent) {
    return start_episode(env, env->episode + 1) && pct_training_env_observe(env, agent);
}

bool pct_training_env_restore(pct_training_env *env, pct_agent *agent, pct_snapshot snapshot, pct_error *error) {
    if (snapshot.count % 3 != 0)
        return PCT_FAIL(error, "a snapshot is cut short");
    PCT_TRY(start_episode(env, snapshot.episode));
    for (int i = 0; i < snapshot.count; i += 3)
        PCT_TRY(pct_training_env_replay(env, snapshot.placements + i, error) && draw_item(env));
    PCT_TRY(observe_afresh(env, agent));
    return env->leaves.count > 0 || PCT_FAIL(error, "a snapshot is of an episode that has ended");
}

void pct_training_env_free(pct_training_env *env) {
    PCT_FREE(env->placements);
    PCT_FREE(env->boxes.types);
    pct_bin_free(&env->bin);
    PCT_FREE(env->leaves);
    PCT_FREE(env->targets);
    pct_states_free(&env->states);
}

#include "actor/rollout/value_step.h"

#include "common/base/machine.h"

enum { LOTS = 3, MOST_BUFFER = 10 };

/* An episode that would so seldom come this far has little more to teach. */
static const double least_survival = 0.08;

/* This holds what a step leaves for the returns, which are summed from the last step back. */
typedef struct {
    float chance;      /* That the next box has a place. */
    float next;        /* This is the volume of the best move for it, and the value after that. */
    float plain;       /* This is pct_plain_value of the state before the step. */
    float value_after; /* This is the value of the move that was made. */
} outcome;

static const pct_recipe *recipe_of(const pct_stepper *s) {
    return &s->agent.policy->recipe;
}

static bool enter(pct_training_env *env, pct_stepper *s) {
    return pct_value_player_enter(&s->value, s->agent.policy, &env->bin, &env->game.seen);
}

static void show_any(pct_training_env *env) {
    const pct_item item = pct_box_stream_draw(&env->boxes);
    pct_game_show(&env->game, &item, 0);
}

/* Leaves the first boxes in sight. */
static bool start_episode(pct_training_env *env, const pct_recipe *recipe, uint64_t episode) {
    PCT_TRY(pct_training_env_start(env, episode));
    pct_rng *rng = &env->boxes.rng;
    env->survival = 1;
    env->utilization = 0;
    const int visible =
        pct_uniform(rng) >= recipe->buffered ? 1 : 2 + pct_below(rng, pct_below(rng, 4) ? 5 : MOST_BUFFER - 1);
    while (env->game.count < visible)
        show_any(env);
    return true;
}

/* Draws many boxes, and shows the first that would stand. Gives the share that would; at 0 nothing is shown. The
 * player must have entered the bin. */
static float show_survivor(pct_training_env *env, pct_value_player *player) {
    pct_probe_set probes;
    pct_load_probes(&probes, env->game.sight, env->game.count);
    if (env->game.count > 0 && pct_probes_borne(&player->bearing, &player->survey, &probes)) {
        show_any(env);
        return 1;
    }
    const pct_draws before = env->boxes.draws;
    pct_draws shown = before;
    int standing = 0;
    for (int lot = 0; lot < LOTS; lot++) {
        pct_item items[PCT_LANES];
        pct_draws after[PCT_LANES];
        for (int i = 0; i < PCT_LANES; i++) {
            env->boxes.draws = before;
            items[i] = pct_box_stream_draw(&env->boxes);
            after[i] = env->boxes.draws;
        }
        pct_load_probes(&probes, items, PCT_LANES);
        const unsigned mask = pct_probes_borne(&player->bearing, &player->survey, &probes);
        if (mask && !standing) {
            pct_game_show(&env->game, &items[__builtin_ctz(mask)], 0);
            shown = after[__builtin_ctz(mask)];
        }
        standing += __builtin_popcount(mask);
    }
    env->boxes.draws = shown;
    const float chance = (float)standing / (LOTS * PCT_LANES);
    env->survival *= chance;
    return chance;
}

static void count_last_box(pct_training_env *env) {
    env->utilization += env->survival *
                        pct_goods_volume(&env->bin.rules, pct_size_of(PCT_LAST(env->bin.stack.boxes).place)) /
                        pct_capacity(&env->bin.rules);
}

bool pct_value_env_restore(pct_training_env *env, pct_stepper *s, pct_snapshot snapshot, pct_error *error) {
    if (snapshot.count % 3 != 0)
        return PCT_FAIL(error, "a snapshot is cut short");
    PCT_TRY(start_episode(env, recipe_of(s), snapshot.episode));
    for (int i = 0; i < snapshot.count; i += 3) {
        PCT_TRY(i == 0 || enter(env, s));
        if (i > 0 && show_survivor(env, &s->value) == 0)
            return PCT_FAIL(error, "a snapshot is of an episode that has ended");
        PCT_TRY(pct_training_env_replay(env, snapshot.placements + i, error));
        count_last_box(env);
    }
    return true;
}

/* Values the moves for the boxes in sight, and gives the one that is best with some noise; -1 if there is none. */
static bool choose(int *chosen, pct_training_env *env, pct_stepper *s, uint64_t updates) {
    const pct_recipe *recipe = recipe_of(s);
    pct_value_player *a = &s->value;
    const double unsettled = recipe->settling ? fmax(1 - 7 * (double)updates / recipe->settling, 0) : 0;
    const int places = PCT_MAX(pct_places_for_each(pct_places_of(a->policy) / 2, env->game.count), 2);
    pct_training_env_seed_step(env);
    PCT_TRY(pct_value_moves(a, env->game.sight, env->game.count,
                            (pct_valuing){places, false, (float)(0.02 * unsettled), &env->rng}));
    double best = -INFINITY;
    *chosen = a->moves.count - 1;
    for (int i = 0; i < a->moves.count; i++) {
        const double worth =
            a->moves.at[i].worth - recipe->exploration * logf(-logf(0.99999F * (float)pct_uniform(&env->rng) + 1e-7F));
        *chosen = worth > best ? i : *chosen;
        best = fmax(best, worth);
    }
    return true;
}

static bool play(pct_training_env *env, const pct_valued_move *move) {
    PCT_TRY(pct_training_env_play(env, move->move, move->turn));
    count_last_box(env);
    return true;
}

/* Appends one of the player's afterstates. Until it gets a lesson, it has one leaf, which teaches nothing. */
static bool add_state(pct_training_env *env, const pct_states *afterstates, int index) {
    pct_states *states = &env->states;
    const int *widths = states->widths.of;
    int first = 0;
    for (int i = 0; i < index; i++)
        first += afterstates->counts[PCT_CONTEXT].at[i];
    pct_state state = {.counts = {afterstates->counts[PCT_CONTEXT].at[index], 1, 1}};
    PCT_TRY(pct_states_add(states, &state));
    if (state.counts[PCT_CONTEXT] > 0)
        memcpy(state.features[PCT_CONTEXT], afterstates->features[PCT_CONTEXT].at + first * widths[PCT_CONTEXT],
               (size_t)state.counts[PCT_CONTEXT] * widths[PCT_CONTEXT] * sizeof(float));
    memcpy(state.features[PCT_BOX], afterstates->features[PCT_BOX].at + index * widths[PCT_BOX],
           widths[PCT_BOX] * sizeof(float));
    memset(state.features[PCT_LEAF], 0, widths[PCT_LEAF] * sizeof(float));
    return PCT_PUSH(env->targets, 1);
}

/* Makes the valued places of one box the last state's leaves, with the softmax of their worths. */
static bool add_lesson(pct_training_env *env, const pct_value_player *a, int item) {
    pct_states *states = &env->states;
    const int first = --env->targets.count;
    float greatest = -INFINITY, total = 0;
    states->features[PCT_LEAF].count -= PCT_SCOUT_ROW_WIDTH;
    for (const pct_valued_move *m = a->moves.at; m < a->moves.at + a->moves.count; m++)
        if (m->move.item == item) {
            PCT_TRY(PCT_APPEND(states->features[PCT_LEAF], a->scout_rows.at + m->row * PCT_SCOUT_ROW_WIDTH,
                               PCT_SCOUT_ROW_WIDTH) &&
                    PCT_PUSH(env->targets, m->worth));
            greatest = pct_most(greatest, m->worth);
        }
    float *lesson = env->targets.at + first;
    const int count = PCT_LAST(states->counts[PCT_LEAF]) = env->targets.count - first;
    for (int i = 0; i < count; i++)
        total += lesson[i] = expf((lesson[i] - greatest) / PCT_SCOUT_TEMPERATURE);
    for (int i = 0; i < count; i++)
        lesson[i] /= total;
    return true;
}

/* Appends the bin as it stands. The value of an empty one is never asked for, so that first gets a box. */
static bool add_present_state(pct_training_env *env, pct_stepper *s, uint64_t updates) {
    pct_value_player *a = &s->value;
    for (int chosen; env->bin.stack.boxes.count == 0;) {
        PCT_TRY(enter(env, s) && choose(&chosen, env, s, updates));
        PCT_TRY(chosen >= 0 ? play(env, &a->moves.at[chosen]) : start_episode(env, recipe_of(s), env->episode + 1));
    }
    return enter(env, s) && pct_describe_bin(a, env->game.sight, env->game.count) && add_state(env, &a->afterstates, 0);
}

/* The player has entered the bin, before and after. */
static bool take_step(pct_sample *record, outcome *o, pct_training_env *env, pct_stepper *s, uint64_t updates) {
    pct_value_player *a = &s->value;
    int chosen = -1;
    *record = (pct_sample){0};
    *o = (outcome){show_survivor(env, a), .plain = pct_plain_value(pct_level_of(&env->bin.surface, &env->bin.rules),
                                                                   env->bin.rules.bin.height)};
    pct_lap(&s->timing.observing, &s->mark);
    PCT_TRY(o->chance == 0 || (pct_value_player_see(a) && choose(&chosen, env, s, updates)));
    pct_lap(&s->timing.predicting, &s->mark);
    if (chosen >= 0) {
        const pct_valued_move *best = pct_best_valued_move(a), *move = &a->moves.at[chosen];
        o->next = best->volume + pct_most(best->value, 0);
        o->value_after = pct_most(move->value, 0);
        PCT_TRY(add_lesson(env, a, move->move.item) && play(env, move));
    }
    pct_lap(&s->timing.placing, &s->mark);
    if (chosen >= 0 && env->survival >= least_survival)
        return add_state(env, &a->afterstates, chosen) && enter(env, s);
    record->final_boxes = env->bin.stack.boxes.count;
    record->final_utilization = (float)env->utilization;
    return start_episode(env, recipe_of(s), env->episode + 1) && add_present_state(env, s, updates);
}

bool pct_take_value_steps(pct_sample *records, pct_training_env *env, pct_stepper *s, uint64_t updates) {
    const pct_recipe *recipe = recipe_of(s);
    outcome outcomes[PCT_MOST_ROLLOUT] = {{0}};
    pct_states_clear(&env->states, s->agent.policy->network.widths);
    env->targets.count = 0;
    PCT_TRY(add_present_state(env, s, updates));
    for (int i = 0; i < recipe->rollout; i++)
        PCT_TRY(take_step(&records[i], &outcomes[i], env, s, updates));
    /* An untrained value says nothing, so returns are long at first. */
    const double unsettled = recipe->settling ? exp(-(double)updates / recipe->settling) : 0;
    const float lambda = (float)(recipe->lambda + unsettled * fmax(0.8 - recipe->lambda, 0));
    float later = 0;
    for (int i = recipe->rollout - 1; i >= 0; i--) {
        const outcome *o = &outcomes[i];
        const bool is_last = i == recipe->rollout - 1 || records[i].final_boxes > 0;
        later = o->chance * (o->next + (is_last ? 0 : lambda * (later - o->value_after)));
        records[i].return_before = (float)recipe->reward * (later - o->plain);
    }
    return true;
}

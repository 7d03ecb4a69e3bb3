#include "actor/policy/player.h"

#include "actor/policy/value/value_player.h"

struct pct_player_memory {
    pct_agent agent;
    pct_value_player value;
};

/* The score and a pointer are asked for this many places of a box. Their later ones seldom win a search. */
enum { USUAL_LEAVES = 4 };

/* A pointer's critic is noisy, so a move also earns this many boxes' volume for each unit of log-likelihood. */
static const double likelihood_weight = 0.01;

/* Inserts a move behind all that are worth as much. */
static bool add_move(pct_ranked_moves *moves, pct_ranked_move move) {
    PCT_TRY(PCT_PUSH(*moves, move));
    int at = moves->count - 1;
    for (; at > 0 && moves->at[at - 1].worth < move.worth; at--)
        moves->at[at] = moves->at[at - 1];
    moves->at[at] = move;
    return true;
}

static bool rank_by_value(pct_ranked_moves *moves, pct_player *player, pct_bin *bin, const pct_history *seen,
                          const pct_item *items, int count, int most) {
    pct_value_player *value = &player->memory->value;
    const int usual = pct_places_for_each(pct_places_of(player->policy), count);
    const pct_valuing valuing = {.places = most ? PCT_MIN(most, usual) : usual, .scout_alone = most == 1 && count == 1};
    PCT_TRY(pct_value_player_enter(value, player->policy, bin, seen));
    PCT_TRY(pct_value_moves(value, items, count, valuing));
    moves->scale = value->survey.forecast.scale;
    for (const pct_valued_move *m = value->moves.at; m < value->moves.at + value->moves.count; m++)
        PCT_TRY(
            add_move(moves, (pct_ranked_move){.move = m->move, .gain = m->gain, .value = m->value, .worth = m->worth}));
    return true;
}

/* This gives the mean volume of a recent box, in bins. */
static double mean_box(const pct_bin *bin, const pct_history *seen) {
    const int count = pct_recent_count(seen);
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += (double)seen->longer[i] * seen->shorter[i] * seen->height[i];
    return sum / count / pct_volume(bin->rules.bin);
}

/* This gives what a point of score earns, in bins. It is more, the more the policy's recipe leans on the score. */
static double per_score(const pct_policy *policy, double box, bool is_buffer) {
    const double boxes_without_a_network = 0.3, boxes_per_squared_prior = 1 / 120.0;
    /* Small boxes score best, so at the full rate the large ones would clog a buffer. */
    const double share_in_a_buffer = 0.4;
    const pct_recipe *recipe = &policy->recipe;
    if (!pct_has_pointer(policy))
        return box * boxes_without_a_network;
    if (recipe->score_reward > 0) /* Such a critic counts later scores at this rate. */
        return recipe->score_reward * (is_buffer ? share_in_a_buffer : 1);
    return box * recipe->prior * recipe->prior * boxes_per_squared_prior;
}

static float preference(const pct_estimate *estimate, int leaf) {
    return estimate->log_probabilities ? estimate->log_probabilities[leaf] : -(float)leaf;
}

/* Gives the leaf that the policy prefers after `previous`, which is -1 for its first choice. */
static int next_leaf(const pct_estimate *estimate, int previous) {
    int next = -1;
    for (int leaf = 0; leaf < estimate->count; leaf++) {
        const float own = preference(estimate, leaf), bar = previous < 0 ? INFINITY : preference(estimate, previous);
        const bool is_left = own < bar || (own == bar && leaf > previous);
        if (is_left && (next < 0 || own > preference(estimate, next)))
            next = leaf;
    }
    return next;
}

/* Neither a critic nor the score values single places. So all of a box's moves share the value of the bin as it stands,
 * and they differ in a small bonus, which never puts one ahead of a move that the policy prefers. */
static bool rank_leaves(pct_ranked_moves *moves, pct_player *player, pct_bin *bin, const pct_history *seen,
                        const pct_item *items, int count, int most) {
    const pct_policy *policy = player->memory->agent.policy = player->policy;
    const double box = mean_box(bin, seen), score_weight = per_score(policy, box, count > 1);
    moves->scale = pct_nominal_scale(&bin->rules, seen, PCT_ANY_CARTONS);
    for (int item = 0; item < count; item++) {
        if (pct_repeats_earlier(items, item))
            continue;
        pct_rng rng = pct_rng_of(PCT_STREAM_SEARCH, player->seed, bin->stack.boxes.count, 0);
        const pct_query query = {.bin = bin,
                                 .item = &items[item],
                                 .history = seen,
                                 .rng = &rng,
                                 .most_leaves = pct_has_pointer(policy) ? 0 : most};
        pct_estimate estimate;
        PCT_TRY(pct_evaluate(&estimate, &player->memory->agent, &query));
        const double volume = pct_volume(items[item].size) / pct_volume(bin->rules.bin);
        const double to_come =
            estimate.log_probabilities ? estimate.value - pct_credit(&policy->recipe, bin, true) : pct_bin_room(bin);
        const int first = next_leaf(&estimate, -1);
        double bonus = INFINITY;
        for (int leaf = first, listed = 0; leaf >= 0 && listed < most; leaf = next_leaf(&estimate, leaf), listed++) {
            const pct_candidate *candidate = &estimate.leaves[leaf].candidate;
            const double likelihood =
                estimate.log_probabilities ? preference(&estimate, leaf) - preference(&estimate, first) : 0;
            bonus = fmin(bonus, box * likelihood_weight * likelihood + score_weight * candidate->score);
            PCT_TRY(add_move(moves, (pct_ranked_move){.move = {item, candidate->place},
                                                      .gain = (float)(volume + bonus),
                                                      .value = (float)(to_come - volume),
                                                      .worth = (float)(to_come + bonus)}));
        }
    }
    return true;
}

bool pct_rank_moves(pct_ranked_moves *moves, pct_player *player, pct_bin *bin, const pct_history *seen,
                    const pct_item *items, int count, int most) {
    moves->count = 0;
    const bool has_value = pct_has_value(player->policy);
    PCT_TRY(player->memory || (player->memory = calloc(1, sizeof *player->memory)));
    if (count == 0)
        return !has_value || pct_value_player_trace(&player->memory->value, player->policy, bin);
    if (has_value) {
        PCT_TRY(rank_by_value(moves, player, bin, seen, items, count, most));
        /* The platforms miss a place now and then. Before a bin is given up, the empty spaces are searched too. */
        if (moves->count > 0 || most != PCT_USUAL_MOVES)
            return true;
    }
    return rank_leaves(moves, player, bin, seen, items, count, most ? most : USUAL_LEAVES);
}

void pct_player_free(pct_player *player) {
    if (player->memory) {
        pct_agent_free(&player->memory->agent);
        pct_value_player_free(&player->memory->value);
    }
    free(player->memory);
    player->memory = NULL;
}

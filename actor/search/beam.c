#include "actor/search/beam.h"

/* A line of play earns a little for scoring well, in boxes' worth of volume: the more so, the more its recipe leans on
 * the score. */
static double score_weight(const pct_policy *policy, const pct_game *game, double box_share) {
    /* Such a critic counts later scores at this rate. But small boxes score best, and the large would clog a buffer. */
    if (pct_has_pointer(policy) && policy->recipe.score_reward > 0)
        return policy->recipe.score_reward / box_share * (game->any_of_them ? 0.4 : 1);
    return pct_has_pointer(policy) ? policy->recipe.prior * policy->recipe.prior / 120 : 0.3;
}

/* The mean volume of a recent box, as a share of the bin. */
static double box_share(const pct_game *game) {
    const int count = pct_recent_count(&game->seen);
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += (double)game->seen.longer[i] * game->seen.shorter[i] * game->seen.height[i];
    return sum / count / pct_volume(game->bin->rules.bin);
}

/* Evaluates up to PCT_MOST_VISIBLE boxes in one bin. */
static bool look(pct_estimate *estimates, pct_search *search, const pct_game *game, pct_bin *bin, const pct_item *items,
                 int count, int most_leaves) {
    pct_rng rngs[PCT_MOST_VISIBLE];
    pct_query queries[PCT_MOST_VISIBLE];
    const int shown = pct_has_pointer(search->agent.policy) ? 0 : most_leaves;
    for (int i = 0; i < count; i++) {
        rngs[i] = pct_rng_of(PCT_STREAM_SEARCH, search->seed, bin->stack.boxes.count, 0);
        queries[i] = (pct_query){bin, &items[i], &game->seen, &rngs[i], false, shown};
    }
    return pct_evaluate(estimates, &search->agent, queries, count);
}

static float preference(const pct_estimate *estimate, int leaf) {
    return estimate->log_probabilities ? estimate->log_probabilities[leaf] : -(float)leaf;
}

/* Without a critic, a bin is worth what it holds and the room that it has left, unless it is stuck. */
static double worth(const pct_estimate *estimate, const pct_bin *bin) {
    return estimate->value + (estimate->count > 0 && !estimate->log_probabilities ? pct_bin_room(bin) : 0);
}

static pct_search_branch branch_of(const pct_policy *policy, const pct_estimate *estimate, const pct_bin *bin,
                                   const pct_game *game, const pct_search_settings *settings, double share) {
    pct_search_branch branch = {.count = PCT_MIN(estimate->count, settings->branching), .rank = worth(estimate, bin)};
    int chosen[PCT_MOST_BRANCHING];
    for (int k = 0; k < branch.count; k++) {
        chosen[k] = -1;
        for (int leaf = 0; leaf < estimate->count; leaf++) {
            bool taken = false;
            for (int j = 0; j < k; j++)
                taken |= chosen[j] == leaf;
            if (!taken && (chosen[k] < 0 || preference(estimate, leaf) > preference(estimate, chosen[k])))
                chosen[k] = leaf;
        }
        const pct_candidate *candidate = &estimate->leaves[chosen[k]].candidate;
        const double likelihood =
            estimate->log_probabilities ? preference(estimate, chosen[k]) - preference(estimate, chosen[0]) : 0;
        branch.places[k] = candidate->place;
        branch.bonuses[k] =
            share * (settings->likelihood_weight * likelihood + score_weight(policy, game, share) * candidate->score);
    }
    return branch;
}

static bool is_twin_of_earlier(const pct_game *game, uint64_t used, int item) {
    for (int i = 0; i < item; i++)
        if (!(used >> i & 1) && pct_same_item(&game->sight[item], &game->sight[i]))
            return true;
    return false;
}

static int by_rank(const void *left, const void *right) {
    const pct_search_branch *a = left, *b = right;
    return a->rank != b->rank ? PCT_ORDER(b->rank, a->rank) : PCT_ORDER(a->number, b->number);
}

/* Lists, best first, each node with each box that it may take next. */
static bool list_branches(pct_search *search, const pct_game *game, const pct_search_settings *settings, int depth) {
    const double share = box_share(game);
    search->branches.count = 0;
    for (int n = 0; n < search->nodes.count; n++) {
        pct_search_node *node = &search->nodes.at[n];
        for (int item = game->any_of_them ? 0 : depth; item < (game->any_of_them ? game->count : depth + 1); item++) {
            if (node->used >> item & 1 || is_twin_of_earlier(game, node->used, item))
                continue;
            pct_estimate estimate;
            PCT_TRY(look(&estimate, search, game, &node->bin, &game->sight[item], 1, settings->branching));
            pct_search_branch branch = branch_of(search->agent.policy, &estimate, &node->bin, game, settings, share);
            branch.node = n;
            branch.item = item;
            branch.number = search->branches.count;
            branch.rank += node->bonus + (branch.count ? branch.bonuses[0] : 0);
            PCT_TRY((depth == 0 && branch.count == 0) || PCT_PUSH(search->branches, branch));
        }
    }
    PCT_SORT(search->branches, by_rank);
    return true;
}

/* Makes the next level's nodes from the best branches. */
static bool descend(pct_search *search, const pct_game *game, const pct_search_settings *settings) {
    search->next_nodes.count = 0;
    for (int b = 0, taken = 0; b < search->branches.count && taken < settings->effort; b++) {
        const pct_search_branch *branch = &search->branches.at[b];
        const pct_search_node *parent = &search->nodes.at[branch->node];
        taken += branch->count > 0;
        for (int k = 0; k < branch->count; k++) {
            pct_search_node *child = pct_search_descend(search, parent, &game->sight[branch->item],
                                                        (pct_move){branch->item, branch->places[k]});
            PCT_TRY(child);
            child->bonus += branch->bonuses[k];
        }
    }
    PCT_SWAP(pct_search_level, search->nodes, search->next_nodes);
    return true;
}

static bool search_beam(pct_move *move, pct_search *search, const pct_game *game, const pct_search_settings *settings) {
    const int deepest = settings->effort == 0 ? 0
                        : game->any_of_them   ? PCT_MIN(game->count - 1, settings->buffer_depth)
                                              : game->count - 1;
    PCT_TRY(pct_search_start(search, game->bin));
    for (int depth = 0; search->nodes.count > 0; depth++) {
        PCT_TRY(list_branches(search, game, settings, depth));
        if (search->branches.count == 0)
            break;
        const pct_search_branch *best = &search->branches.at[0];
        *move = depth ? search->nodes.at[best->node].first : (pct_move){best->item, best->places[0]};
        if (depth == deepest)
            break;
        PCT_TRY(descend(search, game, settings));
    }
    return true;
}

/* With no box known beyond the current one, the recent ones stand in for the next. */
static bool expected_worth(double *mean, pct_search *search, const pct_game *game,
                           const pct_search_settings *settings) {
    const pct_history *history = &game->seen;
    const int count = PCT_MIN(settings->effort, pct_recent_count(history));
    pct_item items[PCT_RECENT];
    pct_estimate estimates[PCT_RECENT];
    for (int i = 0; i < count; i++) {
        const int slot = pct_latest_slot(history, i);
        const pct_size size = {(int32_t)history->longer[slot], (int32_t)history->shorter[slot],
                               (int32_t)history->height[slot]};
        const double weight = pct_volume(size) * history->density_sum / (double)history->seen;
        items[i] = (pct_item){size, game->sight->orientations, weight, INFINITY};
    }
    PCT_TRY(look(estimates, search, game, &search->trial, items, count, 1));
    *mean = 0;
    for (int i = 0; i < count; i++)
        *mean += worth(&estimates[i], &search->trial) / count;
    return true;
}

static bool search_alone(pct_move *move, pct_search *search, const pct_game *game,
                         const pct_search_settings *settings) {
    pct_estimate estimate;
    PCT_TRY(look(&estimate, search, game, game->bin, game->sight, 1, settings->effort ? settings->branching : 1));
    if (estimate.count > 0)
        *move = (pct_move){0, estimate.leaves[estimate.best].candidate.place};
    if (estimate.count < 2 || settings->effort == 0)
        return true;
    const pct_search_branch branch =
        branch_of(search->agent.policy, &estimate, game->bin, game, settings, box_share(game));
    double best = -INFINITY;
    for (int k = 0; k < branch.count; k++) {
        double mean;
        PCT_TRY(pct_bin_copy(&search->trial, game->bin) && pct_bin_add(&search->trial, game->sight, branch.places[k]) &&
                expected_worth(&mean, search, game, settings));
        if (mean + branch.bonuses[k] > best) {
            best = mean + branch.bonuses[k];
            move->place = branch.places[k];
        }
    }
    return true;
}

bool pct_beam_move(pct_move *move, pct_search *search, const pct_game *game, const pct_search_settings *settings) {
    *move = (pct_move){.item = -1};
    return game->count > 1 ? search_beam(move, search, game, settings) : search_alone(move, search, game, settings);
}

#include "actor/search/search.h"

enum {
    BRANCHING = 3,
    BUFFER_DEPTH = 2, /* The buffer refills, so playing it until it is empty would plan for a want that never comes. */
};

/* The critic is noisy, so a line of play also earns a little for being likely under the policy, and for scoring well:
 * the more so, the more its recipe leans on the score. Both weights are in boxes' worth of volume. */
static const double likelihood_weight = 0.01;

static double score_weight(const pct_policy *policy, const pct_view *view, double box_share) {
    /* Such a critic counts later scores at this rate. But small boxes score best, and the large would clog a buffer. */
    if (policy->weights && policy->recipe.score_reward > 0)
        return policy->recipe.score_reward / box_share * (view->any_of_them ? 0.4 : 1);
    return policy->weights ? policy->recipe.prior * policy->recipe.prior / 120 : 0.3;
}

/* A bin after some of the known boxes. */
struct pct_search_node {
    pct_bin bin;
    uint64_t used;
    pct_move first;
    double bonus;
};

/* A node with one more box in hand, and the best leaves for that box. */
struct pct_search_branch {
    int node, item, count, number;
    pct_cuboid places[BRANCHING];
    double bonuses[BRANCHING];
    double rank;
};

/* The mean volume of a recent box, as a share of the bin. */
static double box_share(const pct_view *view) {
    const int count = pct_recent_count(view->history);
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += (double)view->history->longer[i] * view->history->shorter[i] * view->history->height[i];
    return sum / count / pct_volume(view->bin->rules.bin);
}

static bool look(pct_estimate *estimate, pct_search *search, const pct_view *view, pct_bin *bin, const pct_item *item,
                 int most_leaves) {
    pct_rng rng = pct_rng_of(PCT_STREAM_SEARCH, search->seed, bin->stack.boxes.count, 0);
    const int shown = search->agent.policy->weights ? 0 : most_leaves;
    return pct_agent_look(estimate, &search->agent, &(pct_query){bin, item, view->history, &rng, false, shown});
}

static float preference(const pct_estimate *estimate, int leaf) {
    return estimate->log_probabilities ? estimate->log_probabilities[leaf] : -(float)leaf;
}

/* Without a critic, a bin is worth what it holds and the room that it has left, unless it is stuck. */
static double worth(const pct_estimate *estimate, const pct_bin *bin) {
    return estimate->value + (estimate->count > 0 && !estimate->log_probabilities ? pct_bin_room(bin) : 0);
}

static pct_search_branch branch_of(const pct_policy *policy, const pct_estimate *estimate, const pct_bin *bin,
                                   const pct_view *view, double share) {
    pct_search_branch branch = {.count = PCT_MIN(estimate->count, BRANCHING), .rank = worth(estimate, bin)};
    int chosen[BRANCHING];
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
            share * (likelihood_weight * likelihood + score_weight(policy, view, share) * candidate->score);
    }
    return branch;
}

static bool is_twin_of_earlier(const pct_view *view, uint64_t used, int item) {
    const pct_item *a = &view->items[item];
    for (int i = 0; i < item; i++) {
        const pct_item *b = &view->items[i];
        if (!(used >> i & 1) && pct_same_size(a->size, b->size) && a->weight == b->weight &&
            a->max_load == b->max_load && a->orientations == b->orientations && a->category == b->category)
            return true;
    }
    return false;
}

static int by_rank(const void *left, const void *right) {
    const pct_search_branch *a = left, *b = right;
    return a->rank != b->rank ? PCT_ORDER(b->rank, a->rank) : PCT_ORDER(a->number, b->number);
}

/* Lists, best first, each node with each box that it may take next. */
static bool list_branches(pct_search *search, const pct_view *view, int depth) {
    const double share = box_share(view);
    search->branches.count = 0;
    for (int n = 0; n < search->nodes.count; n++) {
        pct_search_node *node = &search->nodes.at[n];
        for (int item = view->any_of_them ? 0 : depth; item < (view->any_of_them ? view->count : depth + 1); item++) {
            if (node->used >> item & 1 || is_twin_of_earlier(view, node->used, item))
                continue;
            pct_estimate estimate;
            PCT_TRY(look(&estimate, search, view, &node->bin, &view->items[item], BRANCHING));
            pct_search_branch branch = branch_of(search->agent.policy, &estimate, &node->bin, view, share);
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
static bool descend(pct_search *search, const pct_view *view, int depth) {
    search->next_nodes.count = 0;
    for (int b = 0, taken = 0; b < search->branches.count && taken < view->effort; b++) {
        const pct_search_branch *branch = &search->branches.at[b];
        const pct_search_node *parent = &search->nodes.at[branch->node];
        taken += branch->count > 0;
        for (int k = 0; k < branch->count; k++) {
            PCT_TRY(PCT_RESIZE(search->next_nodes, search->next_nodes.count + 1));
            pct_search_node *child = &PCT_LAST(search->next_nodes);
            child->used = parent->used | (uint64_t)1 << branch->item;
            child->first = depth ? parent->first : (pct_move){branch->item, branch->places[k]};
            child->bonus = parent->bonus + branch->bonuses[k];
            PCT_TRY(pct_bin_copy(&child->bin, &parent->bin) &&
                    pct_bin_add(&child->bin, &view->items[branch->item], branch->places[k]));
        }
    }
    PCT_SWAP(pct_search_level, search->nodes, search->next_nodes);
    return true;
}

static bool search_beam(pct_move *move, pct_search *search, const pct_view *view) {
    const int deepest = view->effort == 0   ? 0
                        : view->any_of_them ? PCT_MIN(view->count - 1, BUFFER_DEPTH)
                                            : view->count - 1;
    PCT_TRY(PCT_RESIZE(search->nodes, 1) && pct_bin_copy(&search->nodes.at[0].bin, view->bin));
    search->nodes.at[0].used = 0;
    search->nodes.at[0].bonus = 0;
    for (int depth = 0; search->nodes.count > 0; depth++) {
        PCT_TRY(list_branches(search, view, depth));
        if (search->branches.count == 0)
            break;
        const pct_search_branch *best = &search->branches.at[0];
        *move = depth ? search->nodes.at[best->node].first : (pct_move){best->item, best->places[0]};
        if (depth == deepest)
            break;
        PCT_TRY(descend(search, view, depth));
    }
    return true;
}

/* With no box known beyond the current one, the recent ones stand in for the next. */
static bool expected_worth(double *mean, pct_search *search, const pct_view *view) {
    const pct_history *history = view->history;
    const int count = PCT_MIN(view->effort, pct_recent_count(history));
    *mean = 0;
    for (int i = 0; i < count; i++) {
        const int slot = pct_latest_slot(history, i);
        const pct_size size = {(int32_t)history->longer[slot], (int32_t)history->shorter[slot],
                               (int32_t)history->height[slot]};
        const double weight = pct_volume(size) * history->density_sum / (double)history->seen;
        pct_estimate estimate;
        PCT_TRY(look(&estimate, search, view, &search->trial,
                     &(pct_item){size, view->items->orientations, weight, INFINITY}, 1));
        *mean += worth(&estimate, &search->trial) / count;
    }
    return true;
}

static bool search_alone(pct_move *move, pct_search *search, const pct_view *view) {
    pct_estimate estimate;
    PCT_TRY(look(&estimate, search, view, view->bin, view->items, view->effort ? BRANCHING : 1));
    if (estimate.count > 0)
        *move = (pct_move){0, estimate.leaves[estimate.best].candidate.place};
    if (estimate.count < 2 || view->effort == 0)
        return true;
    const pct_search_branch branch = branch_of(search->agent.policy, &estimate, view->bin, view, box_share(view));
    double best = -INFINITY;
    for (int k = 0; k < branch.count; k++) {
        double mean;
        PCT_TRY(pct_bin_copy(&search->trial, view->bin) && pct_bin_add(&search->trial, view->items, branch.places[k]) &&
                expected_worth(&mean, search, view));
        if (mean + branch.bonuses[k] > best) {
            best = mean + branch.bonuses[k];
            move->place = branch.places[k];
        }
    }
    return true;
}

bool pct_search_move(pct_move *move, pct_search *search, const pct_view *view) {
    *move = (pct_move){.item = -1};
    return view->count > 1 ? search_beam(move, search, view) : search_alone(move, search, view);
}

void pct_search_free(pct_search *search) {
    for (int i = 0; i < search->nodes.capacity; i++)
        pct_bin_free(&search->nodes.at[i].bin);
    for (int i = 0; i < search->next_nodes.capacity; i++)
        pct_bin_free(&search->next_nodes.at[i].bin);
    PCT_FREE(search->nodes);
    PCT_FREE(search->next_nodes);
    PCT_FREE(search->branches);
    pct_bin_free(&search->trial);
    pct_agent_free(&search->agent);
}

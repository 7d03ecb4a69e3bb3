#include "actor/search/decide.h"

#include "actor/search/beam.h"
#include "actor/search/futures.h"
#include "actor/search/pattern.h"
#include "actor/search/preview.h"

#define USUAL_SEARCH .effort = -1, .branching = 3, .buffer_depth = 2, .likelihood_weight = 0.01

const pct_search_settings pct_settings_to_train = {.sample = true};
const pct_search_settings pct_settings_to_benchmark = {USUAL_SEARCH};
const pct_search_settings pct_settings_to_pack = {USUAL_SEARCH, .pattern = true, .canonical = true};

int pct_draw_leaf(const pct_lottery *lottery, int except) {
    double left = pct_uniform(lottery->rng) * (except < 0 ? 1 : 1 - lottery->probabilities[except]);
    int leaf = except;
    for (int i = 0; i < lottery->count && left >= 0; i++)
        if (i != except)
            left -= lottery->probabilities[leaf = i];
    return leaf;
}

static void make_canonical(pct_game *canonical, const pct_game *game) {
    *canonical = (pct_game){game->bin, game->any_of_them, .seen = game->placed, .placed = game->placed};
    for (int i = 0; i < game->count; i++) {
        const pct_item item = pct_canonical_item(&game->sight[i]);
        pct_game_show(canonical, &item, game->numbers[i]);
    }
}

/* A beam takes about a tenth of a millisecond for each line and box. */
static int width_for(double seconds, int boxes) {
    return (int)fmin(1 + seconds / (2e-4 * boxes), PCT_MOST_EFFORT);
}

static bool choose_by_value(pct_move *move, pct_search *search, const pct_game *game,
                            const pct_search_settings *settings) {
    const pct_policy *policy = search->agent.policy;
    pct_appraiser *a = &search->appraiser;
    const bool searches = settings->effort > 0 || settings->think > 0;
    const int count = game->any_of_them ? game->count : 1;
    PCT_TRY(pct_appraiser_enter(a, policy, game->bin, &game->seen));
    if (searches && count < game->count)
        return pct_preview_move(move, search, game,
                                settings->think > 0 ? width_for(settings->think, game->count) : settings->effort);
    PCT_TRY(pct_appraise(a, game->sight, count,
                         (pct_appraisal_settings){pct_places_for_each(pct_places_of(policy), count)}));
    if (a->moves.count == 0)
        return true;
    *move = pct_best_appraisal(a)->move;
    return !searches || pct_look_ahead(move, search, game, settings);
}

bool pct_decide(pct_decision *decision, pct_search *search, const pct_game *game, const pct_search_settings *settings,
                const pct_lottery *lottery) {
    *decision = (pct_decision){.move.item = -1};
    if (settings->sample) {
        decision->leaf = pct_draw_leaf(lottery, -1);
        decision->move = (pct_move){0, lottery->leaves[decision->leaf].candidate.place};
        return true;
    }
    pct_game canonical;
    if (settings->canonical) {
        make_canonical(&canonical, game);
        game = &canonical;
    }
    if (settings->pattern && pct_may_follow_pattern(search->agent.policy, game->bin))
        PCT_TRY(pct_follow_pattern(&decision->move, &search->pattern, game));
    const pct_policy *policy = search->agent.policy;
    const bool values = pct_has_value(policy) && pct_suits_value(policy, game->bin, &game->seen);
    const pct_policy *player = values || !policy->stand_in ? policy : policy->stand_in;
    pct_search_settings chosen = *settings;
    chosen.effort =
        settings->effort < 0 ? pct_default_effort(player, game->count, game->any_of_them) : settings->effort;
    PCT_TRY(decision->move.item >= 0 || !values || choose_by_value(&decision->move, search, game, &chosen));
    /* After a value that found no place, the shortlist may still know one. */
    search->agent.policy = player;
    const bool ok = decision->move.item >= 0 || pct_beam_move(&decision->move, search, game, &chosen);
    search->agent.policy = policy;
    return ok;
}

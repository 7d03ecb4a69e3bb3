#include "actor/search/preview.h"

enum { LEAST_PLACES = 4 };

/* In bins. A line so far behind the best does not catch up. */
static const float hopeless = 0.04F;

/* Values the places of one box after each node. A line's worth includes the volume of its earlier boxes. */
static bool list_lines(pct_search *search, const pct_game *game, int depth, int width) {
    pct_appraiser *a = &search->appraiser;
    const pct_policy *policy = search->agent.policy;
    const int places = depth ? PCT_MIN(LEAST_PLACES + width / 8, pct_places_of(policy)) : pct_places_of(policy);
    search->lines.count = 0;
    for (int n = 0; n < search->nodes.count; n++) {
        PCT_TRY(pct_appraiser_enter(a, policy, &search->nodes.at[n].bin, &game->seen) &&
                pct_appraise(a, &game->sight[depth], 1, (pct_appraisal_settings){places}));
        for (int i = 0; i < a->moves.count; i++) {
            PCT_TRY(PCT_PUSH(search->lines, (pct_search_line){n, a->moves.at[i]}));
            PCT_LAST(search->lines).appraisal.worth += (float)search->nodes.at[n].bonus;
        }
    }
    return true;
}

static pct_search_line *best_line(const pct_search *search) {
    pct_search_line *best = search->lines.at;
    for (int i = 1; i < search->lines.count; i++)
        best = search->lines.at[i].appraisal.worth > best->appraisal.worth ? &search->lines.at[i] : best;
    return best;
}

static bool descend(pct_search *search, const pct_item *item, int width) {
    const float least = best_line(search)->appraisal.worth - hopeless;
    search->next_nodes.count = 0;
    for (pct_search_line *line;
         search->next_nodes.count < width && (line = best_line(search))->appraisal.worth >= least;) {
        const pct_appraisal *taken = &line->appraisal;
        pct_search_node *child = pct_search_descend(search, &search->nodes.at[line->node], item, taken->move);
        PCT_TRY(child);
        child->bonus += taken->volume;
        line->appraisal.worth = -INFINITY;
        for (pct_search_line *other = search->lines.at; other < search->lines.at + search->lines.count; other++)
            if (other->node == line->node &&
                pct_are_near(&search->appraiser, other->appraisal.move.place.rect, taken->move.place.rect))
                other->appraisal.worth -= PCT_SCOUT_TEMPERATURE;
    }
    PCT_SWAP(pct_search_level, search->nodes, search->next_nodes);
    return true;
}

static bool all_begin_alike(const pct_search_level *nodes) {
    for (int i = 1; i < nodes->count; i++)
        PCT_TRY(memcmp(&nodes->at[i].first, &nodes->at[0].first, sizeof(pct_move)) == 0);
    return true;
}

bool pct_preview_move(pct_move *move, pct_search *search, const pct_game *game, int width) {
    PCT_TRY(pct_search_start(search, game->bin));
    for (int depth = 0; depth == 0 || !all_begin_alike(&search->nodes); depth++) {
        PCT_TRY(list_lines(search, game, depth, width));
        if (search->lines.count == 0)
            break;
        const pct_search_line *best = best_line(search);
        *move = depth ? search->nodes.at[best->node].first : best->appraisal.move;
        if (depth == game->count - 1)
            break;
        PCT_TRY(descend(search, &game->sight[depth], width));
    }
    return true;
}

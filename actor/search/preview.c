#include "actor/search/preview.h"

enum { LEAST_PLACES = 4, LINES_FOR_ANOTHER_PLACE = 8 };

/* These are in bins. A line that is `hopeless` behind the best does not catch up. A place beside one that is already
 * taken loses a little, so that the lines differ. */
static const float hopeless = 0.04F, crowding = 0.003F;

/* A line's worth includes the gains of its earlier boxes. */
static bool add_lines(pct_search *search, int node) {
    for (int i = 0; i < search->moves.count; i++) {
        PCT_TRY(PCT_PUSH(search->lines, (pct_search_line){.node = node, .ranked = search->moves.at[i]}));
        PCT_LAST(search->lines).ranked.worth += (float)search->nodes.at[node].gain;
    }
    return true;
}

static bool list_lines(pct_search *search, const pct_game *game, const pct_item *item, int width) {
    search->lines.count = 0;
    for (int node = 0; node < search->nodes.count; node++) {
        PCT_TRY(pct_rank_moves(&search->moves, &search->player, &search->nodes.at[node].bin, &game->seen, item, 1,
                               LEAST_PLACES + width / LINES_FOR_ANOTHER_PLACE));
        PCT_TRY(add_lines(search, node));
    }
    return true;
}

static pct_search_line *best_line(const pct_search *search) {
    pct_search_line *best = search->lines.at;
    for (int i = 1; i < search->lines.count; i++)
        best = search->lines.at[i].ranked.worth > best->ranked.worth ? &search->lines.at[i] : best;
    return best;
}

/* Makes the best lines the nodes. */
static bool descend(pct_search *search, const pct_item *item, int width) {
    const float least = best_line(search)->ranked.worth - hopeless;
    search->next_nodes.count = 0;
    for (pct_search_line *line;
         search->next_nodes.count < width && (line = best_line(search))->ranked.worth >= least;) {
        PCT_TRY(pct_search_descend(search, &search->nodes.at[line->node], item, &line->ranked));
        line->ranked.worth = -INFINITY;
        for (pct_search_line *other = search->lines.at; other < search->lines.at + search->lines.count; other++)
            if (other->node == line->node &&
                pct_are_near(search->moves.scale, other->ranked.move.place.rect, line->ranked.move.place.rect))
                other->ranked.worth -= crowding;
    }
    PCT_SWAP(pct_search_level, search->nodes, search->next_nodes);
    return true;
}

static bool all_begin_alike(const pct_search_level *nodes) {
    for (int i = 1; i < nodes->count; i++)
        if (memcmp(&nodes->at[i].first, &nodes->at[0].first, sizeof(pct_move)) != 0)
            return false;
    return true;
}

bool pct_preview_move(pct_move *move, pct_search *search, const pct_game *game, int width) {
    search->lines.count = 0;
    PCT_TRY(pct_search_start(search, game->bin) && add_lines(search, 0));
    for (int next = 1; next < game->count; next++) {
        PCT_TRY(descend(search, &game->sight[next - 1], width));
        if (all_begin_alike(&search->nodes))
            break;
        PCT_TRY(list_lines(search, game, &game->sight[next], width));
        if (search->lines.count == 0)
            break;
        *move = search->nodes.at[best_line(search)->node].first;
    }
    return true;
}

#include "actor/search/search.h"

bool pct_search_start(pct_search *search, const pct_bin *bin) {
    PCT_TRY(PCT_RESIZE(search->nodes, 1) && pct_bin_copy(&search->nodes.at->bin, bin));
    search->nodes.at->depth = 0;
    search->nodes.at->gain = 0;
    return true;
}

pct_search_node *pct_search_descend(pct_search *search, const pct_search_node *parent, const pct_item *item,
                                    const pct_ranked_move *ranked) {
    if (!PCT_RESIZE(search->next_nodes, search->next_nodes.count + 1))
        return NULL;
    pct_search_node *child = &PCT_LAST(search->next_nodes);
    child->depth = parent->depth + 1;
    child->first = parent->depth ? parent->first : ranked->move;
    child->gain = parent->gain + ranked->gain;
    return pct_bin_copy(&child->bin, &parent->bin) && pct_bin_add(&child->bin, item, ranked->move.place) ? child : NULL;
}

void pct_search_free(pct_search *search) {
    for (int i = 0; i < search->nodes.capacity; i++)
        pct_bin_free(&search->nodes.at[i].bin);
    for (int i = 0; i < search->next_nodes.capacity; i++)
        pct_bin_free(&search->next_nodes.at[i].bin);
    for (int i = 0; i < search->workers.capacity; i++) {
        pct_player_free(&search->workers.at[i].player);
        PCT_FREE(search->workers.at[i].moves);
        pct_bin_free(&search->workers.at[i].bin);
    }
    PCT_FREE(search->workers);
    PCT_FREE(search->lines);
    PCT_FREE(search->nodes);
    PCT_FREE(search->next_nodes);
    PCT_FREE(search->moves);
    pct_player_free(&search->player);
}

#include "actor/search/search.h"

bool pct_search_start(pct_search *search, const pct_bin *bin) {
    PCT_TRY(PCT_RESIZE(search->nodes, 1) && pct_bin_copy(&search->nodes.at->bin, bin));
    search->nodes.at->used = 0;
    search->nodes.at->bonus = 0;
    return true;
}

pct_search_node *pct_search_descend(pct_search *search, const pct_search_node *parent, const pct_item *item,
                                    pct_move move) {
    if (!PCT_RESIZE(search->next_nodes, search->next_nodes.count + 1))
        return NULL;
    pct_search_node *child = &PCT_LAST(search->next_nodes);
    child->used = parent->used | (uint64_t)1 << move.item;
    child->first = parent->used ? parent->first : move;
    child->bonus = parent->bonus;
    return pct_bin_copy(&child->bin, &parent->bin) && pct_bin_add(&child->bin, item, move.place) ? child : NULL;
}

void pct_search_free(pct_search *search) {
    for (int i = 0; i < search->nodes.capacity; i++)
        pct_bin_free(&search->nodes.at[i].bin);
    for (int i = 0; i < search->next_nodes.capacity; i++)
        pct_bin_free(&search->next_nodes.at[i].bin);
    for (int i = 0; i < search->workers.capacity; i++) {
        pct_appraiser_free(&search->workers.at[i].appraiser);
        pct_bin_free(&search->workers.at[i].bin);
    }
    PCT_FREE(search->workers);
    PCT_FREE(search->lines);
    PCT_FREE(search->nodes);
    PCT_FREE(search->next_nodes);
    PCT_FREE(search->branches);
    pct_bin_free(&search->trial);
    pct_appraiser_free(&search->appraiser);
    pct_agent_free(&search->agent);
}

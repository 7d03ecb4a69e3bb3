/* Looks ahead: plays the best moves against the same drawn futures, and drops the worse half of them in each round. */
#pragma once

#include "actor/search/search.h"

/* It chooses among the search's moves. The boxes in sight are one, or a buffer. */
bool pct_look_ahead(pct_move *move, pct_search *search, const pct_game *game, const pct_search_settings *settings);

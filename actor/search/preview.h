/* Looks ahead over the boxes of a preview, and keeps the best lines of play after each box. */
#pragma once

#include "actor/search/search.h"

/* The search's moves are those of the first box. */
bool pct_preview_move(pct_move *move, pct_search *search, const pct_game *game, int width);

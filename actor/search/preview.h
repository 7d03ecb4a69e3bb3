/* A beam over the boxes of a preview, ranked by the afterstate value. */
#pragma once

#include "actor/search/search.h"

bool pct_preview_move(pct_move *move, pct_search *search, const pct_game *game, int width);

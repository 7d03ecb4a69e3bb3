/* Searches that a pointer and its critic guide: a beam over the boxes in sight, or one step ahead if there is one. */
#pragma once

#include "actor/search/search.h"

/* The settings' effort must not be -1. */
bool pct_beam_move(pct_move *move, pct_search *search, const pct_game *game, const pct_search_settings *settings);

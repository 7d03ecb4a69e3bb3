/* This one function decides a move, for scoring and for packing. Only its settings differ. */
#pragma once

#include "actor/search/search.h"

extern const pct_search_settings pct_settings_to_benchmark, pct_settings_to_pack;

/* This gives the settings' effort, or else the default for so many boxes in sight. */
int pct_effort_of(const pct_search_settings *settings, int visible, bool any_of_them);

/* This gives people the player's name, and whatever else has decided. */
pct_field_value pct_player_name(const char *name, bool used_pattern);

/* Some box must be in sight. */
bool pct_decide(pct_move *move, pct_search *search, const pct_game *game, const pct_search_settings *settings);

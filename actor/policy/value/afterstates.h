/* Shows the network the bin after each of a player's moves, whole or through a window. */
#pragma once

#include "actor/policy/value/workspace.h"

/* Makes what the survey holds now the player's only afterstate. */
bool pct_describe_now(pct_value_player *player, const pct_survey *survey, float level);

/* Sets each move's value. */
bool pct_value_afterstates(pct_value_player *player, const pct_item *items);

/* A value that was learned on pallets misjudges a container. So this sets each move's gain to what it adds to a window
 * around it: its volume, and the change in the window's value. Gains and values are then in windows. */
bool pct_value_in_windows(pct_value_player *player, const pct_item *items);

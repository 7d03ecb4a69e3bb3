/* Chooses the next block and its place. A move's score is the block's size, plus multiples of the logarithms of the
 * usable space that it leaves and of the share of its skin that touches something. Tops flush with its own add to the
 * score, and overhang and frailty take from it. */
#pragma once

#include "actor/planner/stowage.h"

/* Sets w->best to the `most` best moves, other than w->barred, in the first spaces that have any. *space is the first
 * of those, or -1. Spaces that have none are put to sleep. */
bool pct_choose_moves(int *space, pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context, int most);

/* Makes the best move until there is none. */
bool pct_roll_out(pct_stowage *s, pct_plan_scratch *w, const pct_plan_context *context, bool with_statics);

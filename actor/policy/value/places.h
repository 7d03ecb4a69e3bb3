/* The places that the afterstate value considers for a box. */
#pragma once

#include "actor/policy/shortlist.h"
#include "actor/policy/value/platforms.h"

/* Sets the list's candidates. In each platform they are in line with its walls or its deck, overhang the deck as far as
 * they may, are centred on a smaller deck, or lie at the corners of one carrier. They are not lowered yet.
 *
 * It starts at `next_platform`, and moves that on: to the end, or in a crowded bin by one lot of platforms. */
bool pct_propose_places(pct_shortlist *list, int *next_platform, const pct_survey *survey, const pct_item *item);

/* This file proposes the places that the afterstate value considers for a box. */
#pragma once

#include "actor/policy/shortlist.h"
#include "actor/policy/value/platforms.h"

/* Sets the list's candidates. In each platform they are in line with its walls or its deck, overhang the deck as far as
 * they may, are centred on a smaller deck, or lie at the corners of one carrier. They are not lowered yet. */
bool pct_propose_places(pct_shortlist *list, const pct_survey *survey, const pct_item *item);

/* Proposes only the few places that look best by their platforms alone, because a crowded bin has thousands. */
bool pct_propose_promising_places(pct_shortlist *list, const pct_survey *survey, const pct_item *item);

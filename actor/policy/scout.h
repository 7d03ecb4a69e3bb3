/* The scout: a small network that glances at every candidate, and corrects its score towards what the policy would
 * choose. The policy is too costly to ask about all of them, and the score alone hides many that it would take. */
#pragma once

#include "actor/policy/shortlist.h"

/* Writes PCT_GLANCE_WIDTH numbers about one of the list's candidates. Stored models depend on each of them. */
void pct_glance(float *glance, const pct_shortlist *list, int candidate, const pct_bin *bin);

/* Sets list->advice: for each candidate, what to add to its prior. */
bool pct_scout_candidates(pct_shortlist *list, const pct_evaluator *scout, const pct_bin *bin);

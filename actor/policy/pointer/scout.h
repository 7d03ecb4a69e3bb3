/* The scout: a small network that looks at every candidate, and corrects its score towards what the policy would
 * choose. The policy is too costly to ask about all of them, and the score alone hides many that it would take. */
#pragma once

#include "actor/policy/candidates.h"
#include "common/net/forward.h"

typedef struct {
    const pct_bin *bin;
    const pct_scene *scene;
    const pct_candidates *candidates;
    const pct_side_measure_list *sides;
} pct_scout_input;

/* Writes PCT_SCOUT_WIDTH numbers about one of the candidates. Stored models depend on each of them. */
void pct_scout_features(float *features, const pct_scout_input *input, int candidate);

/* Sets, for each candidate, what to add to its prior. */
bool pct_scout_candidates(pct_floats *logits, pct_floats *scratch, const pct_net *scout, const pct_scout_input *input);

/* A run restarts when a fresh optimizer is given trained weights, by --from or by a fallback. Its first steps would run
 * off in directions that its factors have not seen yet, and the policy would collapse. These rules hold it steady. */
#pragma once

#include "common/store/model.h"

#define PCT_STEADY_DAMPING 0.1
enum { PCT_WATCHING_UPDATES = 100, PCT_STEADY_UPDATES = 3000 };

static inline bool pct_has_restarted(const pct_run *run) {
    return run->fallbacks > 0 || *run->initial_weights;
}

/* The damping is raised for the steady updates after each restart. Over as many more it sinks back to the recipe's,
 * because a sudden drop causes collapses too. */
double pct_damping_of(const pct_model *model);

/* Weights that were trained with little damping collapse even so, while the factors know only a batch or two. So such a
 * recipe spends the watching updates on gathering factors, and does not move. */
bool pct_only_watches(const pct_model *model);

/* Descriptors turn a bin and its leaves into the numbers that the network sees.
 * Stored models depend on every one of them: to change what a policy sees, add a set under a new name. */
#pragma once

#include "actor/policy/pointer/descriptors/sets.h"

const pct_descriptors *pct_descriptors_named(const char *name, pct_error *error);

/* A whole row has the set's columns, those for the objective if the recipe sees one, the closing 1, and a scout's. */
pct_widths pct_widths_of(const pct_descriptors *descriptors, const pct_recipe *recipe);

/* This tells whether the rows of `later` start with those of `earlier`, so that weights trained on the one serve the
 * other. */
bool pct_columns_carry_over(const pct_recipe *earlier, const pct_recipe *later);

/* Appends the state. */
bool pct_describe(pct_states *states, const pct_descriptors *descriptors, pct_feature_input input);

/* Descriptors turn a bin and its leaves into the numbers that the network sees.
 * Stored models depend on every one of them: to change what a policy sees, add a set under a new name. */
#pragma once

#include "actor/policy/shortlist.h"
#include "common/net/ops.h"

/* What a set describes, and its own columns of the state's rows. */
typedef struct {
    pct_shortlist *list; /* It has leaves. Its scratch may be used. */
    const pct_recipe *recipe;
    const pct_situation *situation;
    pct_matrix rows[PCT_KINDS];
} pct_subject;

typedef struct {
    const char *name;
    pct_widths widths; /* Without the closing 1. */
    int (*count_contexts)(const pct_subject *subject);
    bool (*describe)(const pct_subject *subject);
    bool is_tied_to_shape; /* What it teaches does not carry over to a bin of other proportions. */
} pct_descriptors;

const pct_descriptors *pct_descriptors_named(const char *name, pct_error *error);

/* Of whole rows: the set's columns, those for the objective if the recipe sees one, the closing 1, and a scout's. */
pct_widths pct_widths_of(const pct_descriptors *descriptors, const pct_recipe *recipe);

/* Whether the rows of `later` start with those of `earlier`, so that weights trained on the one serve the other. */
bool pct_columns_carry_over(const pct_recipe *earlier, const pct_recipe *later);

/* Appends the state. */
bool pct_describe(pct_states *states, const pct_descriptors *descriptors, pct_subject subject);

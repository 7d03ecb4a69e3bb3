/* Descriptors turn a bin and its leaves into the numbers that the network sees.
 * Stored models depend on every one of them: to change what a policy sees, add a set under a new name. */
#pragma once

#include "actor/policy/shortlist.h"
#include "common/net/states.h"

typedef struct {
    const char *name;
    pct_widths widths;
    /* Appends the state. The shortlist must have leaves; its scratch is used. */
    bool (*describe)(pct_states *states, pct_shortlist *list, const pct_recipe *recipe, const pct_situation *situation);
} pct_descriptors;

const pct_descriptors *pct_descriptors_named(const char *name, pct_error *error);

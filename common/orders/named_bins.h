/* Bins that go by a name. Real cartons go on them, so each brings rules of its own. */
#pragma once

#include "common/base/names.h"
#include "common/config/problem.h"
#include "common/orders/quantity.h"

typedef struct {
    const char *name;
    const char *size; /* Of the load, without the pallet itself. */
} pct_named_bin;

pct_names pct_bin_names(void);
const pct_named_bin *pct_bin_named(const char *name, pct_error *error);

/* Gives the problem the rules that a named bin brings. */
void pct_give_named_rules(pct_problem *problem, const pct_unit *unit);

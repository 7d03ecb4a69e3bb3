/* The paper's estimate of how a load passes down. It does not conserve moments. docs/rules.md states it. */
#pragma once

#include "actor/env/support.h"

enum { PCT_LEVER_SCRATCH = 4 }; /* It needs this many doubles for each contact. */

/* Sets each contact's `trial` to its share of the load. A share may be negative. */
void pct_split_by_levers(pct_contact *contacts, int count, pct_load load, double *scratch);

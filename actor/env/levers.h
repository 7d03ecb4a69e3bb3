/* The paper's estimate of how a load passes down. It does not conserve moments.
 *
 * A contact that is alone, or that has the load's point p strictly inside it, takes the whole load there. Otherwise
 * each contact takes a share at its centre c. With d = cᵢ − cⱼ, two contacts have shareᵢ = |(p − cⱼ) · d| / |d|². More
 * have the least-squares shares, of least norm, for these equations: the shares add up to 1, and for each pair i < j in
 * the order of packing, shareᵢ = shareⱼ · |(p − cⱼ) · d| / ((p − cᵢ) · d), unless that divisor is 0. */
#pragma once

#include "actor/env/support.h"

enum { PCT_LEVER_SCRATCH = 4 }; /* It needs this many doubles for each contact. */

/* Sets each contact's `trial` to its share of the load. A share may be negative. */
void pct_split_by_levers(pct_contact *contacts, int count, pct_load load, double *scratch);

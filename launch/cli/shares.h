/* Shares a list of tasks out over the ranks: of N ranks, number r takes every N-th from the r-th on. */
#pragma once

#include "launch/cli/command.h"

static inline int rank_of(const invocation *call) {
    return call->mpi ? call->mpi->rank : 0;
}

static inline int count_ranks(const invocation *call) {
    return call->mpi ? call->mpi->link.actors + 1 : 1;
}

typedef PCT_ARRAY(pct_bytes) shares;

/* Every rank hands in its results once, and rank 0 gets those of all, by rank. Those of a rank that failed, or whose
 * inputs had another fingerprint, are empty: rank 0 then does that share itself. It takes over `own`. */
bool gather_shares(shares *all, invocation *call, pct_bytes *own, uint64_t fingerprint, pct_error *error);

void free_shares(shares *all);

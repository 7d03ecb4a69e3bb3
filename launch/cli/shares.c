#include "launch/cli/shares.h"

bool gather_shares(shares *all, invocation *call, pct_bytes *own, uint64_t fingerprint, pct_error *error) {
    pct_link *link = &call->mpi->link;
    call->ranks_released = true;
    if (rank_of(call) > 0) {
        own->count = PCT_APPEND(*own, &fingerprint, sizeof fingerprint) ? own->count : 0;
        const bool ok = link->send(link, 0, own, error);
        PCT_FREE(*own);
        return ok;
    }
    PCT_TRY(PCT_RESIZE(*all, count_ranks(call)));
    PCT_SWAP(pct_bytes, *all->at, *own);
    for (int rank = 1; rank < all->count; rank++) {
        pct_bytes *share = &all->at[rank];
        PCT_TRY(link->receive(link, rank, share, error));
        const int size = share->count - (int)sizeof fingerprint;
        share->count = size > 0 && memcmp(share->at + size, &fingerprint, sizeof fingerprint) == 0 ? size : 0;
    }
    return true;
}

void free_shares(shares *all) {
    for (int i = 0; i < all->count; i++)
        PCT_FREE(all->at[i]);
    PCT_FREE(*all);
}

/* Carries messages between ranks. The learner sees the same link whether its actors are ranks or a function call. */
#pragma once

#include "common/base/array.h"
#include "common/base/error.h"

typedef struct pct_link pct_link;

/* Rank 0 is the learner, and ranks 1 to `actors` act. */
struct pct_link {
    int actors;
    /* It copies the message, and waits at most for the one before it to that rank. */
    bool (*send)(pct_link *link, int rank, const pct_bytes *message, pct_error *error);
    bool (*receive)(pct_link *link, int rank, pct_bytes *message, pct_error *error);
    /* Messages move only while the link is called, so call this now and then during long work. It may be NULL. */
    void (*attend)(pct_link *link);
};

static inline void pct_link_attend(pct_link *link) {
    if (link && link->attend)
        link->attend(link);
}

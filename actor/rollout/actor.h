/* An actor answers each set of weights with a rollout of its environments. */
#pragma once

#include "common/wire/link.h"

#include <stdatomic.h>

typedef struct pct_actor pct_actor;

/* Once *stop is set, each rollout asks the learner to end the run. NULL if memory runs out. */
pct_actor *pct_actor_create(int threads, const atomic_int *stop);
void pct_actor_destroy(pct_actor *actor);

/* Serves the learner at the other end of the link until it says stop. A failure of the actor's own goes to the
 * learner, which reports it; only a failure of the link makes this false. */
bool pct_actor_serve(pct_actor *actor, pct_link *link, pct_error *error);

/* A link for a learner in the same process: sending to it runs the actor. It lives as long as the actor. */
pct_link *pct_actor_as_link(pct_actor *actor);

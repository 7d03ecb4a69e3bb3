/* Whether boxes would stand in a room, judged quickly and without the statics. */
#pragma once

#include "actor/value/rooms.h"

/* A bit for each probe that, in some turn, fits the room, has its centre on the deck by the margin, and is well carried
 * at some corner of the deck. */
unsigned pct_probes_standing(const pct_probe_set *probes, const pct_room *room, const pct_float_rect *carriers,
                             const pct_rules *rules);

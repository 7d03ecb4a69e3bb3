/* Plays one episode to its end, as the benchmarks define it. */
#pragma once

#include "actor/env/sources.h"
#include "actor/search/search.h"

typedef struct {
    int visible; /* 1 for only the current box. */
    bool any_of_them;
    int effort;
} pct_sight;

/* The boxes come from `items` if it is set, and then may run out. Otherwise they come from the stream. */
typedef struct {
    const pct_item *items;
    int count;
    pct_box_stream *stream;
} pct_supply;

/* Fills the bin, which must be reset. `arrivals` gets, for each packed box, its place in the supply. */
bool pct_play(pct_bin *bin, pct_ints *arrivals, pct_search *search, pct_sight sight, pct_supply supply);

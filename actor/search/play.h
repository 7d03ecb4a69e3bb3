/* Plays one bin to its end: until no box that may go next has a place, or the boxes run out. */
#pragma once

#include "actor/env/sources.h"
#include "actor/search/decide.h"

/* The boxes come from `items` if it is set, and otherwise from the stream. */
typedef struct {
    const pct_item *items;
    int count;
    pct_box_stream *stream;
    int visible; /* 1 for only the current box. */
    int divert;  /* How many boxes in a row pct_play passes over, if they have no place. */
    int next;
} pct_supply;

/* Fills the sight. A box's number is its place in the supply. One that no bin could take is passed over. */
void pct_supply_game(pct_game *game, pct_supply *supply, const pct_rules *rules);

/* `arrivals` gets the number of each packed box. */
bool pct_play(pct_game *game, pct_ints *arrivals, pct_search *search, const pct_search_settings *settings,
              pct_supply supply);

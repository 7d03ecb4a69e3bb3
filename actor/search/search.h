/* The two look-aheads share these settings and this working memory. */
#pragma once

#include "actor/env/pattern.h"
#include "actor/policy/player.h"
#include <math.h>

enum { PCT_MOST_EFFORT = 1000 };

typedef struct {
    /* This is the extent of a look-ahead. With 0 the player's first choice is taken, and -1 is the default. */
    int effort;
    double think; /* Seconds to look ahead for, on `threads`; 0 to go by the effort. */
    int threads;
    int buffer_effort; /* This is the default with a buffer. */
    bool pattern;      /* Equal boxes are stacked in their best regular pattern. */
    /* A search then goes only by the boxes placed and those in sight, and not by which way round they were written. A
     * packer needs this to decide the same after a restart, or when it is asked one box at a time. */
    bool canonical;
} pct_search_settings;

/* This is a bin after some of the known boxes. */
typedef struct {
    pct_bin bin;
    int depth;
    pct_move first;
    double gain;
} pct_search_node;

/* This is a node and a move from it. */
typedef struct {
    int node;
    pct_ranked_move ranked;
} pct_search_line;

/* One thread needs this to play out futures. */
typedef struct {
    pct_player player;
    pct_ranked_moves moves;
    pct_bin bin;
} pct_search_worker;

typedef PCT_ARRAY(pct_search_node) pct_search_level;

/* This is one thread's working memory. Zero it and set player.policy. */
typedef struct {
    pct_player player;
    pct_ranked_moves moves;
    pct_search_level nodes, next_nodes;
    PCT_ARRAY(pct_search_line) lines;
    PCT_ARRAY(pct_search_worker) workers;
    pct_known_pattern pattern;
    bool used_pattern; /* Some decision was not the player's own, and the output must say so. */
} pct_search;

/* Makes the bin the only node. */
bool pct_search_start(pct_search *search, const pct_bin *bin);
/* Appends a copy of the parent to the next nodes, with one more box. NULL if memory runs out. */
pct_search_node *pct_search_descend(pct_search *search, const pct_search_node *parent, const pct_item *item,
                                    const pct_ranked_move *ranked);
void pct_search_free(pct_search *search);

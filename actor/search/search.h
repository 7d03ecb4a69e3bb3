/* What all searches share: their settings and their working memory. */
#pragma once

#include "actor/search/pattern.h"
#include "actor/value/appraiser.h"

enum { PCT_MOST_EFFORT = 1000, PCT_MOST_BRANCHING = 8 };

typedef struct {
    int effort;   /* The width of a beam, or the extent of a look-ahead; 0 takes the policy's first choice, and -1 the
                     default. */
    double think; /* Seconds to look ahead for, on `threads`; 0 to go by the effort. */
    int threads;
    int branching;    /* Places tried for each box. */
    int buffer_depth; /* A buffer refills, so playing it until it is empty would plan for a want that never comes. */
    /* The critic is noisy, so a line of play also earns this many boxes' volume for each unit of log-likelihood. */
    double likelihood_weight;
    bool sample;  /* Draw the place from the policy. */
    bool pattern; /* Stack equal boxes in their best regular pattern. */
    /* Go only by the boxes placed and those in sight, and not by which way round they were written. A packer needs
     * this to decide the same after a restart, or when it is asked one box at a time. */
    bool canonical;
} pct_search_settings;

/* A bin after some of the known boxes. */
typedef struct {
    pct_bin bin;
    uint64_t used;
    pct_move first;
    double bonus;
} pct_search_node;

/* A node with one more box in hand, and the best leaves for that box. */
typedef struct {
    int node, item, count, number;
    pct_cuboid places[PCT_MOST_BRANCHING];
    double bonuses[PCT_MOST_BRANCHING];
    double rank;
} pct_search_branch;

/* A node and a valued move from it. */
typedef struct {
    int node;
    pct_appraisal appraisal;
} pct_search_line;

/* What one thread needs to play out futures. */
typedef struct {
    pct_appraiser appraiser;
    pct_bin bin;
} pct_search_worker;

typedef PCT_ARRAY(pct_search_node) pct_search_level;

/* One thread's working memory. Zero it and set agent.policy. */
typedef struct {
    pct_agent agent;
    pct_appraiser appraiser;
    pct_search_level nodes, next_nodes;
    PCT_ARRAY(pct_search_branch) branches;
    PCT_ARRAY(pct_search_line) lines;
    PCT_ARRAY(pct_search_worker) workers;
    pct_bin trial;
    pct_known_pattern pattern;
    uint64_t seed; /* For a policy that draws its leaves at random. */
} pct_search;

/* Appends a copy of the parent to the next nodes, with one more box. NULL if memory runs out. */
pct_search_node *pct_search_descend(pct_search *search, const pct_search_node *parent, const pct_item *item,
                                    pct_move move);

/* Makes the bin the only node. */
bool pct_search_start(pct_search *search, const pct_bin *bin);

void pct_search_free(pct_search *search);

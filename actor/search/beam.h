/* Searches that the policy and the critic guide: a beam over the boxes in sight, or one step ahead if there is one. */
#pragma once

#include "actor/value/appraiser.h"

enum { PCT_MOST_EFFORT = 1000, PCT_MOST_BRANCHING = 8 };

typedef struct {
    int effort;       /* The width of the beam; 0 takes the policy's first choice, and -1 the default. */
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

typedef struct pct_search_node pct_search_node;
typedef struct pct_search_branch pct_search_branch;
typedef PCT_ARRAY(pct_search_node) pct_search_level;

/* One thread's working memory. Zero it and set agent.policy. */
typedef struct {
    pct_agent agent;
    pct_appraiser appraiser;
    pct_search_level nodes, next_nodes;
    PCT_ARRAY(pct_search_branch) branches;
    pct_bin trial;
    uint64_t seed; /* For a policy that draws its leaves at random. */
} pct_search;

/* The settings' effort must not be -1. */
bool pct_beam_move(pct_move *move, pct_search *search, const pct_game *game, const pct_search_settings *settings);

void pct_search_free(pct_search *search);

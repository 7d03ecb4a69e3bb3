/* Chooses a move when more than the current box is known, by a beam search that the policy and the critic guide. */
#pragma once

#include "actor/policy/agent.h"

enum { PCT_MOST_VISIBLE = 64, PCT_MOST_EFFORT = 1000 };

typedef struct {
    pct_bin *bin; /* Left as it was. */
    const pct_item *items;
    int count;                  /* From 1 to PCT_MOST_VISIBLE. */
    bool any_of_them;           /* A buffer. Otherwise the first must go next. */
    const pct_history *history; /* With all of them in it. */
    int effort;                 /* The width of the beam; 0 takes the policy's first choice. */
} pct_view;

typedef struct {
    int item; /* -1 if no box that may go next has a place. */
    pct_cuboid place;
} pct_move;

typedef struct pct_search_node pct_search_node;
typedef struct pct_search_branch pct_search_branch;
typedef PCT_ARRAY(pct_search_node) pct_search_level;

/* One thread's working memory. Zero it and set agent.policy. */
typedef struct {
    pct_agent agent;
    pct_search_level nodes, next_nodes;
    PCT_ARRAY(pct_search_branch) branches;
    pct_bin trial;
    uint64_t seed; /* For a policy that draws its leaves at random. */
} pct_search;

/* The effort to use when the user names none. */
static inline int pct_default_effort(int visible) {
    return visible > 1 ? 4 : 0;
}

bool pct_search_move(pct_move *move, pct_search *search, const pct_view *view);
void pct_search_free(pct_search *search);

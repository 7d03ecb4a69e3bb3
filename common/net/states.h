/* A ragged list of states. A state is a set of nodes: any number of context nodes, some leaves and the current box. */
#pragma once

#include "common/base/array.h"

typedef enum { PCT_CONTEXT, PCT_LEAF, PCT_BOX, PCT_KINDS } pct_kind;

/* How many numbers describe a node of each kind. The last of them is always 1, and stands in for a bias. */
typedef struct {
    int of[PCT_KINDS];
} pct_widths;

typedef struct {
    pct_widths widths;
    pct_ints counts[PCT_KINDS];     /* Nodes of the kind in each state; for PCT_BOX always 1. */
    pct_floats features[PCT_KINDS]; /* One row a node, state after state. */
    pct_floats priors;              /* For each leaf, a term added to its logit. */
} pct_states;

/* One state of a list, or of a message. */
typedef struct {
    int counts[PCT_KINDS];
    float *features[PCT_KINDS], *priors;
} pct_state;

void pct_states_clear(pct_states *states, pct_widths widths);

/* Adds a state with state->counts nodes, and points `state` at its rows for the caller to fill. */
bool pct_states_add(pct_states *states, pct_state *state);

/* The last state. */
pct_state pct_states_last(const pct_states *states);

/* Drops every state but the last. */
void pct_states_keep_last(pct_states *states);

void pct_states_free(pct_states *states);

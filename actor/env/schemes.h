/* Each expansion scheme proposes where the current box might go. docs/rules.md defines them. */
#pragma once

#include "actor/env/bin.h"
#include "common/base/names.h"

typedef struct {
    int32_t x, y, turn;
} pct_position;

/* A set of positions, in the order they were first proposed. */
typedef struct {
    PCT_ARRAY(pct_position) positions;
    PCT_ARRAY(uint64_t) slots; /* This is a hash table of their keys. */
    pct_ints edges[2];         /* The schemes use these as scratch. */
    PCT_ARRAY(pct_rect) footprints;
} pct_proposals;

typedef struct {
    const pct_bin *bin;
    pct_size size; /* This is the box's size as turned. */
    int turn;
    int32_t low, high; /* Only levels in this range, ends included, are looked at. */
    bool only_beside;  /* At the paper's event points, a box touches another's side, and never lines up with it. */
} pct_expansion;

typedef bool pct_expand(pct_proposals *proposals, const pct_expansion *expansion);

typedef struct {
    const char *name;
    pct_expand *expand;
} pct_scheme;

pct_names pct_scheme_names(void);
const pct_scheme *pct_scheme_named(const char *name, pct_error *error);

/* These are the schemes ems, ev and fc. */
pct_expand pct_expand_spaces, pct_expand_events, pct_expand_grid;

/* This proposes positions in line with the corners of the tops that form a space's floor. */
pct_expand pct_expand_aligned;

/* Adds a position, unless it is there already. */
bool pct_propose(pct_proposals *proposals, pct_position position);

/* Under an overhang, this proposes positions at the corners of the deck and in its middle. */
pct_expand pct_expand_deck;

void pct_proposals_clear(pct_proposals *proposals);
void pct_proposals_free(pct_proposals *proposals);

/* These are the moves that a value player weighs, and the memory that it works in. */
#pragma once

#include "actor/env/game.h"
#include "actor/policy/agent.h"
#include "actor/policy/value/inputs.h"
#include "actor/policy/value/scout.h"
#include "actor/policy/value/strain.h"

/* This is a feasible move. */
typedef struct {
    pct_move move;
    int turn;
    int row; /* This is its place among the player's rows for the scout. */
    pct_reserve reserve;
    float volume, level; /* These are the box's volume, and the level of the surface after it. */
    float gain, value;   /* The move earns the first at once, and the bin then takes the second. */
    float worth;         /* Moves are compared by the gain, the value, and a little of the score. */
} pct_valued_move;

/* This is one thread's working memory. A zeroed one is ready. */
typedef struct {
    PCT_ARRAY(pct_valued_move) moves;
    pct_states afterstates; /* Each move has one. */
    pct_floats scout_rows;

    const pct_policy *policy;
    pct_bin *bin;
    pct_rules rules; /* These are the bin's, with each reserve as a length. */
    pct_rules window_rules;
    pct_survey survey, window;
    pct_bearing bearing;
    pct_shortlist list;
    pct_platform_list platforms;
    pct_platform strained[PCT_MOST_PLATFORMS];
    pct_surface traced_surface;
    pct_floats keys;
    pct_ints starts;
    pct_predictor predictor;
} pct_value_player;

/* The network gives the recipe's reward times what a value exceeds this by. */
static inline float pct_plain_value(float level, int32_t height) {
    return 0.6F * (1 - level / (float)height);
}

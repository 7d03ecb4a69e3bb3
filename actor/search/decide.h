/* The one function that decides a move, for training, scoring and packing. Only its settings differ. */
#pragma once

#include "actor/search/search.h"

extern const pct_search_settings pct_settings_to_train, pct_settings_to_benchmark, pct_settings_to_pack;

enum { PCT_USUAL_EFFORT = 4 };

/* The effort to use when the user names none. The afterstate value plays a buffer well with no search. */
static inline int pct_default_effort(const pct_policy *policy, int visible, bool any_of_them) {
    return visible > 1 && !(any_of_them && pct_has_value(policy)) ? PCT_USUAL_EFFORT : 0;
}

/* A regular pattern knows nothing of objectives, and would not be what a baseline does. */
static inline bool pct_may_follow_pattern(const pct_policy *policy, const pct_bin *bin) {
    return !policy->baseline && !bin->rules.objective;
}

/* The policy's choice for the first box in sight. Training has it at hand, since the learner is sent that state. */
typedef struct {
    const pct_leaf *leaves;
    const float *probabilities;
    int count;
    pct_rng *rng;
} pct_lottery;

/* Draws a leaf other than `except`, which may be -1. */
int pct_draw_leaf(const pct_lottery *lottery, int except);

typedef struct {
    pct_move move;
    int leaf; /* Of the lottery. */
} pct_decision;

/* Some box must be in sight. The lottery is needed only to sample. */
bool pct_decide(pct_decision *decision, pct_search *search, const pct_game *game, const pct_search_settings *settings,
                const pct_lottery *lottery);

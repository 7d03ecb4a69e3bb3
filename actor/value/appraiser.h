/* Chooses places by the value of the afterstate: the volume that is still to be packed once the box is down. Volumes
 * are in bins. docs/value.md explains the design. */
#pragma once

#include "actor/env/game.h"
#include "actor/policy/agent.h"
#include "actor/value/glance.h"
#include "actor/value/inputs.h"

/* The scout learns logits that are worths over this. */
#define PCT_SCOUT_TEMPERATURE 0.003F

/* A feasible move. */
typedef struct {
    pct_move move;
    int turn;
    int row; /* Among the appraiser's glances. */
    pct_reserve reserve;
    float volume, level; /* Of the box, and of the surface after it. */
    float value;
    float worth; /* What moves are compared by: the volume, the value, and a little of the score. */
} pct_appraisal;

/* One thread's working memory. A zeroed one is ready. */
typedef struct {
    PCT_ARRAY(pct_appraisal) moves;
    pct_states afterstates; /* Of the moves. */
    pct_floats glances;

    const pct_policy *policy;
    pct_bin *bin;
    pct_survey survey;
    pct_shortlist list;
    pct_room_list rooms;
    pct_floats keys;
    pct_ints starts;
    pct_predictor predictor;
} pct_appraiser;

/* Whether the bin is like those that the value was trained on. Past some hundreds of boxes, looking it over takes too
 * long in any case. */
bool pct_suits_value(const pct_policy *policy, const pct_bin *bin, const pct_history *seen);

/* Looks over a bin. The appraiser borrows all three until it next does. */
bool pct_appraiser_enter(pct_appraiser *appraiser, const pct_policy *policy, pct_bin *bin, const pct_history *seen);

/* Brings the trace of another bin up to date, so that its copies need not. */
bool pct_appraiser_trace(pct_appraiser *appraiser, pct_bin *bin);

/* As entering the same bin again after the history has grown, and quicker. */
bool pct_appraiser_see(pct_appraiser *appraiser);

typedef struct {
    int places;        /* For each box: the scout's best that are feasible. */
    bool scout_alone;  /* Leave the values at 0, and take the scout's word for the worth. */
    float score_bonus; /* Added to the recipe's weight of the score. */
    pct_rng *rng;      /* If set, one place may be a random one. */
} pct_appraisal_settings;

/* Sets the moves for these boxes. Several are a buffer. There are none if no box has a place. */
bool pct_appraise(pct_appraiser *appraiser, const pct_item *items, int count, pct_appraisal_settings settings);

/* Places that differ by a finger's width have much the same value, so a search should look elsewhere. */
static inline bool pct_are_near(const pct_appraiser *appraiser, pct_rect p, pct_rect q) {
    return (float)(abs(p.x0 - q.x0) + abs(p.y0 - q.y0) + abs(p.x1 - q.x1) + abs(p.y1 - q.y1)) *
               appraiser->survey.outlook.scale <
           40;
}

/* How many places a policy values for a box in play. In training it is half as many. */
static inline int pct_places_of(const pct_policy *policy) {
    return policy->recipe.leaves ? policy->recipe.leaves : PCT_MOST_LEAVES;
}

/* How many places to value for each of `count` boxes, where one box alone would get `places`. */
static inline int pct_places_for_each(int places, int count) {
    return count <= 1 ? places : PCT_MAX(PCT_MIN(places / 2, 5 * places / 2 / count), 1);
}

/* NULL if there is no move. */
pct_appraisal *pct_best_appraisal(const pct_appraiser *appraiser);

/* Makes the bin as it stands the only afterstate, with these boxes left in the buffer. */
bool pct_describe_bin(pct_appraiser *appraiser, const pct_item *items, int count);

/* The network gives the recipe's reward times what a value exceeds this by. */
static inline float pct_plain_value(float level, const pct_rules *rules) {
    return 0.6F * (1 - level / (float)rules->bin.height);
}

void pct_appraiser_free(pct_appraiser *appraiser);

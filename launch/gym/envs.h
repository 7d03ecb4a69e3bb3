/* This is the inside of the environments of pct_research.h. */
#pragma once

#include "actor/policy/models.h"
#include "launch/flags/episodes.h"
#include "launch/gym/observation.h"

typedef struct {
    int64_t seed, episode; /* The episode is -1 before the first. */
    pct_box_stream stream;
    pct_supply supply;
    pct_bin bin;
    pct_game game;
    pct_rng rng;
    pct_moves actions;
    pct_ints categories; /* These have come into sight, in this order. */
} environment;

/* It does not change, and copies of the environments share it. */
typedef struct {
    _Atomic int users;
    pct_problem problem;
    pct_trial trial;
    episodes set;
} task;

struct pct_envs {
    bool ready;
    pct_error error;
    pct_notes notes; /* These are from the last call. */
    task *task;
    pct_observer observer;
    PCT_ARRAY(environment) all;
    pct_text player; /* Names the policy that is loaded. */
    pct_chosen_policy chosen;
    pct_search search;
    pct_eval_result recorded;
};

/* Each call starts with this, and is refused if it gives false. */
bool envs_begin(pct_envs *e);
bool envs_check_started(pct_envs *e);
pct_status envs_status(pct_envs *e, bool ok);
void envs_show(const pct_envs *e, const pct_envs_view *view, int index);

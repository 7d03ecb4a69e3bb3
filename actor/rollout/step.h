/* In one step of a training environment, the policy draws a leaf, the box goes there, and the next box is seen. */
#pragma once

#include "actor/policy/value/value_player.h"
#include "actor/rollout/episode.h"

/* This is one thread's working memory. Zero it and set agent.policy. */
typedef struct {
    pct_agent agent;
    pct_value_player value;
    pct_prediction prediction; /* This is for the current state of the environment in hand. */
    bool has_prediction;       /* Clear this before taking up another environment. */
    pct_bin rival_bin;
    double mark; /* This is the clock's last reading. */
    pct_actor_costs timing;
} pct_stepper;

bool pct_take_step(pct_sample *record, pct_training_env *env, pct_stepper *stepper);
/* This takes a whole rollout, and leaves its states in env->states. */
bool pct_take_steps(pct_sample *records, pct_training_env *env, pct_stepper *stepper);
void pct_stepper_free(pct_stepper *stepper);

/* This file does the training for the afterstate value. A step takes the bin as it stands, draws the next box, and
 * finds what the best place for it is worth. That is the target of the bin's value, and the valued places are the
 * scout's lesson. */
#pragma once

#include "actor/rollout/step.h"

bool pct_value_env_restore(pct_training_env *env, pct_stepper *stepper, pct_snapshot snapshot, pct_error *error);

/* Takes a rollout's steps. Each record has the return of the state before it, as the network should give it.
 * `updates` is how many the weights have had. */
bool pct_take_value_steps(pct_sample *records, pct_training_env *env, pct_stepper *stepper, uint64_t updates);

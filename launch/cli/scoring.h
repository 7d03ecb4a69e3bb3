/* Plays a set of episodes on threads and ranks. */
#pragma once

#include "actor/policy/agent.h"
#include "launch/cli/shares.h"
#include "launch/flags/episodes.h"

/* Fills in each episode's result, and the time for a box. */
bool play_episodes(pct_eval_result *result, episodes *set, const pct_policy *policy);

/* This does the same, shared out over the ranks. Only rank 0 gets all results. */
bool share_episodes(pct_eval_result *result, episodes *set, const pct_policy *policy, invocation *call,
                    pct_error *error);

bool write_episodes_plan(const episodes *set, const char *path, pct_error *error);

/* Shows the first episode. */
bool write_episode_page(const episodes *set, pct_field_value player_name, const char *path, pct_error *error);

/* A set of episodes to score a policy on, and the threads that play them. */
#pragma once

#include "actor/input/reader.h"
#include "actor/search/play.h"
#include "common/store/evaluation.h"
#include "launch/cli/shares.h"

typedef struct {
    int number; /* In the supply. */
    pct_cuboid place;
    double weight;
} episode_box;

typedef struct {
    int number;                   /* In the file, or from 1. */
    int first, count;             /* Of its items, if they come from a file. */
    PCT_ARRAY(episode_box) boxes; /* If a plan is wanted. */
    double seconds;
} episode;

typedef struct {
    const pct_source *source;
    pct_stream stream; /* With the seed, it gives the boxes if there are no items. */
    int64_t seed;
    PCT_ARRAY(pct_item) items;
    PCT_ARRAY(episode) all;
    int visible, divert;
    bool any_of_them;
    pct_search_settings settings;
    bool wants_plan;
    int threads;
} episodes;

bool draw_episodes(episodes *set, int count);

/* Takes the episodes of a file, and notes in the trial which they were. */
bool adopt_episodes(episodes *set, pct_trial *trial, const pct_order *file, const char *path, bool caps_orientations,
                    pct_error *error);

/* Fills in each episode's result, and the time for a box. */
bool play_episodes(pct_eval_result *result, episodes *set, const pct_policy *policy);

/* The same, shared out over the ranks. Only rank 0 gets all results. */
bool share_episodes(pct_eval_result *result, episodes *set, const pct_policy *policy, invocation *call,
                    pct_error *error);

bool write_episodes_plan(const episodes *set, const char *path, pct_error *error);
void free_episodes(episodes *set);

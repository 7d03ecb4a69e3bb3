/* This file reads a set of episodes to score a policy on. */
#pragma once

#include "actor/search/play.h"
#include "common/orders/reader.h"
#include "common/store/evaluation.h"
#include "launch/flags/flags.h"

typedef struct {
    int number; /* This is its number in the supply. */
    pct_cuboid place;
    double weight;
} episode_box;

typedef struct {
    int number;                   /* This is its number in the file, or counts from 1. */
    int first, count;             /* These give the range of its items, if they come from a file. */
    PCT_ARRAY(episode_box) boxes; /* If a plan is wanted. */
    double seconds;
    bool used_pattern;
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
    pct_source own_source; /* These two are from read_episodes. */
    pct_catalog catalog;
} episodes;

/* It names this program and this machine. */
pct_trial trial_of(const char *policy);

/* The label may be NULL. */
bool read_label(pct_trial *trial, const char *label, pct_error *error);

/* Reads --preview, --buffer and --divert. */
bool read_view(episodes *set, pct_trial *trial, const command_line *line, pct_error *error);

bool draw_episodes(episodes *set, int count);

/* This reads the flags of a problem, with --items, --episodes and --seed. The trial notes which episodes they are. The
 * set must then not be moved. */
bool read_episodes(episodes *set, pct_problem *problem, pct_trial *trial, const command_line *line, pct_error *error);

/* Empties the bin, and makes the supply that of an episode. The seed counts only if there are no items. */
bool start_episode(pct_supply *supply, pct_bin *bin, pct_box_stream *stream, const episodes *set, int64_t seed,
                   int index);

/* A policy that draws at random goes by this. A packer seeds by the bin. */
static inline uint64_t seed_for_search(const episodes *set, int index) {
    return set->source->problem.setting ? index : 0;
}

void free_episodes(episodes *set);

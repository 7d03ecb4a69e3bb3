/* This file lists the sets of descriptors, and what they share. */
#pragma once

#include "actor/policy/rows.h"
#include "actor/policy/shortlist.h"

/* This holds what a set describes, and its own columns of the state's rows. */
typedef struct {
    pct_shortlist *list; /* It has leaves. Its scratch may be used. */
    const pct_recipe *recipe;
    const pct_query *query;
    pct_matrix rows[PCT_KINDS];
} pct_feature_input;

typedef struct {
    const char *name;
    pct_widths widths; /* They leave out the closing 1. */
    int (*count_contexts)(const pct_feature_input *input);
    bool (*describe)(const pct_feature_input *input);
    bool is_tied_to_shape;   /* What it teaches does not carry over to a bin of other proportions. */
    bool needs_only_corners; /* So it can describe leaves that no shortlist has measured. */
} pct_descriptors;

extern const pct_descriptors pct_measures, pct_prospects, pct_corners, pct_leaves_alone, pct_published, pct_planes;

/* These give only the widths of the afterstate value's rows. There is one for each pct_expectation, in its order. */
extern const pct_descriptors pct_bearing_platforms, pct_platforms, pct_uniform_platforms, pct_field_platforms;

/* The set `prospects` starts with the columns of `measures`. */
enum { PCT_MEASURES_SPACE = 15, PCT_MEASURES_LEAF = 47, PCT_MEASURES_BOX = 23 };
int pct_count_spaces(const pct_feature_input *input);

/* These follow the columns of any set. */
extern const pct_descriptors pct_objective_columns;

/* This gives the same input, with its rows starting after the columns that are written. */
static inline pct_feature_input pct_after_columns(pct_feature_input input, pct_widths written) {
    for (int kind = 0; kind < PCT_KINDS; kind++)
        input.rows[kind].data += written.of[kind];
    return input;
}

/* These are the inverses of a scene's sizes, since a row would otherwise take dozens of divisions. */
typedef struct {
    float x, y, z, side, unit;
} pct_inverses;

static inline pct_inverses pct_inverses_of(const pct_scene *s) {
    return (pct_inverses){1 / s->length, 1 / s->width, 1 / s->height, 1 / s->side, 1 / s->unit_volume};
}

/* It is in (0, 1), and a half at the mean density so far, so no unit of weight shows. */
static inline float pct_relative_density(double weight, pct_size size, const pct_history *history) {
    const double density = weight / pct_volume(size);
    return (float)(density / (density + history->density_sum / (double)history->seen));
}

static inline float pct_mean_height(const pct_feature_input *input) {
    return (float)(1 - pct_bin_room(input->query->bin)) * input->list->scene.height;
}

/* Loads the leaves from `first` on into the lanes, and returns how many. */
static inline int pct_load_leaves(pct_places *places, const pct_shortlist *list, int first) {
    const int count = PCT_MIN(list->leaves.count - first, PCT_LANES);
    *places = (pct_places){0};
    for (int i = 0; i < count; i++)
        pct_places_set(places, i, list->leaves.at[first + i].candidate.place);
    return count;
}

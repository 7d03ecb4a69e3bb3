/* The sets of descriptors, and what they share. */
#pragma once

#include "actor/policy/descriptors.h"

extern const pct_descriptors pct_measures, pct_prospects, pct_corners, pct_leaves_alone, pct_planes;

/* The set `prospects` starts with the columns of `measures`. */
enum { PCT_MEASURES_SPACE = 15, PCT_MEASURES_LEAF = 47, PCT_MEASURES_BOX = 23 };
int pct_count_spaces(const pct_subject *subject);

/* These follow the columns of any set. */
extern const pct_descriptors pct_objective_columns;

/* The same subject, with its rows starting after the columns that are written. */
pct_subject pct_after_columns(pct_subject subject, pct_widths written);

/* Writes the listed numbers at the start of a row, and makes sure that there are `width` of them. */
#define PCT_WRITE_ROW(rows, index, width, ...)                                                                         \
    do {                                                                                                               \
        const float row[] = {__VA_ARGS__};                                                                             \
        _Static_assert(PCT_COUNT(row) == (width), "the row has another width");                                        \
        memcpy(pct_row(rows, index), row, sizeof row);                                                                 \
    } while (0)

/* The inverses of a scene's sizes, since a row would otherwise take dozens of divisions. */
typedef struct {
    float x, y, z, side, unit;
} pct_inverses;

static inline pct_inverses pct_inverses_of(const pct_scene *s) {
    return (pct_inverses){1 / s->length, 1 / s->width, 1 / s->height, 1 / s->side, 1 / s->unit_volume};
}

/* In (0, 1), and a half at the mean density so far: no unit of weight shows. */
static inline float pct_relative_density(double weight, pct_size size, const pct_history *history) {
    const double density = weight / pct_volume(size);
    return (float)(density / (density + history->density_sum / (double)history->seen));
}

static inline float pct_mean_height(const pct_subject *subject) {
    return (float)(1 - pct_bin_room(subject->situation->bin)) * subject->list->scene.height;
}

/* Loads the leaves from `first` on into the lanes, and returns how many. */
static inline int pct_load_leaves(pct_places *places, const pct_shortlist *list, int first) {
    const int count = PCT_MIN(list->leaves.count - first, PCT_LANES);
    *places = (pct_places){0};
    for (int i = 0; i < count; i++)
        pct_places_set(places, i, list->leaves.at[first + i].candidate.place);
    return count;
}

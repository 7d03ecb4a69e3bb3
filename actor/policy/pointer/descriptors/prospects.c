/* These descriptors are all of `measures`, and then what each leaf leaves for the boxes to come. */
#include "actor/policy/pointer/descriptors/sets.h"

enum { FIXED = 9, SAMPLED = PCT_MOST_PROBES - FIXED, SUMMARIES = 6, SPACE = 8, LEAF = 2 * FIXED + SUMMARIES, BOX = 8 };

/* This gives footprints in fifths of the largest side, and then those of the latest boxes. */
static pct_probes probes_for(const pct_feature_input *input) {
    static const float fifths[FIXED][2] = {{5, 5}, {5, 4}, {4, 4}, {5, 3}, {4, 3}, {3, 3}, {4, 2}, {3, 2}, {2, 2}};
    const pct_history *history = input->query->history;
    const float fifth = 0.1999F * history->largest_side;
    pct_probes probes = {.count = PCT_MOST_PROBES, .reach = pct_needs_balance(&input->query->bin->rules) ? 1.9F : 1e6F};
    for (int k = 0; k < probes.count; k++) {
        probes.longer[k] = k < FIXED ? fifths[k][0] * fifth : history->longer[pct_latest_slot(history, k - FIXED)];
        probes.shorter[k] = k < FIXED ? fifths[k][1] * fifth : history->shorter[pct_latest_slot(history, k - FIXED)];
    }
    return probes;
}

static void describe_spaces(const pct_feature_input *input, float reach) {
    const pct_inverses per = pct_inverses_of(&input->list->scene);
    const float mean_height = pct_mean_height(input);
    for (int i = 0; i < input->list->shown.count; i++) {
        const pct_supported_space *space = &input->list->supported_spaces.at[input->list->shown.at[i]];
        const pct_float_rect r = space->room, b = space->base;
        const float x = pct_standing_extent(r.x0, r.x1, b.x0, b.x1, reach) * per.side;
        const float y = pct_standing_extent(r.y0, r.y1, b.y0, b.y1, reach) * per.side;
        const float length = b.x1 - b.x0, width = b.y1 - b.y0;
        PCT_WRITE_ROW(input->rows[PCT_CONTEXT], i, SPACE, pct_least(pct_most(x, y), 1), pct_least(pct_least(x, y), 1),
                      pct_least(pct_most(length, width) * per.side, 1.2F),
                      pct_least(pct_least(length, width) * per.side, 1.2F), space->carried / (length * width + 1),
                      pct_clamp((r.height - mean_height) * per.side, -1, 1), (b.x0 + b.x1) * per.x - 1,
                      (b.y0 + b.y1) * per.y - 1);
    }
}

/* Among the latest boxes, this counts those that would have no place or no flat one, those that could take no box on
 * top, and those that would lie flat under the mean level. It also says how far above the mean level their places would
 * be. */
static void summarize(pct_lanes sums[SUMMARIES], const pct_clearances *c, const pct_scene *scene, float mean_room) {
    const float share = 2.0F / SAMPLED, per_side = 1 / scene->side;
    for (int k = 0; k < SAMPLED; k++) {
        const float height = scene->history->height[pct_latest_slot(scene->history, k)];
#pragma omp simd
        for (int i = 0; i < PCT_LANES; i++) {
            const float standing = c->standing[FIXED + k][i], flat = c->flat[FIXED + k][i];
            sums[0][i] += standing < height ? share : 0;
            sums[1][i] += flat < height ? share : 0;
            sums[2][i] += share * pct_most((standing - mean_room) * per_side, -1);
            sums[3][i] += share * pct_most((flat - mean_room) * per_side, -1);
            sums[4][i] += standing < 2 * height ? share : 0;
            sums[5][i] += flat > mean_room ? share : 0;
        }
    }
}

static void describe_leaves(const pct_feature_input *input, const pct_probes *probes, int first) {
    const pct_scene *scene = &input->list->scene;
    pct_places places;
    pct_clearances clearances;
    pct_lanes sums[SUMMARIES] = {0};
    const int count = pct_load_leaves(&places, input->list, first);
    pct_measure_clearances(&clearances, &places, &input->list->supported_spaces, scene, probes);
    summarize(sums, &clearances, scene, scene->height - pct_mean_height(input));
    const float per_half = 2 / scene->height;
    for (int i = 0; i < count; i++) {
        float *row = pct_row(input->rows[PCT_LEAF], first + i);
        for (int k = 0; k < FIXED; k++) {
            *row++ = clearances.standing[k][i] * per_half - 1;
            *row++ = clearances.flat[k][i] * per_half - 1;
        }
        for (int k = 0; k < SUMMARIES; k++)
            *row++ = sums[k][i];
    }
}

/* This writes totals that a mean over the nodes cannot give the critic. */
static void describe_surface(const pct_feature_input *input) {
    const pct_scene *s = &input->list->scene;
    const pct_bin *bin = input->query->bin;
    const pct_inverses per = pct_inverses_of(s);
    const pct_surface_stats stats = pct_measure_surface(s);
    const float mean = pct_mean_height(input), per_tenth = 10 * per.x * per.y * per.z;
    const double lead = pct_score_above_par(&input->list->leaves.at->candidate, input->recipe, bin, s->history);
    PCT_WRITE_ROW(input->rows[PCT_BOX], 0, BOX, stats.dead[0] * per_tenth, stats.dead[1] * per_tenth,
                  stats.dead[2] * per_tenth,
                  2 * sqrtf(pct_most(stats.squared_height * per.x * per.y - mean * mean, 0)) * per.side,
                  logf(1 + (float)s->spaces.count) / 2 - 1, logf((float)s->patches.count) / 2 - 1,
                  (float)(bin->surface.volume - bin->volume) * per_tenth, pct_clamp((float)lead / 3, -2, 2));
}

static bool describe(const pct_feature_input *whole) {
    const pct_feature_input input = pct_after_columns(*whole, pct_measures.widths);
    const pct_probes probes = probes_for(whole);
    PCT_TRY(pct_measures.describe(whole) &&
            pct_supported_spaces_set(&whole->list->supported_spaces, &whole->list->scene));
    describe_spaces(&input, probes.reach);
    for (int first = 0; first < whole->list->leaves.count; first += PCT_LANES)
        describe_leaves(&input, &probes, first);
    describe_surface(&input);
    return true;
}

const pct_descriptors pct_prospects = {"prospects",
                                       {{PCT_MEASURES_SPACE + SPACE, PCT_MEASURES_LEAF + LEAF, PCT_MEASURES_BOX + BOX}},
                                       pct_count_spaces,
                                       describe};

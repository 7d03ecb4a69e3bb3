/* These descriptors give the empty spaces, and the leaves by how they meet the surface. */
#include "actor/policy/pointer/descriptors/sets.h"

enum { SPACE = PCT_MEASURES_SPACE, LEAF = PCT_MEASURES_LEAF, BOX = PCT_MEASURES_BOX };

static void describe_space(pct_matrix rows, int index, const pct_places *p, int i, float fit, float supported,
                           float fit_share, pct_inverses per) {
    const float length = p->x1[i] - p->x0[i], width = p->y1[i] - p->y0[i], height = p->top[i] - p->z[i];
    PCT_WRITE_ROW(rows, index, SPACE, 2 * p->x0[i] * per.x - 1, 2 * p->y0[i] * per.y - 1, 2 * p->z[i] * per.z - 1,
                  2 * p->x1[i] * per.x - 1, 2 * p->y1[i] * per.y - 1, length * per.x, width * per.y,
                  pct_least(length * per.side, 1), pct_least(width * per.side, 1), pct_least(height * per.side, 1),
                  length * per.x * width * per.y * height * per.z, fit, supported / (length * width),
                  pct_least(sqrtf(supported) * per.side, 1.5F), fit_share);
}

/* This describes the spaces of greatest fit. Ties go to the lower. */
static bool describe_spaces(pct_matrix rows, pct_shortlist *list) {
    const pct_scene *s = &list->scene;
    const pct_inverses per = pct_inverses_of(s);
    const int shown = rows.rows;
    const bool all = shown == s->spaces.count;
    PCT_TRY(PCT_RESIZE(list->ranking, all ? 0 : s->spaces.count) && PCT_RESIZE(list->shown, shown));
    for (int i = 0; i < list->ranking.count; i++)
        list->ranking.at[i] = (pct_ranked){s->fits.at[i] - 1e-3F * s->spaces.at[i].height * per.z, i};
    pct_ranking_build(&list->ranking);
    for (int first = 0; first < shown; first += PCT_LANES) {
        const int count = PCT_MIN(shown - first, PCT_LANES);
        pct_places p = {0};
        pct_lanes fits, fit_share;
        for (int i = 0; i < count; i++) {
            const int index = list->shown.at[first + i] = all ? first + i : pct_ranking_pop(&list->ranking);
            pct_places_set_space(&p, i, s->spaces.at[index], s);
            fits[i] = s->fits.at[index];
        }
        pct_base_measures base;
        pct_measure_base(&base, &p, s);
        pct_measure_fit_share(fit_share, &p, s);
        for (int i = 0; i < count; i++)
            describe_space(rows, first + i, &p, i, fits[i], base.supported[i], fit_share[i], per);
    }
    return true;
}

static void describe_leaves(pct_matrix rows, const pct_shortlist *list, int first, float mean_height) {
    const pct_scene *s = &list->scene;
    const pct_inverses per = pct_inverses_of(s);
    pct_places p;
    const int count = pct_load_leaves(&p, list, first);
    pct_after_measures after;
    pct_measure_after(&after, &p, s);
    for (int i = 0; i < count; i++) {
        const pct_leaf *leaf = &list->leaves.at[first + i];
        const pct_candidate *c = &leaf->candidate;
        const pct_side_measures *f = &list->side_measures.at[leaf->index / PCT_LANES];
        const int k = leaf->index % PCT_LANES;
        const float length = p.x1[i] - p.x0[i], width = p.y1[i] - p.y0[i], above = s->height - p.top[i];
#define SIDE(n) f->contact[n][k], f->wall[n][k], f->flush[n][k], pct_least(f->gap[n][k] * per.side, 1)
        PCT_WRITE_ROW(
            rows, first + i, LEAF,
            /* Where it is. */
            2 * p.x0[i] * per.x - 1, 2 * p.y0[i] * per.y - 1, 2 * p.z[i] * per.z - 1, 2 * p.x1[i] * per.x - 1,
            2 * p.y1[i] * per.y - 1, 2 * p.top[i] * per.z - 1, length * per.side, width * per.side,
            (p.top[i] - p.z[i]) * per.side,
            /* What is under it. */
            pct_least(sqrtf(4 * c->trapped * per.unit), 1.5F),
            pct_least(2 * c->trapped * per.side / (length * width), 1), c->support, leaf->margin, leaf->least_margin,
            /* What is beside it. */
            SIDE(0), SIDE(1), SIDE(2), SIDE(3), p.x0[i] == 0, p.x1[i] == s->length, p.y0[i] == 0, p.y1[i] == s->width,
            f->roughness[k], pct_least(sqrtf(4 * f->sliver[k] * per.unit), 1.5F), f->snug[k] / 2,
            /* What it leaves. */
            sqrtf(after.level[i] * per.x * per.y), pct_least(sqrtf(after.level_nearby[i]) * per.side, 1.5F),
            above < s->history->lowest, pct_least(above * per.side, 1), after.headroom[i],
            pct_clamp((p.z[i] - mean_height) * per.side, -1, 1),
            pct_clamp((p.top[i] - mean_height) * per.side / 2, -1, 1), 2 * after.fit_lost[i], after.best_fit[i],
            pct_most((c->score - list->leaves.at[0].candidate.score) / 2, -1.5F));
#undef SIDE
    }
}

static void describe_box(pct_matrix rows, const pct_shortlist *list, const pct_query *query, float mean_height) {
    const pct_scene *s = &list->scene;
    const pct_history *h = s->history;
    const pct_item *item = query->item;
    const pct_size size = pct_canonical_size(item);
    const pct_inverses per = pct_inverses_of(s);
    const int recent = pct_recent_count(h), tolerance = query->bin->rules.tolerance;
    float as_high = 0, cube_roots = 0, heights = 0;
    int equal_pairs = 0; /* Each box is paired with itself too. */
    for (int i = 0; i < recent; i++) {
        as_high += abs((int)h->height[i] - size.height) <= tolerance ? 1 : 0;
        cube_roots += h->cube_root[i];
        heights += h->height[i];
#pragma omp simd reduction(+ : equal_pairs)
        for (int j = 0; j < recent; j++)
            equal_pairs += fabsf(h->height[i] - h->height[j]) <= s->tolerance;
    }
    const float per_box = 1 / (float)recent;
    PCT_WRITE_ROW(
        rows, 0, BOX,
        /* The box. */
        (float)PCT_MAX(size.length, size.width) * per.side, (float)PCT_MIN(size.length, size.width) * per.side,
        (float)size.height * per.side, (float)pct_volume(size) * per.unit,
        2 * pct_relative_density(item->weight, size, h) - 1, item->orientations == 6,
        /* The bin. */
        2 * mean_height * per.z - 1, 2 * (float)query->bin->height * per.z - 1, logf((float)list->candidates.count) / 5,
        (float)list->leaves.count / 16, pct_least(s->side * per.x, 1), pct_least(s->side * per.y, 1),
        pct_least(s->side * per.z, 1), pct_least(20 * s->tolerance * per.side, 1), pct_least(10 * s->gap * per.side, 1),
        (float)query->bin->rules.min_support,
        /* The boxes so far. */
        as_high * per_box, cube_roots * per_box * per.side, heights * per_box * per.side,
        (float)equal_pairs * per_box * per_box, h->narrowest * per.side, h->lowest * per.side,
        (float)recent / PCT_RECENT);
}

static bool describe(const pct_feature_input *input) {
    const float mean_height = pct_mean_height(input);
    for (int first = 0; first < input->list->leaves.count; first += PCT_LANES)
        describe_leaves(input->rows[PCT_LEAF], input->list, first, mean_height);
    describe_box(input->rows[PCT_BOX], input->list, input->query, mean_height);
    return describe_spaces(input->rows[PCT_CONTEXT], input->list);
}

int pct_count_spaces(const pct_feature_input *input) {
    return PCT_MIN(input->list->scene.spaces.count, input->recipe->spaces);
}

const pct_descriptors pct_measures = {"measures", {{SPACE, LEAF, BOX}}, pct_count_spaces, describe};

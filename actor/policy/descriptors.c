#include "actor/policy/descriptors.h"

#include "common/base/names.h"

enum { CORNERS_NODE = 8, CORNERS_BOX = 5, MEASURES_SPACE = 16, MEASURES_LEAF = 48, MEASURES_BOX = 24 };

/* Writes the listed numbers and the closing 1 as row `index`, and makes sure that they fill it. */
#define WRITE_ROW(rows, index, width, ...)                                                                             \
    do {                                                                                                               \
        const float row[] = {__VA_ARGS__, 1};                                                                          \
        _Static_assert(PCT_COUNT(row) == (width), "the row has another width");                                        \
        memcpy((rows) + (ptrdiff_t)(index) * (width), row, sizeof row);                                                \
    } while (0)

/* In (0, 1), and a half at the mean density so far: no unit of weight shows. */
static float relative_density(double weight, pct_size size, const pct_history *history) {
    const double density = weight / pct_volume(size);
    return (float)(density / (density + history->density_sum / (double)history->seen));
}

static void set_priors(const pct_state *state, const pct_shortlist *list, const pct_recipe *recipe) {
    const pct_leaf *leaves = list->leaves.at;
    for (int i = 0; i < list->leaves.count; i++)
        state->priors[i] = (float)recipe->prior * (leaves[i].candidate.score - leaves[0].candidate.score);
}

static void describe_corners_of(float *rows, int index, pct_cuboid c, float density, const pct_scene *s) {
    WRITE_ROW(rows, index, CORNERS_NODE, (float)c.rect.x0 / s->length, (float)c.rect.y0 / s->width,
              (float)c.z / s->height, (float)c.rect.x1 / s->length, (float)c.rect.y1 / s->width,
              (float)c.top / s->height, density);
}

/* The paper's: the packed boxes and the leaves by their corners, and the current box by its sides. */
static bool describe_corners(pct_states *states, pct_shortlist *list, const pct_recipe *recipe,
                             const pct_situation *situation) {
    const pct_stack *stack = &situation->bin->stack;
    const pct_scene *s = &list->scene;
    const pct_size size = situation->item->size;
    const float density = relative_density(situation->item->weight, size, s->history);
    pct_state state = {.counts = {stack->boxes.count, list->leaves.count, 1}};
    PCT_TRY(pct_states_add(states, &state));
    for (int i = 0; i < stack->boxes.count; i++) {
        const pct_packed_box *box = &stack->boxes.at[i];
        describe_corners_of(state.features[PCT_CONTEXT], i, box->place,
                            relative_density(box->weight, pct_size_of(box->place), s->history), s);
    }
    for (int i = 0; i < list->leaves.count; i++)
        describe_corners_of(state.features[PCT_LEAF], i, list->leaves.at[i].candidate.place, density, s);
    set_priors(&state, list, recipe);
    WRITE_ROW(state.features[PCT_BOX], 0, CORNERS_BOX, (float)size.length / s->length, (float)size.width / s->width,
              (float)size.height / s->height, density);
    return true;
}

/* The inverses of a scene's sizes, since a row would otherwise take dozens of divisions. */
typedef struct {
    float x, y, z, side, unit;
} inverses;

static inverses inverses_of(const pct_scene *s) {
    return (inverses){1 / s->length, 1 / s->width, 1 / s->height, 1 / s->side, 1 / s->unit_volume};
}

static void describe_space(float *rows, int index, const pct_places *p, int i, float fit, float supported,
                           float welcome, inverses per) {
    const float length = p->x1[i] - p->x0[i], width = p->y1[i] - p->y0[i], height = p->top[i] - p->z[i];
    WRITE_ROW(rows, index, MEASURES_SPACE, 2 * p->x0[i] * per.x - 1, 2 * p->y0[i] * per.y - 1, 2 * p->z[i] * per.z - 1,
              2 * p->x1[i] * per.x - 1, 2 * p->y1[i] * per.y - 1, length * per.x, width * per.y,
              pct_least(length * per.side, 1), pct_least(width * per.side, 1), pct_least(height * per.side, 1),
              length * per.x * width * per.y * height * per.z, fit, supported / (length * width),
              pct_least(sqrtf(supported) * per.side, 1.5F), welcome);
}

/* The spaces of greatest fit, ties to the lower. */
static bool describe_spaces(const pct_state *state, pct_shortlist *list) {
    const pct_scene *s = &list->scene;
    const inverses per = inverses_of(s);
    const int shown = state->counts[PCT_CONTEXT];
    const bool all = shown == s->spaces.count;
    PCT_TRY(PCT_RESIZE(list->ranking, all ? 0 : s->spaces.count));
    for (int i = 0; i < list->ranking.count; i++)
        list->ranking.at[i] = (pct_ranked){s->fits.at[i] - 1e-3F * s->spaces.at[i].height * per.z, i};
    pct_ranking_build(&list->ranking);
    for (int first = 0; first < shown; first += PCT_LANES) {
        const int count = PCT_MIN(shown - first, PCT_LANES);
        pct_places p = {0};
        pct_lanes fits, welcome;
        for (int i = 0; i < count; i++) {
            const int index = all ? first + i : pct_ranking_pop(&list->ranking);
            const pct_float_rect r = s->spaces.at[index];
            p.x0[i] = r.x0, p.y0[i] = r.y0, p.x1[i] = r.x1, p.y1[i] = r.y1, p.z[i] = r.height, p.top[i] = s->height;
            fits[i] = s->fits.at[index];
        }
        pct_footing footing;
        pct_measure_footing(&footing, &p, s);
        pct_measure_welcome(welcome, &p, s);
        for (int i = 0; i < count; i++)
            describe_space(state->features[PCT_CONTEXT], first + i, &p, i, fits[i], footing.supported[i], welcome[i],
                           per);
    }
    return true;
}

static void describe_leaves(const pct_state *state, const pct_shortlist *list, int first, float mean_height) {
    const pct_scene *s = &list->scene;
    const inverses per = inverses_of(s);
    const int count = PCT_MIN(list->leaves.count - first, PCT_LANES);
    pct_places p = {0};
    for (int i = 0; i < count; i++)
        pct_places_set(&p, i, list->leaves.at[first + i].candidate.place);
    pct_aftermath after;
    pct_measure_aftermath(&after, &p, s);
    for (int i = 0; i < count; i++) {
        const pct_leaf *leaf = &list->leaves.at[first + i];
        const pct_candidate *c = &leaf->candidate;
        const pct_flanks *f = leaf->flanks;
        const int k = leaf->lane;
        const float length = p.x1[i] - p.x0[i], width = p.y1[i] - p.y0[i], above = s->height - p.top[i];
#define SIDE(n) f->contact[n][k], f->wall[n][k], f->flush[n][k], pct_least(f->gap[n][k] * per.side, 1)
        WRITE_ROW(
            state->features[PCT_LEAF], first + i, MEASURES_LEAF,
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

static void describe_box(const pct_state *state, const pct_shortlist *list, const pct_situation *situation,
                         float mean_height) {
    const pct_scene *s = &list->scene;
    const pct_history *h = s->history;
    const pct_item *item = situation->item;
    const pct_size size = pct_canonical_size(item);
    const inverses per = inverses_of(s);
    const int recent = pct_recent_count(h), tolerance = situation->bin->rules.tolerance;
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
    WRITE_ROW(state->features[PCT_BOX], 0, MEASURES_BOX,
              /* The box. */
              (float)PCT_MAX(size.length, size.width) * per.side, (float)PCT_MIN(size.length, size.width) * per.side,
              (float)size.height * per.side, (float)pct_volume(size) * per.unit,
              2 * relative_density(item->weight, size, h) - 1, item->orientations == 6,
              /* The bin. */
              2 * mean_height * per.z - 1, 2 * (float)situation->bin->height * per.z - 1,
              logf((float)list->candidates.count) / 5, (float)list->leaves.count / 16, pct_least(s->side * per.x, 1),
              pct_least(s->side * per.y, 1), pct_least(s->side * per.z, 1), pct_least(20 * s->tolerance * per.side, 1),
              pct_least(10 * s->gap * per.side, 1), (float)situation->bin->rules.min_support,
              /* The boxes so far. */
              as_high * per_box, cube_roots * per_box * per.side, heights * per_box * per.side,
              (float)equal_pairs * per_box * per_box, h->narrowest * per.side, h->lowest * per.side,
              (float)recent / PCT_RECENT);
}

/* The empty spaces, and the leaves by how they meet the surface. */
static bool describe_measures(pct_states *states, pct_shortlist *list, const pct_recipe *recipe,
                              const pct_situation *situation) {
    pct_state state = {.counts = {PCT_MIN(list->scene.spaces.count, recipe->spaces), list->leaves.count, 1}};
    PCT_TRY(pct_states_add(states, &state) && describe_spaces(&state, list));
    const float mean_height = (float)(1 - pct_bin_room(situation->bin)) * list->scene.height;
    for (int first = 0; first < list->leaves.count; first += PCT_LANES)
        describe_leaves(&state, list, first, mean_height);
    describe_box(&state, list, situation, mean_height);
    set_priors(&state, list, recipe);
    return true;
}

static const pct_descriptors sets[] = {
    {"measures", {{MEASURES_SPACE, MEASURES_LEAF, MEASURES_BOX}}, describe_measures},
    {"corners", {{CORNERS_NODE, CORNERS_NODE, CORNERS_BOX}}, describe_corners},
};

const pct_descriptors *pct_descriptors_named(const char *name, pct_error *error) {
    return pct_find_name(PCT_NAMES(sets), name, "set of descriptors", error);
}

#include "actor/policy/value/scout.h"

#include "actor/policy/lanes.h"

#include <math.h>

/* These are PCT_LANES candidates, and the platforms that they are in. */
typedef struct {
    pct_places places, decks;
    pct_lanes score, trapped, support, carried, probes, reserve;
} block;

typedef struct {
    const pct_scene *scene;
    const pct_rules *rules;
    float scale, level, lowest;
    float headroom; /* It counts from the level, in nominal millimetres. */
} setting;

static inline __attribute__((always_inline)) float root(float mm) {
    return sqrtf(pct_clamp(mm, 0, 300) * (1 / 150.F));
}

/* The score, and then the traced measures, each about 0 for an ordinary place. */
KERNEL measure_place(pct_lanes *restrict f, const block *b, const pct_side_measures *m, const setting *s) {
    const float mm = s->scale, per_trapped = mm * mm * mm * (20 / 1.728e9F), per_sliver = 4 / s->scene->unit_volume;
    EACH_LANE {
        f[0][i] = b->score[i];
        f[1][i] = pct_clamp(b->score[i] / 3, -4, 4);
        f[2][i] = 3 * sqrtf(pct_most(b->trapped[i], 0) * per_trapped) - 0.3F;
        f[3][i] = 6 * b->support[i] - 5;
        f[4][i] = pct_sum_of_sides(m->contact, i) - 2;
        f[5][i] = pct_sum_of_sides(m->wall, i) - 1;
        f[6][i] = 2 * pct_sum_of_sides(m->flush, i) - 0.7F;
        f[7][i] =
            2 * pct_most(pct_most(m->flush[0][i], m->flush[1][i]), pct_most(m->flush[2][i], m->flush[3][i])) - 0.7F;
        f[8][i] = 4 * m->roughness[i];
        f[9][i] = 2 * sqrtf(pct_most(m->sliver[i], 0) * per_sliver) - 0.2F;
        f[10][i] = m->snug[i] - 1;
        f[11][i] = root(mm * pct_least(m->gap[0][i], m->gap[1][i])) - 0.1F;
        f[12][i] = root(mm * pct_least(m->gap[2][i], m->gap[3][i])) - 0.1F;
        f[13][i] = root(mm * pct_most(m->gap[0][i], m->gap[1][i])) - 0.7F;
        f[14][i] = root(mm * pct_most(m->gap[2][i], m->gap[3][i])) - 0.7F;
    }
}

KERNEL measure_surroundings(pct_lanes *restrict f, const block *b, const pct_side_measures *m, const setting *s) {
    const pct_places *p = &b->places, *deck = &b->decks;
    const pct_scene *bin = s->scene;
    const float mm = s->scale, level = s->level, lowest = s->lowest, headroom = s->headroom;
    const float strictness = (float)(4 * s->rules->min_support * s->rules->min_support - 1),
                lean = pct_least(8 * (float)s->rules->lean, 4);
    const float is_free = (float)(!pct_needs_balance(s->rules) && !s->rules->corners);
    EACH_LANE {
        const float length = p->x1[i] - p->x0[i], width = p->y1[i] - p->y0[i];
        const float before = p->x0[i] - deck->x0[i], after = deck->x1[i] - p->x1[i];
        const float left = p->y0[i] - deck->y0[i], right = deck->y1[i] - p->y1[i];
        f[0][i] = pct_clamp((p->z[i] - level) * mm * (1 / 300.F), -5, 5);
        f[1][i] = pct_least((p->top[i] - p->z[i]) * mm * (1 / 80.F) - 2, 6);
        f[2][i] = pct_least((p->z[i] - lowest) * mm, 600) * (1 / 300.F);
        f[3][i] = pct_least((bin->height - p->top[i]) * mm, 450) * (1 / 225.F) - 1;
        f[4][i] = 1.5F - headroom / 600;
        f[5][i] = pct_least(2 * length * width / b->carried[i] - 1, 5);
        f[6][i] = b->probes[i] * 0.2F - 2;
        f[7][i] = pct_clamp(pct_most(before, after) * mm, -400, 400) * (1 / 150.F);
        f[8][i] = pct_clamp(pct_most(left, right) * mm, -400, 400) * (1 / 150.F);
        f[9][i] = pct_clamp(pct_least(before, after) * mm, -300, 120) * (1 / 60.F);
        f[10][i] = pct_clamp(pct_least(left, right) * mm, -300, 120) * (1 / 60.F);
        f[11][i] = pct_least(length * mm * 0.01F - 3, 6);
        f[12][i] = pct_least(width * mm * 0.01F - 3, 6);
        f[13][i] = root(pct_least(p->x0[i], bin->length - p->x1[i]) * mm);
        f[14][i] = root(pct_least(p->y0[i], bin->width - p->y1[i]) * mm);
        f[15][i] = m->contact[0][i] + m->contact[1][i] - 1;
        f[16][i] = 2 * (m->flush[0][i] + m->flush[1][i]);
        f[17][i] = lean * root(b->reserve[i] * mm);
        f[18][i] = strictness;
        f[19][i] = lean;
        f[20][i] = is_free;
        f[21][i] = 1;
    }
}
_Static_assert(1 + PCT_TRACED + 22 == PCT_SCOUT_ROW_WIDTH, "a candidate's row has another width");

/* Makes the score about 0 for a good place on the surface, however high that is. */
static float par_of(const pct_score_weights *w, const setting *s) {
    return (float)(6 + s->level * (w->level / s->scene->height + w->top / s->scene->side));
}

/* The terms of the score that are shares of the bin become shares of the window. */
static pct_score_weights weights_within(pct_size window, const pct_recipe *recipe, const pct_rules *rules) {
    pct_score_weights weights = pct_score_weights_for(recipe, rules->min_support);
    weights.trapped *= sqrt(pct_volume(rules->bin) / pct_volume(window));
    weights.level *= (double)rules->bin.height / window.height;
    return weights;
}

static float headroom_within(const pct_box_forecast *o, float level) {
    const float in_bin = ((float)o->rules->bin.height - level) * o->scale;
    const float in_window = ((float)o->window.height - level) * o->scale;
    return pct_least(pct_least(in_bin, pct_most(in_window, PCT_WINDOW_HEADROOM)), 2700);
}

static void load_place(block *b, int lane, const pct_candidate *c, float par) {
    pct_places_set(&b->places, lane, c->place);
    b->score[lane] = c->score - par;
    b->trapped[lane] = c->trapped;
    b->support[lane] = c->support;
}

bool pct_add_scout_rows(pct_floats *rows, pct_shortlist *list, const pct_survey *survey, const pct_recipe *recipe,
                        float level) {
    const int count = list->candidates.count, start = rows->count;
    const pct_box_forecast *forecast = &survey->forecast;
    const pct_score_weights weights = weights_within(forecast->window, recipe, forecast->rules);
    setting s = {.scene = &list->scene,
                 .rules = forecast->rules,
                 .scale = forecast->scale,
                 .level = level,
                 .lowest = far,
                 .headroom = headroom_within(forecast, level)};
    for (int i = 0; i < count; i++)
        s.lowest = pct_least(s.lowest, (float)list->candidates.at[i].place.z);
    PCT_TRY(pct_shortlist_score(list, &weights) && PCT_RESERVE(*rows, start + count * PCT_SCOUT_ROW_WIDTH));
    const float par = par_of(&weights, &s);
    for (int first = 0; first < count; first += PCT_LANES) {
        block b;
        pct_lanes f[PCT_SCOUT_ROW_WIDTH];
        for (int lane = 0; lane < PCT_LANES; lane++) {
            const pct_candidate *c = &list->candidates.at[PCT_MIN(first + lane, count - 1)];
            pct_platform *platform = &survey->platforms.at[c->platform];
            load_place(&b, lane, c, par);
            pct_places_set(&b.decks, lane, (pct_cuboid){platform->deck});
            b.carried[lane] = platform->carried;
            b.probes[lane] = (float)__builtin_popcount(pct_standing(survey, platform, PCT_FIXED));
            b.reserve[lane] = platform->reserve.depth;
        }
        measure_place(f, &b, &list->side_measures.at[first / PCT_LANES], &s);
        measure_surroundings(f + 1 + PCT_TRACED, &b, &list->side_measures.at[first / PCT_LANES], &s);
        float *row = rows->at + start + first * PCT_SCOUT_ROW_WIDTH;
        for (int lane = 0; lane < PCT_MIN(PCT_LANES, count - first); lane++, row += PCT_SCOUT_ROW_WIDTH)
#pragma GCC unroll 40
            for (int k = 0; k < PCT_SCOUT_ROW_WIDTH; k++)
                row[k] = f[k][lane];
    }
    rows->count += count * PCT_SCOUT_ROW_WIDTH;
    return true;
}

void pct_extend_trace(float extended[PCT_TRACED], const float trace[PCT_TRACED], const float *row) {
    for (int i = 0; i < PCT_TRACED; i++)
        extended[i] = 0.85F * trace[i] + 0.4F * row[1 + i];
}

static bool trace_box(pct_trace *trace, pct_surface *surface, pct_shortlist *list, const pct_rules *rules,
                      const pct_recipe *recipe, pct_cuboid place, pct_expectation expected) {
    const pct_bin before = {.rules = *rules, .surface = *surface};
    pct_history_add(&trace->boxes, &(pct_item){pct_size_of(place), rules->orientations, 1});
    PCT_TRY(pct_scene_set(&list->scene, &before, &trace->boxes) && PCT_RESIZE(list->candidates, 1));
    const setting s = {&list->scene, rules, pct_nominal_scale(rules, &trace->boxes, expected),
                       pct_level_of(surface, rules)};
    const pct_score_weights weights = weights_within(pct_window_size(rules, s.scale, expected), recipe, rules);
    block b;
    pct_base_measures base;
    for (int lane = 0; lane < PCT_LANES; lane++)
        pct_places_set(&b.places, lane, place);
    pct_measure_base(&base, &b.places, &list->scene);
    *list->candidates.at = (pct_candidate){place, .trapped = pct_most(base.trapped[0], 0),
                                           .support = base.supported[0] / (float)pct_area(place.rect)};
    PCT_TRY(pct_shortlist_score(list, &weights));
    for (int lane = 0; lane < PCT_LANES; lane++)
        load_place(&b, lane, list->candidates.at, par_of(&weights, &s));
    pct_lanes f[1 + PCT_TRACED];
    float row[1 + PCT_TRACED];
    measure_place(f, &b, list->side_measures.at, &s);
    for (int k = 0; k <= PCT_TRACED; k++)
        row[k] = f[k][0];
    pct_extend_trace(trace->sums, trace->sums, row);
    const pct_rect floor = pct_floor_of(rules);
    return !pct_overlap(place.rect, floor) ||
           pct_surface_raise(surface, pct_intersection(place.rect, floor), place.top, 0);
}

static bool recall_trace(pct_trace *trace, pct_surface *surface, const pct_bin *bin) {
    if (bin->memo.count == 0) {
        *trace = (pct_trace){0};
        return pct_surface_reset(surface, pct_floor_of(&bin->rules));
    }
    *trace = *pct_trace_of(bin);
    surface->volume = trace->surface_volume;
    const size_t patches = (bin->memo.count - sizeof *trace) / sizeof *surface->patches.at;
    return PCT_ASSIGN(surface->patches, bin->memo.at + sizeof *trace, patches);
}

bool pct_update_trace(pct_bin *bin, pct_shortlist *list, pct_surface *surface, const pct_recipe *recipe,
                      pct_expectation expected) {
    if (bin->memo.count > 0 && pct_trace_of(bin)->boxes.seen == bin->stack.boxes.count)
        return true;
    pct_trace trace;
    PCT_TRY(recall_trace(&trace, surface, bin));
    while (trace.boxes.seen < bin->stack.boxes.count)
        PCT_TRY(trace_box(&trace, surface, list, &bin->rules, recipe, bin->stack.boxes.at[trace.boxes.seen].place,
                          expected));
    trace.surface_volume = surface->volume;
    return PCT_ASSIGN(bin->memo, &trace, sizeof trace) &&
           PCT_APPEND(bin->memo, surface->patches.at, surface->patches.count * sizeof *surface->patches.at);
}

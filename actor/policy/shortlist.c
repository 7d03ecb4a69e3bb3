#include "actor/policy/shortlist.h"

#include "actor/env/lean.h"
#include "actor/env/objectives.h"

/* A bin of thousands of small boxes has too many spaces to look at them all for each box. The low ones hold the best
 * places, so they go first, and higher ones are looked at only if those have no place. */
enum { SPACES_AT_ONCE = 128 };

enum { STEERED_PLACES = 4 };

static bool outranks(pct_ranked a, pct_ranked b) {
    return (a.key > b.key) | ((a.key == b.key) & (a.index < b.index));
}

static void sift_down(pct_ranking *heap, int at) {
    const pct_ranked sinking = heap->at[at];
    for (int child = 2 * at + 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += child + 1 < heap->count && outranks(heap->at[child + 1], heap->at[child]);
        if (!outranks(heap->at[child], sinking))
            break;
        heap->at[at] = heap->at[child];
    }
    heap->at[at] = sinking;
}

void pct_ranking_build(pct_ranking *ranking) {
    for (int i = ranking->count / 2 - 1; i >= 0; i--)
        sift_down(ranking, i);
}

int pct_ranking_pop(pct_ranking *ranking) {
    const int best = ranking->at[0].index;
    ranking->at[0] = ranking->at[--ranking->count];
    sift_down(ranking, 0);
    return best;
}

static bool propose(pct_shortlist *list, const pct_recipe *recipe, const pct_scheme *scheme, const pct_query *s,
                    pct_expansion expansion) {
    int turns[6];
    pct_size sizes[6];
    const int turn_count = pct_distinct_turns(turns, s->item);
    /* Without statics or a minimum support, nothing is gained by lining up with the box below. */
    const bool aligned = recipe->aligned && pct_needs_support(&s->bin->rules);
    pct_proposals_clear(&list->proposals);
    for (int i = 0; i < turn_count; i++) {
        expansion.turn = turns[i];
        expansion.size = sizes[turns[i]] = pct_turned(s->item->size, turns[i]);
        PCT_TRY(scheme->expand(&list->proposals, &expansion) && pct_expand_deck(&list->proposals, &expansion));
        PCT_TRY(!aligned || pct_expand_aligned(&list->proposals, &expansion));
    }
    PCT_TRY(PCT_RESIZE(list->candidates, list->proposals.positions.count));
    for (int i = 0; i < list->candidates.count; i++) {
        const pct_position at = list->proposals.positions.at[i];
        list->candidates.at[i] =
            (pct_candidate){.place = pct_cuboid_at(at.x, at.y, 0, sizes[at.turn]), .turn = at.turn};
    }
    return true;
}

/* Loads candidates into the lanes, and returns how many. Spare lanes repeat the last. */
static int load_lanes(pct_places *places, const pct_shortlist *list, int first) {
    const int count = PCT_MIN(list->candidates.count - first, PCT_LANES);
    for (int lane = 0; lane < PCT_LANES; lane++)
        pct_places_set(places, lane, list->candidates.at[first + PCT_MIN(lane, count - 1)].place);
    return count;
}

void pct_shortlist_lower(pct_shortlist *list, const pct_rules *rules) {
    const pct_scene *scene = &list->scene;
    const float least_support = (float)rules->min_support - 1e-4F; /* The statics make the exact test. */
    int kept = 0;
    for (int first = 0; first < list->candidates.count; first += PCT_LANES) {
        pct_places places;
        pct_base_measures base;
        pct_lanes nearby;
        const int count = load_lanes(&places, list, first);
        pct_measure_rest(nearby, &places, scene, 0);
        memcpy(places.z, nearby, sizeof nearby);
        if (rules->gap > 0)
            pct_measure_rest(nearby, &places, scene, scene->gap);
        pct_measure_base(&base, &places, scene);
        for (int lane = 0; lane < count; lane++) {
            pct_candidate c = list->candidates.at[first + lane];
            c.place.z = (int32_t)places.z[lane];
            c.place.top += c.place.z;
            c.trapped = base.trapped[lane];
            c.support = base.supported[lane] / (float)pct_area(c.place.rect);
            list->candidates.at[kept] = c;
            kept += (c.place.top <= rules->bin.height) & (nearby[lane] == places.z[lane]) &
                    (c.support >= least_support) & (!pct_needs_balance(rules) | (base.centred[lane] > 0));
        }
    }
    list->candidates.count = kept;
}

pct_score_weights pct_score_weights_for(const pct_recipe *recipe, double min_support) {
    const pct_score_weights *a = &recipe->score, *b = &recipe->strict;
    const double k = min_support * min_support;
    return (pct_score_weights){a->trapped + k * b->trapped, a->contact + k * b->contact,
                               a->wall + k * b->wall,       a->roughness + k * b->roughness,
                               a->level + k * b->level,     a->support + k * b->support,
                               a->top + k * b->top,         a->flush + k * b->flush,
                               a->sliver + k * b->sliver,   a->snug + k * b->snug};
}

double pct_score_above_par(const pct_candidate *candidate, const pct_recipe *recipe, const pct_bin *bin,
                           const pct_history *history) {
    const pct_score_weights w = pct_score_weights_for(recipe, bin->rules.min_support);
    const double ordinary = 2 * w.contact + 0.7 * w.support;
    return candidate->score - ordinary -
           pct_bin_utilization(bin) * (w.level + w.top * bin->rules.bin.height / history->largest_side);
}

bool pct_shortlist_score(pct_shortlist *list, const pct_score_weights *w) {
    const pct_scene *s = &list->scene;
    const float per_trapped = 20 / (s->length * s->width * s->height), per_sliver = 4 / s->unit_volume;
    const double per_z = w->level / s->height, per_top = w->top / s->side;
    PCT_TRY(PCT_RESIZE(list->side_measures, list->candidates.count / PCT_LANES + 1));
    for (int first = 0; first < list->candidates.count; first += PCT_LANES) {
        pct_places places;
        pct_side_measures *f = &list->side_measures.at[first / PCT_LANES];
        const int count = load_lanes(&places, list, first);
        pct_measure_sides(f, &places, s);
        for (int i = 0; i < count; i++) {
            pct_candidate *c = &list->candidates.at[first + i];
            c->score =
                (float)(w->trapped * sqrtf(per_trapped * c->trapped) + w->contact * pct_sum_of_sides(f->contact, i) +
                        w->wall * pct_sum_of_sides(f->wall, i) + w->roughness * f->roughness[i] + per_z * places.z[i] +
                        w->support * c->support + per_top * places.top[i] + w->flush * pct_sum_of_sides(f->flush, i) +
                        w->sliver * sqrtf(per_sliver * f->sliver[i]) + w->snug * f->snug[i]);
        }
    }
    return true;
}

static void weigh_objective(pct_shortlist *list, const pct_query *s) {
    for (int i = 0; s->bin->rules.objective && i < list->candidates.count; i++)
        list->candidates.at[i].score -= (float)pct_objective_penalty(s->bin, s->item, list->candidates.at[i].place);
}

static bool rank(pct_shortlist *list, const pct_recipe *recipe, const pct_net *scout, const pct_query *s) {
    const double noise = recipe->prior == 0 ? 1 : s->explore ? recipe->score_noise : 0;
    const pct_scout_input input = pct_scout_input_of(list, s->bin);
    PCT_TRY(!scout || pct_scout_candidates(&list->scout_logits, &list->scout_features, scout, &input));
    PCT_TRY(PCT_RESIZE(list->ranking, list->candidates.count));
    for (int i = 0; i < list->candidates.count; i++) {
        const float added = noise > 0 ? (float)(noise * pct_uniform(s->rng)) : 0;
        const float scout_logits = scout ? list->scout_logits.at[i] / (float)recipe->prior : 0;
        list->ranking.at[i] = (pct_ranked){list->candidates.at[i].score + scout_logits + added, i};
    }
    pct_ranking_build(&list->ranking);
    return true;
}

static int by_falling_score(const void *left, const void *right) {
    const pct_leaf *a = left, *b = right;
    return a->candidate.score != b->candidate.score ? PCT_ORDER(b->candidate.score, a->candidate.score)
                                                    : PCT_ORDER(a->index, b->index);
}

/* Under a lean the statics have a say in the score, so they are run on a few more places than are wanted. */
static bool take_feasible(pct_shortlist *list, const pct_query *s, int most) {
    const bool steers = s->bin->rules.lean > 0;
    while (list->ranking.count > 0 && list->leaves.count < (steers ? PCT_MAX(most, STEERED_PLACES) : most)) {
        const int index = pct_ranking_pop(&list->ranking);
        pct_candidate *candidate = &list->candidates.at[index];
        pct_verdict verdict;
        PCT_TRY(pct_bin_judge(&verdict, s->bin, s->item, candidate->place));
        if (verdict.fault != PCT_FEASIBLE)
            continue;
        candidate->score += steers ? pct_steering(&verdict, &s->bin->rules, candidate->place, s->tying) : 0;
        PCT_TRY(PCT_PUSH(list->leaves, (pct_leaf){*candidate, index, verdict.margin, verdict.least_margin}));
    }
    if (steers)
        PCT_SORT(list->leaves, by_falling_score);
    list->leaves.count = PCT_MIN(list->leaves.count, most);
    return true;
}

static int by_value(const void *a, const void *b) {
    return PCT_ORDER(*(const int32_t *)a, *(const int32_t *)b);
}

/* In a crowded bin, this lists in rising order the floors of the spaces that hold the item. */
static bool list_levels(pct_ints *levels, const pct_bin *bin, const pct_item *item) {
    levels->count = 0;
    for (int i = 0; bin->spaces.all.count > SPACES_AT_ONCE && i < bin->spaces.all.count; i++) {
        bool holds = false;
        for (int turn = 0; turn < item->orientations && !holds; turn++)
            holds = pct_fits(pct_turned(item->size, turn), pct_size_of(bin->spaces.all.at[i]));
        PCT_TRY(!holds || PCT_PUSH(*levels, bin->spaces.all.at[i].z));
    }
    PCT_SORT(*levels, by_value);
    return true;
}

bool pct_shortlist_fill(pct_shortlist *list, const pct_recipe *recipe, const pct_scheme *scheme, const pct_net *scout,
                        const pct_query *s) {
    const pct_rules *rules = &s->bin->rules;
    list->leaves.count = 0;
    if (!pct_bin_bears(s->bin, s->item->weight))
        return true;
    PCT_TRY(pct_scene_set(&list->scene, s->bin, s->history) && list_levels(&list->levels, s->bin, s->item));
    const pct_score_weights weights = pct_score_weights_for(recipe, rules->min_support);
    const int usual =
        recipe->leaves == 0 ? INT32_MAX : recipe->leaves * (recipe->leaves_per_orientation ? s->item->orientations : 1);
    pct_expansion expansion = {.bin = s->bin, .high = -1};
    for (int next = SPACES_AT_ONCE; list->leaves.count == 0 && expansion.high < rules->bin.height; next *= 2) {
        expansion.low = expansion.high + 1;
        expansion.high = next < list->levels.count ? list->levels.at[next] : rules->bin.height;
        PCT_TRY(propose(list, recipe, scheme, s, expansion));
        pct_shortlist_lower(list, rules);
        PCT_TRY(pct_shortlist_score(list, &weights));
        weigh_objective(list, s);
        PCT_TRY(rank(list, recipe, scout, s));
        PCT_TRY(take_feasible(list, s, s->most_leaves ? s->most_leaves : usual));
    }
    if (scout) /* Descriptors compare each leaf's score with the first's. */
        PCT_SORT(list->leaves, by_falling_score);
    return true;
}

void pct_shortlist_free(pct_shortlist *list) {
    PCT_FREE(list->leaves);
    pct_scene_free(&list->scene);
    PCT_FREE(list->candidates);
    pct_proposals_free(&list->proposals);
    PCT_FREE(list->side_measures);
    PCT_FREE(list->ranking);
    PCT_FREE(list->scout_features);
    PCT_FREE(list->scout_logits);
    PCT_FREE(list->levels);
    PCT_FREE(list->supported_spaces);
    PCT_FREE(list->shown);
}

#include "actor/policy/value/value_player.h"

#include "actor/env/objectives.h"
#include "actor/policy/value/afterstates.h"
#include "actor/policy/value/places.h"

#include <math.h>

#define TAKEN (-1e30F) /* A candidate that has been looked at gets this key. */

static pct_expectation expectation_of(const pct_policy *policy) {
    static const pct_descriptors *const sets[] = {[PCT_ANY_BOXES] = &pct_bearing_platforms,
                                                  [PCT_ANY_CARTONS] = &pct_platforms,
                                                  [PCT_UNIFORM_BOXES] = &pct_uniform_platforms,
                                                  [PCT_FIELD_BOXES] = &pct_field_platforms};
    int expected = 0;
    while (sets[expected] != policy->descriptors)
        expected++;
    return expected;
}

/* This gives a second objective's price of a place, as a logit of the scout. A benchmark's value tells places apart by
 * far smaller differences than a value of cartons does, so the full price would overrule it. */
static float penalty_of(const pct_value_player *a, const pct_item *item, pct_cuboid place) {
    const double share_on_a_benchmark = 0.3;
    return (float)(pct_objective_penalty(a->bin, item, place) *
                   (pct_expects_benchmark(a->survey.forecast.expected) ? share_on_a_benchmark : 1));
}

bool pct_value_player_trace(pct_value_player *a, const pct_policy *policy, pct_bin *bin) {
    return pct_update_trace(bin, &a->list, &a->traced_surface, &policy->recipe, expectation_of(policy));
}

/* The value knows reserves only as lengths, so it takes a share of a side as that share of a recent box's. */
static void set_rules(pct_value_player *a, const pct_history *seen) {
    pct_rules *rules = &a->rules;
    *rules = a->bin->rules;
    if (rules->margin_share == 0 && rules->contact_share == 0)
        return;
    double side = 0;
    for (int i = 0; i < pct_recent_count(seen); i++)
        side += (double)seen->shorter[i] / pct_recent_count(seen);
    rules->margin = PCT_MAX(rules->margin, (int32_t)(rules->margin_share * side));
    rules->min_contact = PCT_MAX(rules->min_contact, (int32_t)(rules->contact_share * side));
}

bool pct_value_player_enter(pct_value_player *a, const pct_policy *policy, pct_bin *bin, const pct_history *seen) {
    a->policy = policy;
    a->bin = bin;
    set_rules(a, seen);
    pct_box_forecast_set(&a->survey.forecast, &a->rules, seen, expectation_of(policy));
    return pct_value_player_trace(a, policy, bin) && pct_scene_set(&a->list.scene, bin, seen) &&
           pct_survey_bin(&a->survey, bin) && pct_bearing_set(&a->bearing, bin, &a->survey.forecast);
}

bool pct_value_player_see(pct_value_player *a) {
    pct_box_forecast *o = &a->survey.forecast;
    const pct_size least = {o->least_width, o->least_width, o->least_height};
    const int32_t former_contact = a->rules.min_contact;
    set_rules(a, o->history);
    pct_box_forecast_set(o, o->rules, o->history, expectation_of(a->policy));
    for (int set = 0; set < PCT_PROBE_SETS; set++)
        pct_survey_forget(&a->survey, set);
    const bool has_same_platforms = former_contact == a->rules.min_contact &&
                                    pct_same_size(least, (pct_size){o->least_width, o->least_width, o->least_height});
    return pct_scene_set(&a->list.scene, a->bin, o->history) &&
           (has_same_platforms || pct_survey_bin(&a->survey, a->bin)) && pct_bearing_set(&a->bearing, a->bin, o);
}

static void know(pct_value_player *a, const pct_item *items, int count) {
    if (count == 0 && a->survey.forecast.known == 0)
        return;
    pct_box_forecast_know(&a->survey.forecast, items, count);
    pct_survey_forget(&a->survey, PCT_KNOWN);
}

/* Ranks the list's candidates, whose rows start at `first`. */
static bool scout(pct_value_player *a, const pct_item *item, int first) {
    const int count = a->list.candidates.count;
    const pct_batch batch = {.extent.rows[PCT_LEAF] = count,
                             .features[PCT_LEAF] = a->scout_rows.at + first * PCT_SCOUT_ROW_WIDTH};
    PCT_TRY(pct_predict_batch(&a->predictor, &a->policy->network, a->policy->weights, &batch) &&
            PCT_ASSIGN(a->keys, a->predictor.activations.scouting.scout_logits.data, count));
    for (int i = 0; a->bin->rules.objective && i < count; i++)
        a->keys.at[i] -= penalty_of(a, item, a->list.candidates.at[i].place);
    return true;
}

/* It returns -1 if all are taken. */
static int best_left(const pct_floats *keys) {
    float greatest = TAKEN;
#pragma omp simd reduction(max : greatest)
    for (int i = 0; i < keys->count; i++)
        greatest = pct_most(greatest, keys->at[i]);
    for (int i = 0; greatest > TAKEN && i < keys->count; i++)
        if (keys->at[i] == greatest)
            return i;
    return -1;
}

static void discourage_near(pct_value_player *a, pct_rect picked) {
    for (int i = 0; i < a->keys.count; i++)
        a->keys.at[i] -= 2 * (float)pct_are_near(a->survey.forecast.scale, picked, a->list.candidates.at[i].place.rect);
}

static pct_valued_move move_of(const pct_value_player *a, const pct_item *item, const pct_candidate *c,
                               const pct_verdict *verdict) {
    const pct_rules *rules = &a->bin->rules;
    const double volume = pct_volume(item->size),
                 load = a->survey.platforms.at[c->platform].reserve.load - item->weight;
    return (pct_valued_move){
        .move.place = c->place,
        .turn = c->turn,
        .reserve = {rules->lean > 0 ? verdict->least_reserve : PCT_MOST_TICKS,
                    (float)PCT_MAX(PCT_MIN(load, item->max_load), 0)},
        .volume = (float)(volume / pct_volume(rules->bin)),
        .gain = (float)(volume / pct_volume(rules->bin)),
        .level = (float)((a->bin->surface.volume + volume + c->trapped) / pct_area(pct_floor_of(rules)))};
}

static bool pick(pct_value_player *a, const pct_item *items, int index, int first_row, int places, pct_rng *rng) {
    for (int picked = 0, best; picked < places && (best = best_left(&a->keys)) >= 0;) {
        const int drawn = rng && picked > 0 && picked == places - 1 ? pct_below(rng, a->keys.count) : best;
        best = a->keys.at[drawn] > TAKEN ? drawn : best;
        const pct_candidate *c = &a->list.candidates.at[best];
        const float key = a->keys.at[best];
        pct_verdict verdict;
        a->keys.at[best] = TAKEN;
        PCT_TRY(pct_bin_judge(&verdict, a->bin, &items[index], c->place));
        if (verdict.fault != PCT_FEASIBLE)
            continue;
        pct_valued_move move = move_of(a, &items[index], c, &verdict);
        move.move.item = index;
        move.row = first_row + best;
        move.worth = PCT_SCOUT_TEMPERATURE * key;
        PCT_TRY(PCT_PUSH(a->moves, move));
        if (++picked < places)
            discourage_near(a, c->place.rect);
    }
    return true;
}

bool pct_describe_bin(pct_value_player *a, const pct_item *items, int count) {
    know(a, items, count);
    return pct_describe_now(a, &a->survey, pct_level_of(&a->bin->surface, &a->bin->rules));
}

/* The score sees fine detail that the value misses. Under a high minimum support, it misleads. */
static float score_weight(const pct_value_player *a, int boxes) {
    return (float)a->policy->recipe.score_reward * pct_clamp(5 * (0.7F - (float)a->bin->rules.min_support), 0, 1) /
           (boxes > 1 ? 2.F : 1.F);
}

static bool pick_among_candidates(pct_value_player *a, const pct_item *items, int index, int places, pct_rng *rng) {
    const float level = pct_level_of(&a->bin->surface, &a->bin->rules);
    const int first_row = a->scout_rows.count / PCT_SCOUT_ROW_WIDTH;
    pct_shortlist_lower(&a->list, &a->bin->rules);
    if (a->list.candidates.count == 0)
        return true;
    PCT_TRY(pct_add_scout_rows(&a->scout_rows, &a->list, &a->survey, &a->policy->recipe, level));
    PCT_TRY(scout(a, &items[index], first_row));
    return pick(a, items, index, first_row, places, rng);
}

/* Adds the moves of one box. In a crowded bin each costs more, so fewer are valued, and every place is measured only if
 * no promising one will do. */
static bool find_moves(pct_value_player *a, const pct_item *items, int index, int places, pct_rng *rng) {
    enum { CROWD_OF_PLATFORMS = 128, PLACES_IN_A_CROWD = 6 };
    const int before = a->moves.count;
    if (a->survey.platforms.count > CROWD_OF_PLATFORMS && a->survey.forecast.expected == PCT_ANY_BOXES) {
        PCT_TRY(pct_propose_promising_places(&a->list, &a->survey, &items[index]));
        PCT_TRY(pick_among_candidates(a, items, index, PCT_MIN(places, PLACES_IN_A_CROWD), rng));
    }
    if (a->moves.count > before)
        return true;
    PCT_TRY(pct_propose_places(&a->list, &a->survey, &items[index]));
    return pick_among_candidates(a, items, index, places, rng);
}

bool pct_value_moves(pct_value_player *a, const pct_item *items, int count, pct_valuing settings) {
    const int wild = settings.rng ? pct_below(settings.rng, count) : -1;
    a->moves.count = a->scout_rows.count = 0;
    know(a, items, count > 1 && !settings.scout_alone && a->policy->recipe.buffered > 0 ? count : 0);
    for (int i = 0; i < count; i++)
        if (!pct_repeats_earlier(items, i) && pct_bin_bears(a->bin, items[i].weight))
            PCT_TRY(find_moves(a, items, i, settings.places, i == wild ? settings.rng : NULL));
    const bool is_whole = settings.rng || pct_same_size(a->survey.forecast.window, a->rules.bin);
    if (settings.scout_alone)
        return true;
    PCT_TRY(is_whole ? pct_value_afterstates(a, items) : pct_value_in_windows(a, items));
    const float per_score = score_weight(a, count) + settings.score_bonus;
    for (pct_valued_move *m = a->moves.at; m < a->moves.at + a->moves.count; m++) {
        m->worth = m->gain + m->value + per_score * a->scout_rows.at[m->row * PCT_SCOUT_ROW_WIDTH];
        if (a->bin->rules.objective)
            m->worth -= PCT_SCOUT_TEMPERATURE * penalty_of(a, &items[m->move.item], m->move.place);
    }
    return true;
}

pct_valued_move *pct_best_valued_move(const pct_value_player *a) {
    pct_valued_move *best = NULL;
    for (int i = 0; i < a->moves.count; i++)
        best = !best || a->moves.at[i].worth > best->worth ? &a->moves.at[i] : best;
    return best;
}

void pct_value_player_free(pct_value_player *a) {
    PCT_FREE(a->moves);
    pct_states_free(&a->afterstates);
    PCT_FREE(a->scout_rows);
    pct_survey_free(&a->survey);
    pct_survey_free(&a->window);
    pct_bearing_free(&a->bearing);
    pct_shortlist_free(&a->list);
    PCT_FREE(a->platforms);
    PCT_FREE(a->keys);
    PCT_FREE(a->traced_surface.patches);
    PCT_FREE(a->starts);
    pct_predictor_free(&a->predictor);
}

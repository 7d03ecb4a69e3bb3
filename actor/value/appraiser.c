#include "actor/value/appraiser.h"

#include "actor/env/objectives.h"
#include "actor/value/places.h"

#include <math.h>

#define TAKEN (-1e30F) /* The key of a candidate that has been looked at. */

static pct_expectation expectation_of(const pct_policy *policy) {
    return policy->descriptors == &pct_uniform_platforms ? PCT_UNIFORM_BOXES
           : policy->descriptors == &pct_field_platforms ? PCT_FIELD_BOXES
                                                         : PCT_ANY_CARTONS;
}

bool pct_suits_value(const pct_policy *policy, const pct_bin *bin, const pct_history *seen) {
    const double mm = pct_nominal_scale(&bin->rules, seen, expectation_of(policy));
    const double height = bin->rules.bin.height;
    const bool is_low = height * mm < 2100 || (height * mm < 2600 && height < 7.7 * sqrtf(pct_mean_footprint(seen)));
    const bool is_usual = is_low && pct_area(pct_floor_of(&bin->rules)) * mm * mm < 3e6;
    return (is_usual || !policy->stand_in) && bin->stack.boxes.count < 600;
}

bool pct_appraiser_trace(pct_appraiser *a, pct_bin *bin) {
    return pct_update_trace(bin, &a->list, &a->policy->recipe, expectation_of(a->policy));
}

bool pct_appraiser_enter(pct_appraiser *a, const pct_policy *policy, pct_bin *bin, const pct_history *seen) {
    a->policy = policy;
    a->bin = bin;
    pct_outlook_set(&a->survey.outlook, &bin->rules, seen, expectation_of(policy));
    return pct_appraiser_trace(a, bin) && pct_scene_set(&a->list.scene, bin, seen) && pct_survey_bin(&a->survey, bin);
}

bool pct_appraiser_see(pct_appraiser *a) {
    pct_outlook *o = &a->survey.outlook;
    const pct_size least = {o->least_width, o->least_width, o->least_height};
    pct_outlook_set(o, o->rules, o->history, expectation_of(a->policy));
    for (int set = 0; set < PCT_PROBE_SETS; set++)
        pct_survey_forget(&a->survey, set);
    const bool has_same_rooms = pct_same_size(least, (pct_size){o->least_width, o->least_width, o->least_height});
    return pct_scene_set(&a->list.scene, a->bin, o->history) && (has_same_rooms || pct_survey_bin(&a->survey, a->bin));
}

static void know(pct_appraiser *a, const pct_item *items, int count) {
    if (count == 0 && a->survey.outlook.known == 0)
        return;
    pct_outlook_know(&a->survey.outlook, items, count);
    pct_survey_forget(&a->survey, PCT_KNOWN);
}

/* Ranks the list's candidates, whose rows start at `first`. */
static bool scout(pct_appraiser *a, const pct_item *item, int first) {
    const int count = a->list.candidates.count;
    const pct_batch batch = {.extent.rows[PCT_LEAF] = count,
                             .features[PCT_LEAF] = a->glances.at + first * PCT_GLANCE_WIDTH};
    PCT_TRY(pct_predict_batch(&a->predictor, &a->policy->network, a->policy->weights, &batch) &&
            PCT_ASSIGN(a->keys, a->predictor.activations.scouting.scout_logits.data, count));
    for (int i = 0; a->bin->rules.objective && i < count; i++)
        a->keys.at[i] -= (float)pct_objective_penalty(a->bin, item, a->list.candidates.at[i].place);
    return true;
}

/* -1 if all are taken. */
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

static void discourage_near(pct_appraiser *a, pct_rect picked) {
    for (int i = 0; i < a->keys.count; i++)
        a->keys.at[i] -= 2 * (float)pct_are_near(a, picked, a->list.candidates.at[i].place.rect);
}

static pct_appraisal appraisal_of(const pct_appraiser *a, const pct_item *item, const pct_candidate *c,
                                  const pct_verdict *verdict) {
    const pct_rules *rules = &a->bin->rules;
    const double volume = pct_volume(item->size), load = a->survey.rooms.at[c->room].reserve.load - item->weight;
    return (pct_appraisal){.move.place = c->place,
                           .turn = c->turn,
                           .reserve = {rules->lean > 0 ? verdict->least_reserve : PCT_MOST_TICKS,
                                       (float)PCT_MAX(PCT_MIN(load, item->max_load), 0)},
                           .volume = (float)(volume / pct_volume(rules->bin)),
                           .level =
                               (float)((a->bin->surface.volume + volume + c->trapped) / pct_area(pct_floor_of(rules)))};
}

static bool pick(pct_appraiser *a, const pct_item *items, int index, int first_row, int places, pct_rng *rng) {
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
        pct_appraisal move = appraisal_of(a, &items[index], c, &verdict);
        move.move.item = index;
        move.row = first_row + best;
        move.worth = PCT_SCOUT_TEMPERATURE * key;
        PCT_TRY(PCT_PUSH(a->moves, move));
        if (++picked < places)
            discourage_near(a, c->place.rect);
    }
    return true;
}

static bool describe(pct_appraiser *a, const pct_appraisal *move) {
    pct_afterstate after = {&a->rooms, move->level, .gone = move->move.item};
    pct_extend_trace(after.trace, a->bin->trace.sums, a->glances.at + move->row * PCT_GLANCE_WIDTH);
    return pct_survey_after(&a->rooms, &a->survey, move->move.place, move->reserve) &&
           pct_describe_afterstate(&a->afterstates, &after, &a->survey.outlook);
}

bool pct_describe_bin(pct_appraiser *a, const pct_item *items, int count) {
    pct_afterstate now = {&a->rooms, pct_level_of(&a->bin->surface, &a->bin->rules), .gone = -1};
    memcpy(now.trace, a->bin->trace.sums, sizeof now.trace);
    know(a, items, count);
    pct_states_clear(&a->afterstates, a->policy->network.widths);
    return pct_survey_now(&a->rooms, &a->survey) && pct_describe_afterstate(&a->afterstates, &now, &a->survey.outlook);
}

/* The score sees fine detail that the value misses. Under a high minimum support, it misleads. */
static float score_weight(const pct_appraiser *a, int boxes) {
    return (float)a->policy->recipe.score_reward * pct_clamp(5 * (0.7F - (float)a->bin->rules.min_support), 0, 1) /
           (boxes > 1 ? 2.F : 1.F);
}

static bool value(pct_appraiser *a, const pct_item *items, float per_score) {
    const int count = a->moves.count;
    pct_states *states = &a->afterstates;
    pct_states_clear(states, a->policy->network.widths);
    PCT_TRY(PCT_RESIZE(a->starts, count + 1));
    for (int i = 0; i < count; i++) {
        PCT_TRY(describe(a, &a->moves.at[i]));
        a->starts.at[i + 1] = a->starts.at[i] + states->counts[PCT_CONTEXT].at[i];
    }
    const pct_batch batch = {
        .extent.rows = {[PCT_CONTEXT] = a->starts.at[count], [PCT_BOX] = count},
        .layout = {count, a->starts.at},
        .features = {[PCT_CONTEXT] = states->features[PCT_CONTEXT].at, [PCT_BOX] = states->features[PCT_BOX].at}};
    PCT_TRY(pct_predict_batch(&a->predictor, &a->policy->network, a->policy->weights, &batch));
    for (int i = 0; i < count; i++) {
        pct_appraisal *m = &a->moves.at[i];
        m->value = pct_plain_value(m->level, &a->bin->rules) +
                   a->predictor.activations.values.data[i] / (float)a->policy->recipe.reward;
        m->worth = m->volume + m->value + per_score * a->glances.at[m->row * PCT_GLANCE_WIDTH];
        if (a->bin->rules.objective)
            m->worth -=
                PCT_SCOUT_TEMPERATURE * (float)pct_objective_penalty(a->bin, &items[m->move.item], m->move.place);
    }
    return true;
}

static bool repeats_earlier(const pct_item *items, int index) {
    for (int i = 0; i < index; i++)
        if (pct_same_item(&items[i], &items[index]))
            return true;
    return false;
}

bool pct_appraise(pct_appraiser *a, const pct_item *items, int count, pct_appraisal_settings settings) {
    const float level = pct_level_of(&a->bin->surface, &a->bin->rules);
    const int wild = settings.rng ? pct_below(settings.rng, count) : -1;
    a->moves.count = a->glances.count = 0;
    know(a, items, count > 1 && !settings.scout_alone && a->policy->recipe.buffered > 0 ? count : 0);
    for (int i = 0; i < count; i++) {
        const int first_row = a->glances.count / PCT_GLANCE_WIDTH;
        if (repeats_earlier(items, i) || !pct_bin_bears(a->bin, items[i].weight))
            continue;
        PCT_TRY(pct_propose_places(&a->list, &a->survey, &items[i]));
        pct_shortlist_lower(&a->list, &a->bin->rules);
        PCT_TRY(a->list.candidates.count == 0 ||
                (pct_glance(&a->glances, &a->list, &a->survey, &a->policy->recipe, level) &&
                 scout(a, &items[i], first_row) &&
                 pick(a, items, i, first_row, settings.places, i == wild ? settings.rng : NULL)));
    }
    return settings.scout_alone || value(a, items, score_weight(a, count) + settings.score_bonus);
}

pct_appraisal *pct_best_appraisal(const pct_appraiser *a) {
    pct_appraisal *best = NULL;
    for (int i = 0; i < a->moves.count; i++)
        best = !best || a->moves.at[i].worth > best->worth ? &a->moves.at[i] : best;
    return best;
}

void pct_appraiser_free(pct_appraiser *a) {
    PCT_FREE(a->moves);
    pct_states_free(&a->afterstates);
    PCT_FREE(a->glances);
    pct_survey_free(&a->survey);
    pct_shortlist_free(&a->list);
    PCT_FREE(a->rooms);
    PCT_FREE(a->keys);
    PCT_FREE(a->starts);
    pct_predictor_free(&a->predictor);
}

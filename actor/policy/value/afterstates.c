#include "actor/policy/value/afterstates.h"

#include <math.h>

bool pct_describe_now(pct_value_player *a, const pct_survey *survey, float level) {
    pct_afterstate now = {.platforms = &a->platforms, .level = level, .gone = -1};
    memcpy(now.trace, pct_trace_of(a->bin)->sums, sizeof now.trace);
    pct_states_clear(&a->afterstates, a->policy->network.widths);
    PCT_TRY(pct_survey_now(&a->platforms, survey));
    pct_bearing_try_none(&a->bearing);
    pct_strain_platforms(&a->platforms, a->strained, &a->bearing, survey);
    return pct_describe_afterstate(&a->afterstates, &now, &survey->forecast);
}

/* Appends an afterstate. `place` and `level` are the move's, as the survey sees them. */
static bool describe_after(pct_value_player *a, pct_survey *survey, const pct_valued_move *move, const pct_item *items,
                           pct_cuboid place, float level) {
    pct_afterstate after = {.platforms = &a->platforms, .level = level, .gone = move->move.item};
    pct_extend_trace(after.trace, pct_trace_of(a->bin)->sums, a->scout_rows.at + move->row * PCT_SCOUT_ROW_WIDTH);
    PCT_TRY(pct_survey_after(&a->platforms, survey, place, move->reserve));
    PCT_TRY(pct_bearing_try(&a->bearing, &a->survey, move->move.place, items[move->move.item].weight));
    pct_strain_platforms(&a->platforms, a->strained, &a->bearing, survey);
    return pct_describe_afterstate(&a->afterstates, &after, &survey->forecast);
}

static bool predict(pct_value_player *a) {
    const pct_states *states = &a->afterstates;
    const int count = states->counts[PCT_CONTEXT].count;
    PCT_TRY(PCT_RESIZE(a->starts, count + 1));
    for (int i = 0; i < count; i++)
        a->starts.at[i + 1] = a->starts.at[i] + states->counts[PCT_CONTEXT].at[i];
    const pct_batch batch = {
        .extent.rows = {[PCT_CONTEXT] = a->starts.at[count], [PCT_BOX] = count},
        .layout = {count, a->starts.at},
        .features = {[PCT_CONTEXT] = states->features[PCT_CONTEXT].at, [PCT_BOX] = states->features[PCT_BOX].at}};
    return pct_predict_batch(&a->predictor, &a->policy->network, a->policy->weights, &batch);
}

/* Gives what an afterstate's value exceeds the plain one by. */
static float predicted(const pct_value_player *a, int afterstate) {
    return a->predictor.activations.values.data[afterstate] / (float)a->policy->recipe.reward;
}

bool pct_value_afterstates(pct_value_player *a, const pct_item *items) {
    pct_states_clear(&a->afterstates, a->policy->network.widths);
    for (const pct_valued_move *m = a->moves.at; m < a->moves.at + a->moves.count; m++)
        PCT_TRY(describe_after(a, &a->survey, m, items, m->move.place, m->level));
    PCT_TRY(predict(a));
    for (int i = 0; i < a->moves.count; i++)
        a->moves.at[i].value = pct_plain_value(a->moves.at[i].level, a->rules.bin.height) + predicted(a, i);
    return true;
}

static pct_rect frame_around(const pct_value_player *a, const pct_valued_move *move) {
    const pct_size window = a->survey.forecast.window, bin = a->rules.bin;
    const pct_rect r = move->move.place.rect;
    const int32_t x = PCT_MAX(PCT_MIN((r.x0 + r.x1 - window.length) / 2, bin.length - window.length), 0);
    const int32_t y = PCT_MAX(PCT_MIN((r.y0 + r.y1 - window.width) / 2, bin.width - window.width), 0);
    return (pct_rect){x, y, x + window.length, y + window.width};
}

static bool serves(pct_rect frame, const pct_value_player *a, const pct_valued_move *move) {
    const float most_shift = 150; /* This is in nominal millimetres. */
    const pct_rect own = frame_around(a, move);
    return (float)PCT_MAX(abs(own.x0 - frame.x0), abs(own.y0 - frame.y0)) * a->survey.forecast.scale <= most_shift;
}

static float level_within(const pct_surface *surface, pct_rect frame) {
    double volume = 0;
    for (const pct_patch *p = surface->patches.at; p < surface->patches.at + surface->patches.count; p++)
        if (pct_overlap(p->rect, frame))
            volume += pct_area(pct_intersection(p->rect, frame)) * p->height;
    return (float)(volume / pct_area(frame));
}

/* Values the moves from `first` on that can share its window. It swaps them to the front, and moves `first` past them.
 */
static bool value_in_window(pct_value_player *a, pct_valued_move **first, const pct_item *items) {
    const float at_dead_end = 0.3F; /* A look-ahead loses this value where a box has no place. */
    const pct_size size = a->survey.forecast.window;
    const pct_rect frame = frame_around(a, *first);
    const float level = level_within(&a->bin->surface, frame), bin_level = pct_level_of(&a->bin->surface, &a->rules);
    const float frames_in_floor = (float)(pct_area(pct_floor_of(&a->rules)) / pct_area(frame));
    PCT_TRY(pct_survey_window(&a->window, &a->survey, frame) && pct_describe_now(a, &a->window, level));
    pct_valued_move *end = *first;
    for (pct_valued_move *m = *first; m < a->moves.at + a->moves.count; m++) {
        if (!serves(frame, a, m))
            continue;
        const pct_cuboid place = {pct_seen_through(frame, m->move.place.rect), m->move.place.z, m->move.place.top};
        const float level_after = level + (m->level - bin_level) * frames_in_floor;
        PCT_TRY(describe_after(a, &a->window, m, items, place, level_after));
        m->gain = m->volume * (float)(pct_volume(a->rules.bin) / pct_volume(size)) +
                  pct_plain_value(level_after, size.height) - pct_plain_value(level, size.height);
        m->value = at_dead_end;
        PCT_SWAP(pct_valued_move, *m, *end);
        end++;
    }
    PCT_TRY(predict(a));
    for (int afterstate = 1; *first < end; ++*first, afterstate++)
        (*first)->gain += predicted(a, afterstate) - predicted(a, 0);
    return true;
}

bool pct_value_in_windows(pct_value_player *a, const pct_item *items) {
    const pct_box_forecast *forecast = &a->survey.forecast;
    const float above_highest = 300; /* This is in nominal millimetres. */
    const float ceiling = pct_most(pct_level_of(&a->bin->surface, &a->rules) + PCT_WINDOW_HEADROOM / forecast->scale,
                                   (float)a->bin->height + above_highest / forecast->scale);
    pct_rules *rules = &a->window_rules;
    *rules = a->rules;
    rules->bin = forecast->window;
    rules->bin.height = (int32_t)pct_clamp(ceiling, (float)forecast->window.height, (float)a->rules.bin.height);
    a->window.forecast = *forecast;
    a->window.forecast.rules = rules;
    a->window.forecast.bottom = rules->bin.height - forecast->window.height;
    for (pct_valued_move *first = a->moves.at; first < a->moves.at + a->moves.count;)
        PCT_TRY(value_in_window(a, &first, items));
    return true;
}

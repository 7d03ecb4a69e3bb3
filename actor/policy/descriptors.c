#include "actor/policy/descriptors.h"

#include "actor/policy/value/widths.h"
#include "common/base/names.h"
#include "common/base/text.h"

const pct_descriptors pct_bearing_platforms = {
    "bearing", {{PCT_PLATFORM_INPUTS + PCT_BEARING_INPUTS, 1 + PCT_SCOUT_INPUTS, PCT_BIN_INPUTS}}};
const pct_descriptors pct_platforms = {"platforms", {{PCT_PLATFORM_INPUTS, 1 + PCT_SCOUT_INPUTS, PCT_BIN_INPUTS}}};
const pct_descriptors pct_uniform_platforms = {
    "uniform-platforms", {{PCT_PLATFORM_INPUTS, 1 + PCT_SCOUT_INPUTS, PCT_BIN_INPUTS}}, .is_tied_to_shape = true};

const pct_descriptors pct_field_platforms = {
    "field-platforms", {{PCT_PLATFORM_INPUTS, 1 + PCT_SCOUT_INPUTS, PCT_BIN_INPUTS}}, .is_tied_to_shape = true};

const pct_descriptors *pct_descriptors_named(const char *name, pct_error *error) {
    static const pct_descriptors *const sets[] = {
        &pct_measures, &pct_prospects, &pct_corners,           &pct_leaves_alone,    &pct_published,
        &pct_planes,   &pct_platforms, &pct_uniform_platforms, &pct_field_platforms, &pct_bearing_platforms};
    return pct_find_name(PCT_NAMES_BEHIND(sets), name, "set of descriptors", error);
}

pct_widths pct_widths_of(const pct_descriptors *descriptors, const pct_recipe *recipe) {
    pct_widths widths = descriptors->widths;
    for (int kind = 0; kind < PCT_KINDS; kind++)
        widths.of[kind] += (recipe->sees_objective ? pct_objective_columns.widths.of[kind] : 0) + 1 +
                           (descriptors->describe ? pct_scout_width(recipe, kind) : 0);
    return widths;
}

bool pct_columns_carry_over(const pct_recipe *earlier, const pct_recipe *later) {
    if (pct_same(earlier->descriptors, later->descriptors))
        return later->sees_objective || !earlier->sees_objective;
    if (pct_same(earlier->descriptors, pct_platforms.name))
        return pct_same(later->descriptors, pct_bearing_platforms.name);
    return !earlier->sees_objective && pct_same(earlier->descriptors, pct_measures.name) &&
           pct_same(later->descriptors, pct_prospects.name);
}

bool pct_describe(pct_states *states, const pct_descriptors *descriptors, pct_feature_input input) {
    const pct_leaf *leaves = input.list->leaves.at;
    pct_state state = {.counts = {descriptors->count_contexts(&input), input.list->leaves.count, 1}};
    PCT_TRY(pct_states_add(states, &state));
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const int width = states->widths.of[kind];
        input.rows[kind] = (pct_matrix){state.features[kind], state.counts[kind], width, width};
        for (int row = 0; row < state.counts[kind]; row++)
            pct_row(input.rows[kind], row)[width - pct_scout_width(input.recipe, kind) - 1] = 1;
    }
    for (int i = 0; i < state.counts[PCT_LEAF]; i++)
        state.priors[i] = (float)input.recipe->prior * (leaves[i].candidate.score - leaves[0].candidate.score);
    const pct_scout_input seen = pct_scout_input_of(input.list, input.query->bin);
    for (int i = 0; input.recipe->scout && i < state.counts[PCT_LEAF]; i++)
        pct_scout_features(pct_row(input.rows[PCT_LEAF], i + 1) - PCT_SCOUT_WIDTH, &seen, leaves[i].index);
    const pct_feature_input rest = pct_after_columns(input, descriptors->widths);
    return descriptors->describe(&input) && (!input.recipe->sees_objective || pct_objective_columns.describe(&rest));
}

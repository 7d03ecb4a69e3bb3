#include "actor/policy/descriptors/sets.h"

#include "actor/policy/scout.h"
#include "common/base/names.h"
#include "common/base/text.h"

const pct_descriptors *pct_descriptors_named(const char *name, pct_error *error) {
    static const pct_descriptors *const sets[] = {&pct_measures, &pct_prospects, &pct_corners, &pct_leaves_alone,
                                                  &pct_planes};
    return pct_find_name(PCT_NAMES_BEHIND(sets), name, "set of descriptors", error);
}

pct_widths pct_widths_of(const pct_descriptors *descriptors, const pct_recipe *recipe) {
    pct_widths widths = descriptors->widths;
    for (int kind = 0; kind < PCT_KINDS; kind++)
        widths.of[kind] +=
            (recipe->sees_objective ? pct_objective_columns.widths.of[kind] : 0) + 1 + pct_glance_width(recipe, kind);
    return widths;
}

bool pct_columns_carry_over(const pct_recipe *earlier, const pct_recipe *later) {
    if (pct_same(earlier->descriptors, later->descriptors))
        return later->sees_objective || !earlier->sees_objective;
    return !earlier->sees_objective && pct_same(earlier->descriptors, pct_measures.name) &&
           pct_same(later->descriptors, pct_prospects.name);
}

pct_subject pct_after_columns(pct_subject subject, pct_widths written) {
    for (int kind = 0; kind < PCT_KINDS; kind++)
        subject.rows[kind].data += written.of[kind];
    return subject;
}

bool pct_describe(pct_states *states, const pct_descriptors *descriptors, pct_subject subject) {
    const pct_leaf *leaves = subject.list->leaves.at;
    pct_state state = {.counts = {descriptors->count_contexts(&subject), subject.list->leaves.count, 1}};
    PCT_TRY(pct_states_add(states, &state));
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const int width = states->widths.of[kind];
        subject.rows[kind] = (pct_matrix){state.features[kind], state.counts[kind], width, width};
        for (int row = 0; row < state.counts[kind]; row++)
            pct_row(subject.rows[kind], row)[width - pct_glance_width(subject.recipe, kind) - 1] = 1;
    }
    for (int i = 0; i < state.counts[PCT_LEAF]; i++)
        state.priors[i] = (float)subject.recipe->prior * (leaves[i].candidate.score - leaves[0].candidate.score);
    for (int i = 0; subject.recipe->scout && i < state.counts[PCT_LEAF]; i++)
        pct_glance(pct_row(subject.rows[PCT_LEAF], i + 1) - PCT_GLANCE_WIDTH, subject.list, leaves[i].index,
                   subject.situation->bin);
    const pct_subject rest = pct_after_columns(subject, descriptors->widths);
    return descriptors->describe(&subject) &&
           (!subject.recipe->sees_objective || pct_objective_columns.describe(&rest));
}

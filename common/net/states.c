#include "common/net/states.h"

#include "common/base/error.h"

void pct_states_clear(pct_states *states, pct_widths widths) {
    states->widths = widths;
    states->priors.count = 0;
    for (int kind = 0; kind < PCT_KINDS; kind++)
        states->counts[kind].count = states->features[kind].count = 0;
}

bool pct_states_add(pct_states *states, pct_state *state) {
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const size_t added = (size_t)state->counts[kind] * states->widths.of[kind];
        PCT_TRY(PCT_PUSH(states->counts[kind], state->counts[kind]));
        PCT_TRY(PCT_RESIZE(states->features[kind], states->features[kind].count + added));
    }
    PCT_TRY(PCT_RESIZE(states->priors, (size_t)states->priors.count + state->counts[PCT_LEAF]));
    *state = pct_states_last(states);
    return true;
}

pct_state pct_states_last(const pct_states *states) {
    pct_state state;
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const pct_floats *features = &states->features[kind];
        state.counts[kind] = PCT_LAST(states->counts[kind]);
        state.features[kind] = features->at + features->count - state.counts[kind] * states->widths.of[kind];
    }
    state.priors = states->priors.at + states->priors.count - state.counts[PCT_LEAF];
    return state;
}

static void keep_tail(pct_floats *values, const float *from) {
    values->count -= (int)(from - values->at);
    memmove(values->at, from, values->count * sizeof *from);
}

void pct_states_keep_last(pct_states *states) {
    const pct_state last = pct_states_last(states);
    keep_tail(&states->priors, last.priors);
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        keep_tail(&states->features[kind], last.features[kind]);
        states->counts[kind].at[0] = last.counts[kind];
        states->counts[kind].count = 1;
    }
}

void pct_states_free(pct_states *states) {
    PCT_FREE(states->priors);
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        PCT_FREE(states->counts[kind]);
        PCT_FREE(states->features[kind]);
    }
}

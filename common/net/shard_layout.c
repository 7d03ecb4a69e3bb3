#include "common/net/shard_layout.h"

enum {
    ENVIRONMENTS_IN_GROUP = 8,
    MOST_GROUPS = 64,
    FLOATS_IN_SHARD = 640 * 32, /* This is nodes times their width. The activations then mostly stay in the cache. */
};

bool pct_is_in_fisher_pass(const pct_recipe *recipe, uint64_t update, int environment) {
    return (environment + update) % PCT_MIN(recipe->fisher_every, recipe->envs) == 0;
}

int pct_group_count(const pct_recipe *recipe) {
    return PCT_MIN(PCT_MAX(recipe->envs / ENVIRONMENTS_IN_GROUP, 1), MOST_GROUPS);
}

int pct_group_start(const pct_recipe *recipe, int group) {
    return group * recipe->envs / pct_group_count(recipe);
}

static int end_of_group(const pct_recipe *recipe, int environment) {
    const int group = ((environment + 1) * pct_group_count(recipe) - 1) / recipe->envs;
    return pct_group_start(recipe, group + 1);
}

pct_rollout pct_shard_from(const pct_rollout *rollout, int first) {
    const int most = PCT_MIN(end_of_group(rollout->recipe, first), rollout->end);
    int end = first;
    for (int64_t floats = 0; end < most; end++) {
        const pct_trajectory *t = &rollout->trajectories[end - rollout->first];
        for (int kind = 0; kind < PCT_KINDS; kind++)
            floats += (int64_t)pct_rows_between(t, kind, 0, t->steps + 1) * rollout->network->width;
        if (floats > FLOATS_IN_SHARD && end > first)
            break;
    }
    return pct_part_of(*rollout, first, end);
}

pct_extent pct_extent_of_shard(const pct_rollout *shard) {
    pct_extent extent = {0};
    for (const pct_trajectory *t = shard->trajectories; t < shard->trajectories + shard->end - shard->first; t++)
        for (int state = 0; state <= t->steps; state++) {
            const int contexts = t->counts[PCT_CONTEXT][state], leaves = t->counts[PCT_LEAF][state];
            extent.rows[PCT_CONTEXT] += contexts;
            extent.rows[PCT_LEAF] += leaves;
            extent.rows[PCT_BOX]++;
            extent.widest = PCT_MAX(extent.widest, contexts + leaves + 1);
        }
    return extent;
}

pct_shard_inputs pct_carve_shard_inputs(pct_carver *carver, pct_widths widths, pct_extent extent) {
    const int states = extent.rows[PCT_BOX];
    pct_shard_inputs inputs;
    for (int kind = 0; kind < PCT_BOX; kind++)
        inputs.starts[kind] = (int32_t *)pct_carve_floats(carver, states + 1);
    inputs.samples = (pct_sample *)pct_carve_floats(carver, states * (int)(sizeof(pct_sample) / sizeof(float)));
    inputs.rows.per_leaf = pct_carve_floats(carver, extent.rows[PCT_LEAF]);
    for (int kind = 0; kind < PCT_KINDS; kind++)
        inputs.rows.features[kind] = pct_carve_floats(carver, extent.rows[kind] * widths.of[kind]);
    return inputs;
}

/* Makes room for a trajectory's states from `first` to before `end`, after the `used` states that have theirs. */
static pct_state_rows add_states(int *used, const pct_shard_inputs *in, const pct_trajectory *t, int first, int end,
                                 pct_widths widths) {
    pct_state_rows rows = in->rows;
    rows.per_leaf += in->starts[PCT_LEAF][*used];
    for (int kind = 0; kind < PCT_KINDS; kind++)
        rows.features[kind] += (kind == PCT_BOX ? *used : in->starts[kind][*used]) * widths.of[kind];
    for (int state = first; state < end; state++, ++*used)
        for (int kind = 0; kind < PCT_BOX; kind++)
            in->starts[kind][*used + 1] = in->starts[kind][*used] + t->counts[kind][state];
    return rows;
}

/* A walk up a shard's trajectories and back down takes those of the Fisher pass on the way up, and the others on the
 * way down. This gives the one that it takes at a turn, or NULL. */
static pct_trajectory *taken_at(pct_trajectory *placed, const pct_rollout *shard, int turn) {
    const int count = shard->end - shard->first, i = turn < count ? turn : 2 * count - 1 - turn;
    return pct_is_in_fisher_pass(shard->recipe, shard->update, shard->first + i) == (turn < count) ? &placed[i] : NULL;
}

void pct_lay_out_shard(pct_trajectory *placed, const pct_shard_inputs *in, const pct_rollout *shard) {
    const int turns = 2 * (shard->end - shard->first);
    const pct_widths widths = shard->network->widths;
    int used = in->starts[PCT_CONTEXT][0] = in->starts[PCT_LEAF][0] = 0;
    for (int turn = 0; turn < turns; turn++) {
        pct_trajectory *t = taken_at(placed, shard, turn);
        if (!t)
            continue;
        *t = shard->trajectories[t - placed];
        t->samples = in->samples + used;
        t->before_steps = add_states(&used, in, t, 0, t->steps, widths);
    }
    for (int turn = 0; turn < turns; turn++) {
        pct_trajectory *t = taken_at(placed, shard, turn);
        if (t)
            t->last = add_states(&used, in, t, t->steps, t->steps + 1, widths);
    }
}

static void copy_states(pct_state_rows to, pct_state_rows from, const pct_trajectory *t, int first, int end,
                        pct_widths widths) {
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const size_t rows = pct_rows_between(t, kind, first, end);
        if (rows > 0)
            memcpy(to.features[kind], from.features[kind], rows * widths.of[kind] * sizeof(float));
        if (kind == PCT_LEAF)
            memcpy(to.per_leaf, from.per_leaf, rows * sizeof(float));
    }
}

void pct_copy_trajectory(const pct_trajectory *to, const pct_trajectory *from, pct_widths widths) {
    memcpy(to->samples, from->samples, from->steps * sizeof *from->samples);
    copy_states(to->before_steps, from->before_steps, from, 0, from->steps, widths);
    copy_states(to->last, from->last, from, from->steps, from->steps + 1, widths);
}

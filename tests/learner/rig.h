/* A learner and an actor in one process, driven one update at a time. */
#pragma once

#include "actor/policy/agent.h"
#include "actor/rollout/actor.h"
#include "learner/trainer.h"
#include "tests/testing.h"

typedef struct {
    pct_checkpoint state;
    pct_actor *actor;
    pct_actor_pool pool;
    pct_acktr learner;
    pct_device *device;
    atomic_int stop;
    pct_error error;
} rig;

/* Takes over the device. The first rollout is then in hand. */
static inline void rig_start(rig *r, const pct_recipe *recipe, int setting, pct_device *device) {
    *r = (rig){.device = device, .state.model = {pct_benchmark(setting, false), *recipe, {.seed = 7}}};
    pct_policy policy;
    REQUIRE(device && pct_policy_of(&policy, recipe, &r->error));
    r->state.model.widths = policy.network.widths;
    r->actor = pct_actor_create(1, &r->stop);
    r->pool.link = pct_actor_as_link(r->actor);
    REQUIRE(pct_training_prepare(&r->state) && pct_acktr_start(&r->learner, &r->state, device, 1, &r->error));
    REQUIRE(pct_pool_start(&r->pool, &r->state, &(pct_catalog){0}, &r->error));
}

/* Fetches the rollout for the next update. */
static inline pct_trajectory *rig_collect(rig *r) {
    REQUIRE(pct_pool_receive(&r->pool, &r->error) && pct_pool_order(&r->pool, &r->state.model, &r->error) &&
            pct_pool_unpack(&r->pool, &r->state.model, &r->error));
    return r->pool.trajectories.at;
}

static inline pct_report rig_update(rig *r, const pct_trajectory *trajectories, double progress) {
    pct_report report;
    if (!pct_acktr_update(&r->learner, &report, trajectories, progress, &r->error))
        fail_msg("%s", pct_error_text(&r->error));
    return report;
}

static inline void rig_stop(rig *r) {
    pct_pool_dismiss(&r->pool);
    pct_actor_destroy(r->actor);
    pct_acktr_free(&r->learner);
    r->device->close(r->device);
    pct_checkpoint_free(&r->state);
}

static inline pct_recipe recipe_named(const char *name) {
    pct_recipe recipe;
    REQUIRE(pct_recipe_named(&recipe, name, &(pct_error){0}));
    return recipe;
}

static inline pct_state state_of(const pct_trajectory *t, int step, pct_widths widths) {
    const pct_state_rows rows = step < t->steps ? pct_rows_after(t->before_steps, t, step, widths) : t->last;
    return (pct_state){{t->counts[PCT_CONTEXT][step], t->counts[PCT_LEAF][step], 1},
                       {rows.features[PCT_CONTEXT], rows.features[PCT_LEAF], rows.features[PCT_BOX]},
                       rows.per_leaf};
}

#include "actor/rollout/actor.h"

#include "actor/rollout/value_step.h"
#include "common/base/machine.h"
#include "common/net/folded.h"
#include "common/wire/rollout.h"

#include <omp.h>

/* This is an environment, and the message that shows its last rollout. */
typedef struct {
    pct_training_env env;
    pct_ints start, counts;
    PCT_ARRAY(pct_sample) samples;
    Pct__Trajectory message;
    Pct__Snapshot snapshot;
} slot;

struct pct_actor {
    pct_link link; /* It comes first, so that the link leads back to the actor. */
    const atomic_int *stop;
    bool stopped;
    pct_catalog catalog;
    pct_source source;
    pct_network network; /* The policy plays this in its folded form, if it has one. */
    pct_folding folding;
    pct_policy policy;
    int first_environment;
    PCT_ARRAY(slot) slots;
    pct_trajectories trajectories, placed;
    PCT_ARRAY(Pct__Trajectory *) messages;
    PCT_ARRAY(pct_stepper) workers;
    pct_arena arena;
    pct_bytes reply;
    pct_link *outside;  /* It serves this link, if it is a rank. */
    pct_bytes queue[2]; /* Otherwise these are the requests that it has not answered yet. */
    int queued;
};

static bool read_problem(pct_actor *actor, const Pct__Setup *setup, pct_error *error) {
    const size_t line_size = sizeof(pct_catalog_line) / sizeof(double);
    pct_problem problem = {0};
    pct_recipe recipe = {0};
    if (setup->protocol != PCT_PROTOCOL)
        return PCT_FAIL(error, "it runs another version of pct than the learner");
    if (setup->n_catalog % line_size != 0)
        return PCT_FAIL(error, "the catalogue is cut short");
    PCT_TRY(pct_settings_read(&problem, &pct_problem_schema, setup->problem, setup->n_problem, error) &&
            pct_settings_read(&recipe, &pct_recipe_schema, setup->recipe, setup->n_recipe, error));
    PCT_TRY(PCT_ASSIGN(actor->catalog, setup->catalog, setup->n_catalog / line_size));
    return pct_source_of(&actor->source, &problem, &actor->catalog, error) &&
           pct_policy_of(&actor->policy, &recipe, error);
}

static bool set_up(pct_actor *actor, const Pct__Setup *setup, pct_error *error) {
    PCT_TRY(read_problem(actor, setup, error));
    actor->network = actor->policy.network;
    const size_t count = setup->n_environments, steps = actor->policy.recipe.rollout;
    if (setup->first_environment + count > (size_t)actor->policy.recipe.envs)
        return PCT_FAIL(error, "it was given environments that the recipe does not have");
    actor->first_environment = (int)setup->first_environment;
    PCT_TRY(PCT_RESIZE(actor->slots, count) && PCT_RESIZE(actor->trajectories, count) &&
            PCT_RESIZE(actor->messages, count));
    for (size_t i = 0; i < count; i++) {
        slot *s = &actor->slots.at[i];
        s->env =
            (pct_training_env){.source = &actor->source, .seed = setup->seed, .number = setup->first_environment + i};
        actor->messages.at[i] = &s->message;
        PCT_TRY(PCT_RESIZE(s->samples, steps));
        const pct_snapshot snapshot = pct_snapshot_in(setup->environments[i]);
        PCT_TRY(actor->policy.network.architecture == PCT_AFTERSTATE
                    ? pct_value_env_restore(&s->env, actor->workers.at, snapshot, error)
                    : pct_training_env_restore(&s->env, &actor->workers.at->agent, snapshot, error));
    }
    return true;
}

#define SHOW(message, field, array) ((message).n_##field = (array).count, (message).field = (array).at)

static bool show_trajectory(pct_trajectory *t, slot *s, bool of_value) {
    const pct_states *states = &s->env.states;
    const pct_ints *contexts = &states->counts[PCT_CONTEXT], *leaves = &states->counts[PCT_LEAF];
    PCT_TRY(PCT_COPY(s->counts, *contexts) && PCT_APPEND(s->counts, leaves->at, leaves->count));
    pct__trajectory__init(&s->message);
    s->message.start = &s->snapshot;
    SHOW(s->message, counts, s->counts);
    SHOW(s->snapshot, placements, s->start);
    *t = (pct_trajectory){.steps = s->samples.count,
                          .counts = {contexts->at, leaves->at},
                          .samples = s->samples.at,
                          .before_steps.per_leaf = of_value ? s->env.targets.at : states->priors.at};
    for (int kind = 0; kind < PCT_KINDS; kind++)
        t->before_steps.features[kind] = states->features[kind].at;
    t->last = pct_rows_after(t->before_steps, t, t->steps, states->widths);
    return true;
}

/* One environment takes all its steps in a row, while its bin is in the cache. */
static bool collect(pct_trajectory *t, slot *s, pct_stepper *w, uint64_t updates) {
    const bool of_value = pct_has_value(w->agent.policy);
    w->mark = pct_clock();
    pct__snapshot__init(&s->snapshot);
    s->snapshot.episode = s->env.episode;
    PCT_TRY(PCT_COPY(s->start, s->env.placements));
    PCT_TRY(of_value ? pct_take_value_steps(s->samples.at, &s->env, w, updates)
                     : pct_take_steps(s->samples.at, &s->env, w));
    return show_trajectory(t, s, of_value);
}

static bool roll_out(pct_actor *actor, uint64_t updates, Pct__Timing *timing) {
    const int threads = actor->workers.count;
    bool ok = true;
#pragma omp parallel for num_threads(threads) schedule(dynamic) reduction(&& : ok)
    for (int i = 0; i < actor->slots.count; i++) {
        ok = collect(&actor->trajectories.at[i], &actor->slots.at[i], &actor->workers.at[omp_get_thread_num()],
                     updates) &&
             ok;
        if (omp_get_thread_num() == 0)
            pct_link_attend(actor->outside);
    }
    for (pct_stepper *w = actor->workers.at; w < actor->workers.at + threads; w++) {
        timing->observing += w->timing.observing / threads;
        timing->predicting += w->timing.predicting / threads;
        timing->placing += w->timing.placing / threads;
        w->timing = (pct_actor_costs){0};
    }
    return ok;
}

static bool follow(pct_actor *actor, const Pct__Request *request, Pct__Rollout *rollout, pct_error *error) {
    if (!request)
        return PCT_FAIL(error, "the learner's message is malformed");
    if (!request->setup == !actor->policy.descriptors)
        return PCT_FAIL(error, "only the learner's first message must hold the setup");
    PCT_TRY(!request->setup || set_up(actor, request->setup, error));
    if (request->n_weights != (size_t)actor->policy.network.parameter_count ||
        !pct_all_finite(request->weights, request->n_weights))
        return PCT_FAIL(error, "the weights are not %d finite numbers", actor->policy.network.parameter_count);
    pct_net net = {pct_cpu_ops(0), &actor->network, request->weights};
    PCT_TRY(pct_fold_net(&net, &actor->folding));
    actor->policy.network = *net.network;
    actor->policy.weights = net.weights;
    const uint64_t updates_of_weights = PCT_MAX(request->update, 1) - 1;
    PCT_TRY(roll_out(actor, updates_of_weights, rollout->timing));
    rollout->first_environment = actor->first_environment;
    rollout->update = request->update;
    SHOW(*rollout, trajectories, actor->messages);
    rollout->stop = *actor->stop;
    return true;
}

/* Leaves the answer in actor->reply, unless the request was to stop. */
static bool answer(pct_actor *actor, const pct_bytes *message) {
    const double start = pct_clock();
    const Pct__Request *request = pct_decode(&actor->arena, &pct__request__descriptor, message);
    if (request && request->stop)
        return actor->stopped = true;
    Pct__Rollout rollout = PCT__ROLLOUT__INIT;
    Pct__Timing timing = PCT__TIMING__INIT;
    pct_error error = {0};
    rollout.timing = &timing;
    if (!follow(actor, request, &rollout, &error))
        rollout.error = (char *)pct_error_text(&error);
    timing.working = pct_clock() - start;
    const pct_rollout data = {.recipe = &actor->policy.recipe,
                              .network = &actor->policy.network,
                              .update = rollout.update,
                              .trajectories = actor->trajectories.at,
                              .first = actor->first_environment,
                              .end = actor->first_environment + (int)rollout.n_trajectories};
    return pct_encode_rollout(&actor->reply, &actor->placed, &rollout, &data);
}

bool pct_actor_serve(pct_actor *actor, pct_link *link, pct_error *error) {
    pct_bytes request = {0};
    actor->outside = link;
    bool ok = true;
    while (ok && !actor->stopped)
        ok = link->receive(link, 0, &request, error) && answer(actor, &request) &&
             (actor->stopped || link->send(link, 0, &actor->reply, error));
    PCT_FREE(request);
    return ok;
}

static bool send_here(pct_link *link, int rank, const pct_bytes *message, pct_error *error) {
    pct_actor *actor = (pct_actor *)link;
    if (actor->queued == PCT_COUNT(actor->queue))
        return PCT_FAIL(error, "the actor was sent more requests than it can hold");
    pct_bytes *last = &actor->queue[actor->queued++];
    return PCT_COPY(*last, *message);
}

static bool receive_here(pct_link *link, int rank, pct_bytes *message, pct_error *error) {
    pct_actor *actor = (pct_actor *)link;
    PCT_TRY(answer(actor, &actor->queue[0]));
    PCT_SWAP(pct_bytes, actor->queue[0], actor->queue[1]);
    actor->queued--;
    PCT_SWAP(pct_bytes, *message, actor->reply);
    return true;
}

pct_link *pct_actor_as_link(pct_actor *actor) {
    return &actor->link;
}

pct_actor *pct_actor_create(int threads, const atomic_int *stop) {
    pct_actor *actor = calloc(1, sizeof *actor);
    if (!actor || !PCT_RESIZE(actor->workers, threads)) {
        free(actor);
        return NULL;
    }
    actor->link = (pct_link){.actors = 1, .send = send_here, .receive = receive_here};
    actor->stop = stop;
    for (int i = 0; i < threads; i++)
        actor->workers.at[i].agent.policy = &actor->policy;
    return actor;
}

void pct_actor_destroy(pct_actor *actor) {
    if (!actor)
        return;
    for (int i = 0; i < actor->slots.count; i++) {
        slot *s = &actor->slots.at[i];
        pct_training_env_free(&s->env);
        PCT_FREE(s->start);
        PCT_FREE(s->counts);
        PCT_FREE(s->samples);
    }
    for (int i = 0; i < actor->workers.count; i++)
        pct_stepper_free(&actor->workers.at[i]);
    pct_folding_free(&actor->folding);
    PCT_FREE(actor->catalog);
    PCT_FREE(actor->slots);
    PCT_FREE(actor->trajectories);
    PCT_FREE(actor->placed);
    PCT_FREE(actor->messages);
    PCT_FREE(actor->workers);
    pct_arena_free(&actor->arena);
    PCT_FREE(actor->reply);
    PCT_FREE(actor->queue[0]);
    PCT_FREE(actor->queue[1]);
    free(actor);
}

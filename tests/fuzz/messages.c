/* The input is taken for a rollout and, if it passes validation, learned from. It is also sent to an actor. */
#include "actor/policy/agent.h"
#include "actor/rollout/actor.h"
#include "common/wire/rollout.h"
#include "learner/trainer.h"
#include "tests/fuzz/fuzz.h"

#include <stdio.h>

static pct_checkpoint small_run(void) {
    pct_checkpoint state = {.model.problem = pct_benchmark(1, false)};
    pct_recipe *recipe = &state.model.recipe;
    pct_policy policy;
    pct_error error = {0};
    PROMISE(pct_recipe_named(recipe, "paper", &error) &&
            pct_schema_assign(&pct_recipe_schema, recipe, "envs=1,rollout=2,leaves=1,embedding=2,width=2,hidden=2",
                              &error) &&
            pct_policy_of(&policy, recipe, &error));
    state.model.widths = policy.network.widths;
    PROMISE(pct_training_prepare(&state));
    return state;
}

static void learn_from(const pct_bytes *message) {
    pct_checkpoint state = small_run();
    pct_arena arena = {0};
    pct_error error = {0};
    const pct_network network = pct_network_of(&state.model.recipe, state.model.widths);
    pct_trajectory trajectory;
    pct_bytes copy = {0}; /* The learner writes in a message. */
    PROMISE(PCT_COPY(copy, *message));
    if (pct_decode_rollout(&trajectory, &arena, &copy, (pct_rollout){&state.model.recipe, &network, .end = 1},
                           &error)) {
        pct_device *device = pct_cpu_device(pct_cpu_ops(0));
        pct_acktr learner;
        PROMISE(pct_acktr_start(&learner, &state, device, 1, &error) &&
                pct_acktr_update(&learner, &(pct_report){0}, &trajectory, 0, &error));
        PROMISE(pct_all_finite(state.model.weights.at, state.model.weights.count));
        pct_acktr_free(&learner);
        device->close(device);
    }
    pct_arena_free(&arena);
    PCT_FREE(copy);
    pct_checkpoint_free(&state);
}

static void act_on(const pct_bytes *message) {
    atomic_int stop = 0;
    pct_actor *actor = pct_actor_create(1, &stop);
    pct_link *link = pct_actor_as_link(actor);
    pct_bytes reply = {0};
    PROMISE(link->send(link, 1, message, &(pct_error){0}) && link->receive(link, 1, &reply, &(pct_error){0}));
    PCT_FREE(reply);
    pct_actor_destroy(actor);
}

static void save(const char *folder, const char *name, const pct_bytes *message) {
    pct_path path;
    pct_error error = {0};
    PROMISE(pct_path_join(&path, folder, name, &error) &&
            pct_file_replace(path.text, message->at, message->count, NULL, &error));
}

/* Messages change with the protocol, so the seeds are made afresh, in the folder that PCT_SEEDS names. */
int LLVMFuzzerInitialize(int *count, char ***words) {
    const char *folder = getenv("PCT_SEEDS");
    if (!folder)
        return 0;
    atomic_int stop = 0;
    pct_checkpoint state = small_run();
    pct_actor *actor = pct_actor_create(1, &stop);
    pct_actor_pool pool = {.link = pct_actor_as_link(actor)};
    pct_error error = {0};
    PROMISE(pct_pool_start(&pool, &state, &(pct_catalog){0}, &error) && pct_pool_receive(&pool, &error));
    save(folder, "request", &pool.order);
    save(folder, "rollout", &pool.members.at[0].message);
    pct_pool_dismiss(&pool);
    pct_actor_destroy(actor);
    pct_checkpoint_free(&state);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const pct_bytes message = {(uint8_t *)data, (int)size};
    learn_from(&message);
    act_on(&message);
    return 0;
}

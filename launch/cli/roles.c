#include "launch/cli/roles.h"

#include "actor/rollout/actor.h"
#include "common/base/machine.h"
#include "common/base/utf8.h"

#include <signal.h>

extern const char pct_source_commit[]; /* commit.cmake writes it. */

atomic_int stop_requested;

static void request_stop(int signal_number) {
    stop_requested = 1;
}

void catch_stop_signals(void) {
    const struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
}

bool act(pct_mpi_link *mpi, const command_line *line, pct_error *error) {
    int threads;
    if (!flag_threads(line, mpi, &threads, &(pct_error){0})) /* The learner says what is wrong. */
        threads = 1;
    mpi->timeout *= 2; /* The learner may be waiting for a frozen actor, and should be the one to name it. */
    pct_actor *actor = pct_actor_create(threads, &stop_requested);
    const bool ok = actor && pct_actor_serve(actor, &mpi->link, error);
    mpi->broken |= !ok;
    pct_actor_destroy(actor);
    return ok;
}

/* One that is too long, as with hundreds of catalogues, ends in dots. */
static void record_command(pct_run *run, const command_line *line) {
    pct_text text = {0};
    pct_text_put(&text, "pct train");
    put_flags(&text, line);
    if (!pct_copy_string(run->command, sizeof run->command - strlen("..."), pct_text_string(&text)))
        pct_copy_string(run->command + strlen(run->command), sizeof "...", "...");
    pct_utf8_make_printable(run->command);
    PCT_FREE(text);
}

/* No real GPU has been timed yet, so `auto` goes by the estimate in docs/clusters.md. By that, a GPU gains only where
 * the learner outweighs its actors, as the paper's does by taking every sample through the Fisher pass. */
static bool open_device(pct_training *training, const char *choice, pct_error *error) {
    const pct_recipe *recipe = &training->state->model.recipe;
    pct_architecture architecture;
    PCT_TRY(pct_architecture_of(&architecture, recipe, error));
    const bool needs_cpu = architecture != PCT_ATTENTION && architecture != PCT_AFTERSTATE;
    const bool gains = architecture == PCT_ATTENTION && recipe->fisher_every == 1;
    if (needs_cpu && pct_same(choice, "cuda"))
        return PCT_REFUSE(error, "a %s network trains on the CPU only", recipe->architecture);
    if (!gains && pct_same(choice, "auto")) {
        choice = "cpu";
        if (!needs_cpu)
            pct_error_set(&training->no_gpu, PCT_CAUSE_SYSTEM,
                          "by our estimate a GPU would not speed up this recipe, because its actors do most of the "
                          "work. To use one anyway, give --device cuda");
    }
    training->device = pct_device_open(choice, &training->no_gpu);
    if (!training->device)
        *error = training->no_gpu;
    return training->device;
}

bool equip_training(pct_training *training, const invocation *call, pct_error *error) {
    const char *choice = call->line.of[FLAG_DEVICE];
    pct_model *model = &training->state->model;
    pct_run *run = &model->run;
    run->ranks = call->mpi ? call->mpi->link.actors + 1 : 1;
    if (run->ranks - 1 > model->recipe.envs)
        return PCT_REFUSE(error, "%d actors cannot share %d environments; raise --envs", run->ranks - 1,
                          model->recipe.envs);
    PCT_TRY(flag_threads(&call->line, call->mpi, &training->threads, error));
    PCT_TRY(open_device(training, choice ? choice : "auto", error));
    run->threads = training->threads;
    pct_copy_string(run->device, sizeof run->device, training->device->name);
    pct_copy_string(run->pct_version, sizeof run->pct_version, PCT_VERSION);
    pct_copy_string(run->commit, sizeof run->commit, pct_source_commit);
    pct_cpu_name(run->hardware, sizeof run->hardware);
    record_command(run, &call->line);
    return true;
}

bool train_with_actors(invocation *call, pct_training *training, pct_error *error) {
    pct_actor *actor = call->mpi ? NULL : pct_actor_create(training->threads, &stop_requested);
    PCT_TRY(call->mpi || actor);
    pct_actor_pool pool = {.link = call->mpi ? &call->mpi->link : pct_actor_as_link(actor)};
    training->pool = &pool;
    training->stop = &stop_requested;
    const bool ok = pct_train(training, error);
    pct_pool_dismiss(&pool);
    training->pool = NULL;
    call->ranks_released = true;
    pct_actor_destroy(actor);
    return ok;
}

void dismiss_actors(invocation *call) {
    if (call->mpi && !call->ranks_released)
        pct_pool_dismiss(&(pct_actor_pool){.link = &call->mpi->link});
    call->ranks_released = true;
}

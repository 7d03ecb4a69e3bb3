#include "launch/cli/milestones.h"
#include "launch/cli/roles.h"
#include "launch/cli/train_progress.h"
#include "launch/cli/train_settings.h"

typedef struct {
    pct_checkpoint state;
    pct_catalog catalog;
    pct_folder folder;
    pct_training training;
    milestones milestones;
} job;

static bool read_job(job *j, const command_line *line, pct_error *error) {
    j->training =
        (pct_training){.state = &j->state, .catalog = &j->catalog, .folder = &j->folder, .checkpoint_seconds = 30};
    j->milestones.training = &j->training;
    return read_training(&j->state.model, &j->catalog, line, error) && read_milestones(&j->milestones, line, error) &&
           flag_seconds(line, FLAG_CHECKPOINT_EVERY, &j->training.checkpoint_seconds, error);
}

static void free_job(job *j) {
    pct_checkpoint_free(&j->state);
    PCT_FREE(j->catalog);
}

bool check_training(const command_line *line, pct_error *error) {
    job j = {0};
    const bool ok = read_job(&j, line, error);
    free_job(&j);
    return ok;
}

static bool after_update(const pct_training *training, pct_error *error) {
    report_progress(training);
    return pass_milestones(training->listener, error);
}

static bool run(invocation *call, pct_error *error) {
    job j = {.folder.lock = -1};
    bool ok = read_job(&j, &call->line, error) && equip_training(&j.training, call, error) &&
              pct_training_prepare(&j.state) && pct_folder_open(&j.folder, call->line.of[FLAG_OUT], error) &&
              pct_folder_resume(&j.folder, &j.state, error);
    if (ok) {
        announce_training(&j.training);
        j.milestones.passed = j.state.model.run.steps;
        j.training.judge = judge_of(&j.milestones);
        j.training.listener = &j.milestones;
        j.training.on_update = after_update;
        ok = train_with_actors(call, &j.training, error);
    }
    if (ok)
        conclude_training(call, &j.training);
    if (j.training.device)
        j.training.device->close(j.training.device);
    pct_folder_close(&j.folder);
    free_job(&j);
    return ok;
}

const command train_command = {
    .name = "train",
    .summary = "train a policy; the same command, run again, resumes",
    .usage = "(--setting N | --bin SIZE [--catalog FILE...] | --general) --out FOLDER [FLAGS]",
    .examples = "  mpirun -np 2 pct train --setting 1 --steps 2M --out runs/first\n"
                "  pct train --bin euro-pallet --catalog orders/*.csv --from general --time 10m --out runs/mine\n",
    .flags = FLAGS(PROBLEM_FLAGS, FLAG_ITEMS, FLAG_RECIPE, RECIPE_FLAGS, FLAG_FROM, FLAG_STEPS, FLAG_TIME, FLAG_SEED,
                   FLAG_ENVS, FLAG_THREADS, FLAG_DEVICE, FLAG_CHECKPOINT_EVERY, FLAG_EVAL_EVERY, FLAG_KEEP_EVERY,
                   FLAG_TIMEOUT, FLAG_OUT, FLAG_JSON),
    .ranks = RANKS_ACT,
    .stops_gracefully = true,
    .run = run,
};

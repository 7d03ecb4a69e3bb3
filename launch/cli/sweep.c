/* A run belongs to whoever holds the lock in its folder. So ranks, and separate jobs too, take runs as they come free,
 * and a run whose owner died is free again. */
#include "actor/policy/models.h"
#include "launch/cli/grid.h"
#include "launch/cli/roles.h"
#include "launch/cli/shares.h"
#include "launch/flags/problem.h"

#include <stdio.h>
#include <unistd.h>

#define TRAINING_FLAGS                                                                                                 \
    FLAG_RECIPE, RECIPE_FLAGS, FLAG_FROM, FLAG_STEPS, FLAG_TIME, FLAG_SEED, FLAG_ENVS, FLAG_DEVICE,                    \
        FLAG_CHECKPOINT_EVERY, FLAG_EVAL_EVERY, FLAG_KEEP_EVERY, FLAG_TIMEOUT
#define TESTING_FLAGS POLICY_FLAGS, VIEW_FLAGS, FLAG_DIVERT, FLAG_ITEMS, FLAG_EPISODES

typedef enum { WAITING, DONE, FAILED } run_state;

typedef struct {
    grid grid;
    char threads[16];
    pct_bytes states;
} job;

static void drop_flags(command_line *line, const flag *unwanted) {
    for (int which = 0; which < FLAG_COUNT; which++)
        if (has_flag(unwanted, which)) {
            line->of[which] = NULL;
            line->all[which].count = 0;
        }
}

static command_line training_line(const sweep_run *run, const char *threads) {
    command_line line = run->line;
    drop_flags(&line, FLAGS(TESTING_FLAGS));
    line.of[FLAG_THREADS] = threads;
    return line;
}

/* All trained runs meet the same episodes. A test that names a problem takes none of the run's. */
static command_line testing_line(const sweep_run *run, const sweep_test *test, bool trains) {
    const command_line *own = &test->line;
    command_line line = run->line;
    drop_flags(&line, trains ? FLAGS(TRAINING_FLAGS) : FLAGS(FLAG_STEPS));
    drop_flags(&line, FLAGS(FLAG_OUT, FLAG_THREADS, FLAG_SEEDS, FLAG_VARY, FLAG_TEST));
    if (own->of[FLAG_SETTING] || own->of[FLAG_BIN] || own->of[FLAG_GENERAL])
        drop_flags(&line, FLAGS(PROBLEM_FLAGS));
    if (own->of[FLAG_ITEMS] || line.of[FLAG_ITEMS])
        drop_flags(&line, FLAGS(FLAG_SEED, FLAG_CATALOG, FLAG_SIDES));
    for (int which = 0; which < FLAG_COUNT; which++)
        if (own->of[which]) {
            line.of[which] = own->of[which];
            line.all[which] = own->all[which];
        }
    line.of[FLAG_LABEL] = strchr(test->name, '/') ? test->name : line.of[FLAG_LABEL];
    return line;
}

static bool call_command(const command *chosen, const command_line *line, pct_error *error) {
    invocation call = {*line};
    const bool ok = chosen->run(&call, error);
    PCT_FREE(call.out);
    return ok;
}

static bool read_text(pct_text *text, const char *path) {
    return pct_file_is_regular(path) && pct_file_read(text, path, 1, &(pct_error){0});
}

static void put_hash_of_file(pct_text *out, const char *path) {
    pct_text content = {0};
    if (pct_file_is_regular(path) && pct_file_read(&content, path, PCT_ORDER_MEGABYTES, &(pct_error){0}))
        pct_text_format(out, "%s holds %s\n", path, pct_hash_text(content.at, content.count).text);
    PCT_FREE(content);
}

/* A model may change under its name, and a shipped one with the program. One that cannot be read gives no line, and its
 * evaluation then says why. */
static void put_weights(pct_text *out, const command_line *line) {
    pct_chosen_policy chosen = {0};
    pct_problem problem = pct_problem_defaults();
    pct_catalog catalog = {0};
    pct_notes unheard = {0};
    command_line quiet = *line;
    quiet.notes = &unheard;
    if (read_problem(&problem, &catalog, &(pct_units){0}, &quiet, &(pct_error){0}) &&
        pct_choose_policy(&chosen, line->of[FLAG_MODEL], line->of[FLAG_POLICY], &problem, &unheard, &(pct_error){0})) {
        pct_text_format(out, "weights %s\n",
                        pct_hash_text(chosen.model.weights.at, chosen.model.weights.count * sizeof(float)).text);
        pct_schema_put(out, &pct_problem_schema, &problem);
    }
    pct_chosen_policy_free(&chosen);
    PCT_FREE(catalog);
    PCT_FREE(unheard.lines);
}

/* A note beside the evaluation says what it was made of, so that it is made again only if that changes. */
static bool evaluate(const job *j, const sweep_run *run, const sweep_test *test, pct_error *error) {
    command_line line = testing_line(run, test, j->grid.trains);
    pct_text path = {0}, note_path = {0}, recipe = {0}, earlier = {0};
    pct_text_format(&path, "%s/", run->folder.text);
    put_slug(&path, test->name, true);
    pct_text_format(&note_path, "%s.flags", pct_text_string(&path));
    pct_text_put(&path, ".h5");

    for (int which = 0; which < FLAG_COUNT; which++)
        if (line.of[which])
            pct_text_format(&recipe, "%s %s\n", flag_name(which), line.of[which]);
    for (const flag *input = FLAGS(FLAG_ITEMS, FLAG_CATALOG); *input != FLAG_COUNT; input++)
        for (int i = 0; line.of[*input] && i < line.all[*input].count; i++)
            put_hash_of_file(&recipe, line.all[*input].at[i]);
    line.of[FLAG_MODEL] = j->grid.trains ? run->folder.text : line.of[FLAG_MODEL];
    put_weights(&recipe, &line);
    line.of[FLAG_OUT] = path.at;
    line.of[FLAG_THREADS] = j->threads;
    const bool ok = !path.failed && !note_path.failed && !recipe.failed &&
                    ((pct_file_exists(path.at) && read_text(&earlier, note_path.at) &&
                      pct_same(pct_text_string(&earlier), recipe.at)) ||
                     (call_command(&eval_command, &line, error) && write_text_file(note_path.at, &recipe, error)));
    PCT_FREE(path);
    PCT_FREE(note_path);
    PCT_FREE(recipe);
    PCT_FREE(earlier);
    return ok;
}

/* *is_done stays false if it was told to stop. */
static bool carry_out(bool *is_done, const job *j, const sweep_run *run, pct_error *error) {
    const command_line line = training_line(run, j->threads);
    bool ok = !j->grid.trains || call_command(&train_command, &line, error);
    int tested = 0;
    for (; ok && !stop_requested && tested < j->grid.tests.count; tested++)
        ok = evaluate(j, run, &j->grid.tests.at[tested], error);
    *is_done = ok && tested == j->grid.tests.count;

    return ok;
}

/* Leaves the run waiting if another has it. */
static void try_run(job *j, int number) {
    sweep_run run = {.name = ""};
    pct_path path;
    pct_error error = {0};
    int lock = -1;
    bool is_done = false;
    bool ok = describe_run(&run, &j->grid, number, &error) && pct_make_folder(run.folder.text, &error) &&
              pct_path_join(&path, run.folder.text, ".sweep", &error);
    const bool is_taken =
        ok && !pct_file_lock(&lock, path.text, "another sweep", &error) && error.cause == PCT_CAUSE_INPUT;
    ok = lock >= 0;
    char prefix[256];
    snprintf(prefix, sizeof prefix, "%.250s: ", run.name);
    const note_style usual = notes;
    notes = (note_style){prefix};
    ok = ok && carry_out(&is_done, j, &run, &error);
    if (!ok && !is_taken)
        note("Failed: %s.", pct_error_text(&error));
    notes = usual;
    j->states.at[number] = is_done ? DONE : ok || is_taken ? WAITING : FAILED;
    if (lock >= 0)
        close(lock);
}

static int count_runs(const job *j, run_state state) {
    int count = 0;
    for (int i = 0; i < j->states.count; i++)
        count += j->states.at[i] == state;
    return count;
}

/* Rank 0 stays until every run has ended, and takes over any that another gave up. */
static void work(job *j, int rank) {
    for (bool is_first = true; !stop_requested && (is_first || (rank == 0 && count_runs(j, WAITING) > 0));
         is_first = false) {
        usleep(is_first ? 0 : 50000);
        for (int i = 0; i < j->states.count && !stop_requested; i++)
            if (j->states.at[(i + rank) % j->states.count] == WAITING)
                try_run(j, (i + rank) % j->states.count);
    }
}

/* A mistake in the last combination should not take hours to show. */
static bool check_runs(const job *j, pct_error *error) {
    const note_style usual = notes;
    bool ok = true;
    notes.is_muted = true;
    for (int i = 0; ok && i < j->grid.combinations; i++) {
        sweep_run run;
        ok = describe_run(&run, &j->grid, i, error);
        const command_line line = training_line(&run, j->threads);
        if (ok && j->grid.trains && (run.line.of[FLAG_POLICY] || run.line.of[FLAG_MODEL]))
            ok = PCT_REFUSE(error, "--policy and --model need --steps 0, since a sweep evaluates what it trains");
        ok = ok && (!j->grid.trains || check_training(&line, error) ||
                    (j->grid.dimensions.count > 0 && PCT_WHERE(error, "%s", run.name)));
    }
    notes = usual;
    return ok;
}

static bool conclude(invocation *call, const job *j, pct_error *error) {
    const int done = count_runs(j, DONE), failed = count_runs(j, FAILED);
    const char *folder = call->line.of[FLAG_OUT];
    note("%d of %d runs are done%s.", done, j->states.count,
         count_runs(j, WAITING) ? ". Stopped on request; run the same command to go on" : "");
    call->status = failed ? EXIT_FAILED : EXIT_DONE;
    if (call->line.of[FLAG_JSON]) {
        pct_text_format(&call->out, "{\"runs\":%d,\"done\":%d,\"failed\":%d,\"finished\":%s}\n", j->states.count, done,
                        failed, done == j->states.count ? "true" : "false");
        return true;
    }
    invocation report = {.line.operands = {&folder, 1}};
    const bool ok = done == 0 || report_command.run(&report, error);
    PCT_SWAP(pct_text, call->out, report.out);
    PCT_FREE(report.out);
    return ok;
}

/* Ranks share out the runs by locks, so without those they would all write the same files. */
static bool check_locks(const invocation *call, pct_error *error) {
    pct_path path;
    char name[32];
    int lock = -1;
    snprintf(name, sizeof name, ".lock-test-%d-%ld", rank_of(call), (long)getpid());
    PCT_TRY(pct_make_folder(call->line.of[FLAG_OUT], error) &&
            pct_path_join(&path, call->line.of[FLAG_OUT], name, error) &&
            pct_file_lock(&lock, path.text, "another sweep", error));
    const bool can_lock = pct_can_lock(lock);
    close(lock);
    unlink(path.text);
    if (!can_lock && count_ranks(call) > 1)
        return PCT_REFUSE(error,
                          "%s is on a file system without locks, so ranks cannot share a sweep; choose another --out, "
                          "or use one rank",
                          call->line.of[FLAG_OUT]);
    if (!can_lock)
        note("Warning: %s is on a file system without locks, so run only one sweep in it at a time.",
             call->line.of[FLAG_OUT]);
    return true;
}

static bool run(invocation *call, pct_error *error) {
    job j = {0};
    int threads = 1;
    bool ok = read_grid(&j.grid, &call->line, sweep_command.flags, eval_command.flags, error) &&
              flag_threads(&call->line, call->mpi, &threads, error);
    snprintf(j.threads, sizeof j.threads, "%d", threads);
    ok = ok && check_runs(&j, error) && check_locks(call, error) &&
         PCT_RESIZE(j.states, (size_t)j.grid.combinations * j.grid.seeds);
    if (ok)
        work(&j, rank_of(call));
    ok = ok && (rank_of(call) > 0 || conclude(call, &j, error));
    free_grid(&j.grid);
    PCT_FREE(j.states);
    return ok;
}

const command sweep_command = {
    .name = "sweep",
    .summary = "train and evaluate every combination of some values, with several seeds; run again, it resumes",
    .usage = "PROBLEM [FLAGS of train] --seeds N [--vary NAME=V1,V2]... --out FOLDER",
    .examples =
        "  mpirun -np 8 pct sweep --steps 2M --seeds 5 --vary setting=1,2 --vary kl=0.01,0.02 --out runs/kl\n"
        "  pct sweep --setting 1 --steps 0 --vary policy=dbl,macs --test 'buffered --buffer 5' --out runs/plain\n",
    .flags = FLAGS(PROBLEM_FLAGS, TRAINING_FLAGS, TESTING_FLAGS, FLAG_SEEDS, FLAG_VARY, FLAG_TEST, FLAG_THREADS,
                   FLAG_OUT, FLAG_JSON),
    .ranks = RANKS_SHARE,
    .stops_gracefully = true,
    .run = run,
};

#include "launch/cli/help.h"
#include "launch/cli/roles.h"
#include "launch/cli/shares.h"

#include <signal.h>

/* Leaves *chosen NULL if the words only ask for help or the version, which are then in the output. */
static bool read_command(const command **chosen, invocation *call, int count, char **words, pct_error *error) {
    const bool wants_help =
        count > 0 && (pct_same(words[0], "help") || pct_same(words[0], "--help") || pct_same(words[0], "-h"));
    if (count == wants_help) {
        describe_program(&call->out);
        call->status = wants_help ? EXIT_DONE : EXIT_BAD_INPUT;
        return true;
    }
    if (pct_same(words[0], "--version")) {
        pct_text_put(&call->out, "pct " PCT_VERSION "\n");
        return true;
    }
    if (wants_help)
        return describe_topic(&call->out, words[1], error);
    const command *named = find_command(words[0], error);
    PCT_TRY(named && parse_command_line(&call->line, &told_at_once, named->flags, count - 1, words + 1, error));
    if (call->line.help) {
        describe_command(&call->out, named);
        return true;
    }
    const word_list *operands = &call->line.operands;
    if (operands->count > named->most_operands)
        return PCT_REFUSE(error, "unexpected '%.80s'; usage: pct %s %s", operands->at[named->most_operands],
                          named->name, named->usage);
    if (operands->count < named->least_operands)
        return PCT_REFUSE(error, "a file is missing; usage: pct %s %s", named->name, named->usage);
    *chosen = named;
    return true;
}

static exit_status report_failure(const pct_error *error) {
    note("pct: %s", pct_error_text(error));
    return error->cause == PCT_CAUSE_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
}

/* Every rank reads the same words and finds the same mistakes, but only rank 0 speaks. */
static bool run_with_actors(const command *chosen, invocation *call, bool ok, pct_error *error) {
    if (rank_of(call) > 0) {
        call->status = EXIT_DONE;
        return act(call->mpi, &call->line, error);
    }
    ok = ok && (!chosen || chosen->run(call, error)) && flush_output(call, error);
    dismiss_actors(call);
    return ok;
}

/* What goes wrong in another rank's share is for rank 0 to find again, and to tell. */
static bool run_in_shares(const command *chosen, invocation *call, pct_error *error) {
    const bool is_first = rank_of(call) == 0;
    notes.is_muted = !is_first;
    const bool ok = chosen->run(call, error) && (!is_first || flush_output(call, error));
    shares unused = {0};
    if (call->mpi && !call->ranks_released)
        gather_shares(&unused, call, &(pct_bytes){0}, 0, &(pct_error){0});
    free_shares(&unused);
    call->status = is_first ? call->status : EXIT_DONE;
    return ok || !is_first;
}

int main(int count, char **words) {
    signal(SIGPIPE, SIG_IGN); /* A closed pipe and a file size limit are reported like any failed write. */
    signal(SIGXFSZ, SIG_IGN);

    invocation call = {0};
    pct_error error = {0}, no_mpi = {0};
    const command *chosen = NULL;
    double timeout = 120;
    bool ok = read_command(&chosen, &call, count - 1, words + 1, &error) &&
              flag_seconds(&call.line, FLAG_TIMEOUT, &timeout, &error);
    if (chosen && chosen->stops_gracefully)
        catch_stop_signals();

    pct_mpi_link mpi = {0};
    const bool has_actors = !ok || !chosen || chosen->ranks == RANKS_ACT;
    const bool wants_mpi = (has_actors || chosen->ranks == RANKS_SHARE) && pct_launched_with_others();
    const bool has_mpi = wants_mpi && pct_mpi_open(&mpi, &no_mpi);
    if (has_actors && wants_mpi && !has_mpi)
        return report_failure(&no_mpi);
    if (!has_actors && !has_mpi && pct_launcher_size() > 1 && pct_launcher_rank() == 0)
        note("pct %s does not share out its work%s, so rank 0 works alone.", chosen->name,
             wants_mpi ? " without the launcher's own MPI" : "");
    mpi.timeout = ok && has_actors ? timeout : 0;
    call.mpi = has_mpi && mpi.link.actors > 0 ? &mpi : NULL;
    if (has_actors)
        ok = run_with_actors(chosen, &call, ok, &error);
    else if (has_mpi || pct_launcher_rank() == 0)
        ok = run_in_shares(chosen, &call, &error);

    const exit_status status = ok ? call.status : report_failure(&error);
    if (has_mpi)
        pct_mpi_close(&mpi, status);
    free_command_line(&call.line);
    PCT_FREE(call.out);
    return status;
}

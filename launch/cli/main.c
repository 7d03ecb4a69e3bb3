#include "common/base/names.h"
#include "launch/cli/roles.h"

#include <signal.h>

static const command *const commands[] = {&pack_command, &serve_command,  &check_command, &train_command,
                                          &eval_command, &report_command, &bench_command, &info_command};

static const command *find_command(const char *name, pct_error *error) {
    const char *names[PCT_COUNT(commands)];
    for (int i = 0; i < PCT_COUNT(commands); i++)
        names[i] = commands[i]->name;
    const char *const *found = pct_find_name(PCT_NAMES(names), name, "command", error);
    return found ? commands[found - names] : NULL;
}

static void describe_program(pct_text *out) {
    pct_text_put(out, "pct decides where each box goes, so that bins and pallets end up full and stand.\n\n"
                      "Usage: pct COMMAND [FLAGS]\n\n");
    for (int i = 0; i < PCT_COUNT(commands); i++)
        pct_text_format(out, "  %-7s %s\n", commands[i]->name, commands[i]->summary);
    pct_text_put(out, "\nTry:\n  pct pack order.csv --bin euro-pallet --html plan.html\n  pct pack --help\n\n"
                      "Exit status: 0 done, 1 failed or a fault was found, 2 bad input, 3 boxes were left out.\n");
}

static void describe_command(pct_text *out, const command *chosen) {
    pct_text_format(out, "pct %s: %s\n\nUsage: pct %s %s\n\n", chosen->name, chosen->summary, chosen->name,
                    chosen->usage);
    describe_flags(out, chosen->flags);
    pct_text_format(out, "\nExamples:\n%s", chosen->examples);
}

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
    const command *named = find_command(words[wants_help], error);
    PCT_TRY(named && (wants_help || parse_command_line(&call->line, named->flags, count - 1, words + 1, error)));
    if (wants_help || call->line.help) {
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

int main(int count, char **words) {
    signal(SIGPIPE, SIG_IGN); /* A closed pipe and a file size limit are reported like any failed write. */
    signal(SIGXFSZ, SIG_IGN);
    invocation call = {0};
    pct_error error = {0};
    const command *chosen = NULL;
    double timeout = 120;
    bool ok = read_command(&chosen, &call, count - 1, words + 1, &error) &&
              flag_seconds(&call.line, FLAG_TIMEOUT, &timeout, &error);
    if (chosen && chosen->uses_ranks)
        catch_stop_signals();

    /* Every rank reads the same words and finds the same mistakes, but only rank 0 speaks. */
    pct_mpi_link mpi = {0};
    const bool has_mpi = pct_mpi_launched() && (!chosen || chosen->uses_ranks);
    if (has_mpi && !pct_mpi_open(&mpi, &error))
        return report_failure(&error);
    mpi.timeout = ok ? timeout : 0;
    call.mpi = mpi.link.actors > 0 ? &mpi : NULL;
    if (mpi.rank > 0) {
        ok = act(&mpi, &call.line, &error);
        call.status = EXIT_DONE;
    } else {
        ok = ok && (!chosen || chosen->run(&call, &error)) && flush_output(&call, &error);
        dismiss_actors(&call);
    }
    const exit_status status = ok ? call.status : report_failure(&error);
    if (has_mpi)
        pct_mpi_close(&mpi, status);
    free_command_line(&call.line);
    PCT_FREE(call.out);
    return status;
}

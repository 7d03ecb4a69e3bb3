/* This is what every command has, and may use. Results go to standard output, and all else to standard error. */
#pragma once

#include "common/wire/mpi_link.h"
#include "launch/cli/notes.h"
#include "launch/flags/flags.h"

typedef enum { EXIT_DONE, EXIT_FAILED, EXIT_BAD_INPUT, EXIT_FALLS_SHORT } exit_status;

typedef struct {
    command_line line;
    pct_mpi_link *mpi;   /* It is NULL unless this is one rank of several. */
    pct_text out;        /* It is printed if the command succeeds. */
    exit_status status;  /* The program then exits with this. */
    bool ranks_released; /* Actors are dismissed, or shares are gathered. */
} invocation;

typedef struct {
    const char *name, *summary, *usage, *examples;
    const flag *flags;
    int least_operands, most_operands;
    enum {
        RANK_0_ALONE,
        RANKS_ACT,   /* Rank 0 runs the command, and the others are its actors. */
        RANKS_SHARE, /* Each runs it on a share of the work, and only rank 0 writes. */
    } ranks;
    bool stops_gracefully; /* It does so on SIGUSR1, SIGTERM and Ctrl-C. */
    bool (*run)(invocation *call, pct_error *error);
} command;

extern const command train_command, eval_command, pack_command, serve_command, check_command, report_command,
    bench_command, info_command, measure_command, calibrate_command, sweep_command;

/* This tells whether `pct train` would take these flags. */
bool check_training(const command_line *line, pct_error *error);

/* Writes and empties call->out. */
bool flush_output(invocation *call, pct_error *error);

bool write_text_file(const char *path, const pct_text *text, pct_error *error);

/* This takes --threads, or else OMP_NUM_THREADS, or else this process's share of the cores. */
bool flag_threads(const command_line *line, const pct_mpi_link *mpi, int *threads, pct_error *error);

/* Adds the table's one row to the output as a JSON object. */
void print_object(invocation *call, const pct_table *table);

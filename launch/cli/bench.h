/* These are the parts of pct bench. Each adds figures to one list. */
#pragma once

#include "launch/cli/command.h"

typedef struct {
    const char *key, *meaning;
    double value;
} figure;

typedef PCT_ARRAY(figure) figures;

bool bench_training(figures *out, invocation *call, pct_error *error);
bool bench_packing(figures *out, const command_line *line, pct_error *error);

bool bench_planning(figures *out, const command_line *line, pct_error *error);

/* This part prints a table of its own. */
bool bench_players(invocation *call, pct_error *error);

/* This gives the most memory that this process has held so far. */
double peak_megabytes(void);

/* Reads a problem from flags. */
#pragma once

#include "launch/flags/catalogues.h"
#include "launch/flags/rules.h"

/* This reads a benchmark, the general problem, or a bin with or without a catalogue. `units` may hold those of a file
 * of boxes. */
bool read_problem(pct_problem *problem, pct_catalog *catalog, pct_units *units, const command_line *line,
                  pct_error *error);

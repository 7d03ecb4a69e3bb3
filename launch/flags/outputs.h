/* This file prepares the files that a command writes. */
#pragma once

#include "launch/flags/flags.h"

/* A slip must not cost an input or a trained model, nor a long run its result. So before any work, this refuses an
 * output that is one of those, and makes the folder that each goes into. */
bool prepare_outputs(const command_line *line, pct_error *error);

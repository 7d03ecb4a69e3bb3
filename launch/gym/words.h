/* This file reads flags that come through the library. */
#pragma once

#include "actor/include/pct.h"
#include "launch/flags/flags.h"

/* The line borrows the words. Free it whether or not this fails. */
bool read_words(command_line *line, pct_notes *notes, const flag *allowed, const char *const *words, int count,
                pct_error *error);

pct_status status_after(bool ok, const pct_error *error);

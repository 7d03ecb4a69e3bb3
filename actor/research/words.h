/* Flags that come through the library. */
#pragma once

#include "actor/flags/flags.h"

/* The line borrows the words. Free it whether or not this fails. */
bool read_words(command_line *line, const flag *allowed, const char *const *words, int count, pct_error *error);

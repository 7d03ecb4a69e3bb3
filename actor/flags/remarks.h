/* What the user should be told on the way, such as what was assumed. The library only hands it on. */
#pragma once

#include "common/base/text.h"

void note(const char *format, ...) PCT_PRINTF(1);

/* This thread's notes are added to the first, one to a line, if it is set; and otherwise go to the second. */
extern _Thread_local pct_text *kept_notes;
extern void (*print_note)(const char *text);

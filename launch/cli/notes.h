/* Messages for people. They go to standard error. */
#pragma once

#include "common/base/text.h"

void note(const char *format, ...) PCT_PRINTF(1);

/* A line that replaces the last one on a terminal. In a log, it is written only now and then. */
void show_progress(const char *format, ...) PCT_PRINTF(1);
bool progress_is_due(void);
void clear_progress(void);

/* What becomes of this thread's messages. */
typedef struct {
    const char *prefix; /* May be NULL. */
    bool is_muted;
    pct_text *kept; /* If set, notes are added to it, one to a line, and not printed. */
} note_style;

extern _Thread_local note_style notes;

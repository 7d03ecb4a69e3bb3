/* Messages for people. They go to standard error. */
#pragma once

#include "actor/flags/remarks.h"

/* The program's print_note. */
void write_note(const char *text);

/* A line that replaces the last one on a terminal. In a log, it is written only now and then. */
void show_progress(const char *format, ...) PCT_PRINTF(1);
bool progress_is_due(void);
void clear_progress(void);

/* What becomes of messages. */
typedef struct {
    const char *prefix; /* May be NULL. */
    bool is_muted;
} note_style;

extern note_style notes;

/* Messages for people go to standard error. */
#pragma once

#include "common/base/notes.h"

/* The program writes each of these as it comes. */
extern pct_notes told_at_once;
#define note(...) pct_note(&told_at_once, __VA_ARGS__)

/* This shows a line that replaces the last one on a terminal. In a log, it is written only now and then. */
void show_progress(const char *format, ...) PCT_PRINTF(1);
bool progress_is_due(void);
void clear_progress(void);

/* This holds what becomes of messages. */
typedef struct {
    const char *prefix; /* It may be NULL. */
    bool is_muted;
} note_style;

extern note_style notes;

/* Notes tell the user what was assumed, chosen or passed over on the way. Each handle owns its own. */
#pragma once

#include "common/base/text.h"

/* A zeroed one keeps its notes. */
typedef struct {
    pct_text lines;                 /* Each note ends with a newline. */
    void (*tell)(const char *note); /* If this is set, it gets each note at once, and none is kept. */
} pct_notes;

/* A note that is already kept is not repeated. One that starts with "Note: " or "Warning: " is about something that the
 * user may not expect, and Python raises it as a warning. */
void pct_note(pct_notes *notes, const char *format, ...) PCT_PRINTF(2);
/* Adds each of the other notes, with `before` in front of it. */
void pct_notes_pass(pct_notes *notes, const pct_notes *other, const char *before);

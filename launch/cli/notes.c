#include "launch/cli/notes.h"

#include "common/base/machine.h"
#include "common/base/utf8.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

note_style notes;
static bool progress_is_shown;
static double last_progress;

static void write_message(const char *message, bool is_progress) {
    char text[1024];
    pct_copy_string(text, sizeof text, message);
    pct_utf8_make_printable(text);
    if (notes.is_muted)
        return;
    const bool stays_open = is_progress && isatty(STDERR_FILENO);
    fprintf(stderr, "%s%s%s%s", progress_is_shown ? "\r\033[K" : "", notes.prefix ? notes.prefix : "", text,
            stays_open ? "" : "\n");
    progress_is_shown = stays_open;
}

static void write_note(const char *text) {
    write_message(text, false);
}

pct_notes told_at_once = {.tell = write_note};

void show_progress(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char text[256];
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    write_message(text, true);
}

bool progress_is_due(void) {
    static double first, interval;
    const double now = pct_clock();
    if (first == 0) {
        first = last_progress = now;
        interval = isatty(STDERR_FILENO) ? 0.25 : 5;
    }
    if (now - last_progress < interval)
        return false;
    if (interval >= 5) /* A log of days stays short. */
        interval = PCT_MIN(5 + (now - first) / 20, 600);
    last_progress = now;
    return true;
}

void clear_progress(void) {
    if (progress_is_shown)
        fputs("\r\033[K", stderr);
    progress_is_shown = false;
}

#include "launch/cli/command.h"

#include "common/base/file.h"
#include "common/base/machine.h"
#include "common/base/utf8.h"
#include "common/store/model.h"

#include <errno.h>
#include <omp.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

static bool progress_is_shown;
static double last_progress;

static void write_message(const char *format, va_list arguments, bool is_progress) {
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    pct_utf8_make_printable(text);
    const bool stays_open = is_progress && isatty(STDERR_FILENO);
    fprintf(stderr, "%s%s%s", progress_is_shown ? "\r\033[K" : "", text, stays_open ? "" : "\n");
    progress_is_shown = stays_open;
}

void note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_message(format, arguments, false);
    va_end(arguments);
}

void show_progress(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_message(format, arguments, true);
    va_end(arguments);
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

bool flush_output(invocation *call, pct_error *error) {
    if (progress_is_shown)
        fputs("\r\033[K", stderr);
    progress_is_shown = false;
    PCT_TRY(!call->out.failed);
    if (!pct_write_all(STDOUT_FILENO, call->out.at, call->out.count))
        return PCT_FAIL(error, "cannot write to standard output: %s", strerror(errno));
    pct_text_clear(&call->out);
    return true;
}

bool write_text_file(const char *path, const pct_text *text, pct_error *error) {
    return !text->failed && pct_file_replace(path, text->at, text->count, NULL, error);
}

bool flag_threads(const command_line *line, const pct_mpi_link *mpi, int *threads, pct_error *error) {
    *threads = mpi && !getenv("OMP_NUM_THREADS") ? mpi->cores : omp_get_max_threads();
    return flag_int(line, FLAG_THREADS, threads, 1, 1024, error);
}

void print_object(invocation *call, const pct_table *table) {
    pct_text_put(&call->out, "{");
    pct_table_write_members(&call->out, table, 0);
    pct_text_put(&call->out, "}\n");
}

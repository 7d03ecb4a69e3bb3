#include "common/base/error.h"

#include "common/base/numbers.h"
#include "common/base/utf8.h"

#include <stdarg.h>
#include <string.h>

void pct_error_set(pct_error *error, pct_cause cause, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    pct_vprint(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->cause = cause;
    pct_utf8_make_printable(error->message); /* Messages quote users' text, and go to terminals and into JSON. */
}

void pct_error_prefix(pct_error *error, const char *format, ...) {
    char place[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    pct_vprint(place, sizeof place, format, arguments);
    va_end(arguments);
    const pct_error inner = *error;
    pct_error_set(error, inner.cause, "%s: %s", place, pct_error_text(&inner));
}

const char *pct_error_text(const pct_error *error) {
    return error->message[0] ? error->message : "out of memory";
}

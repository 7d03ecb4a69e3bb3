/* A function that can fail returns false, and says why in a pct_error.
 * A function that can only run out of memory takes no pct_error: an error left blank means just that. */
#pragma once

#include "common/base/numbers.h"

#include <stdbool.h>

typedef enum {
    PCT_CAUSE_MEMORY,
    PCT_CAUSE_INPUT,  /* The user can mend it: a flag, a file, a request. */
    PCT_CAUSE_SYSTEM, /* A disk, a device or another rank failed. */
} pct_cause;

typedef struct {
    pct_cause cause;
    char message[768];
} pct_error;

#define PCT_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define PCT_TRY(call)                                                                                                  \
    do {                                                                                                               \
        if (!(call))                                                                                                   \
            return false;                                                                                              \
    } while (0)

void pct_error_set(pct_error *error, pct_cause cause, const char *format, ...) PCT_PRINTF(3);
void pct_error_prefix(pct_error *error, const char *format, ...) PCT_PRINTF(2);
const char *pct_error_text(const pct_error *error);

/* Each of these is false, so that a function can return it. PCT_WHERE puts "place: " before the message. */
#define PCT_REFUSE(error, ...) (pct_error_set(error, PCT_CAUSE_INPUT, __VA_ARGS__), false)
#define PCT_FAIL(error, ...) (pct_error_set(error, PCT_CAUSE_SYSTEM, __VA_ARGS__), false)
#define PCT_WHERE(error, ...) (pct_error_prefix(error, __VA_ARGS__), false)

#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

/* Like assert_true, but the analyser can see that nothing runs after a failure. */
#define REQUIRE(condition)                                                                                             \
    do {                                                                                                               \
        if (!(condition)) {                                                                                            \
            fail_msg("%s", #condition);                                                                                \
            abort();                                                                                                   \
        }                                                                                                              \
    } while (0)

enum { SKIPPED = 77 }; /* As an exit status. */

/* The largest difference between two arrays, over the largest size of the expected one. NaN if either has a NaN. */
static inline double relative_error(const float *found, const float *expected, int count) {
    double difference = 0, size = 1e-30;
    for (int i = 0; i < count; i++) {
        if (isnan(found[i] - expected[i]))
            return NAN;
        difference = fmax(difference, fabsf(found[i] - expected[i]));
        size = fmax(size, fabsf(expected[i]));
    }
    return difference / size;
}

#include "common/base/numbers.h"

#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static locale_t plain;

static void make_plain(void) {
    plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

/* Only for this thread. Returns the locale to go back to. */
static locale_t use_plain(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_plain);
    return uselocale(plain);
}

int pct_vprint(char *text, size_t size, const char *format, va_list arguments) {
    const locale_t former = use_plain();
    const int length = vsnprintf(text, size, format, arguments);
    uselocale(former);
    return length;
}

int pct_print(char *text, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = pct_vprint(text, size, format, arguments);
    va_end(arguments);
    return length;
}

double pct_scan_number(const char *text, char **end) {
    const locale_t former = use_plain();
    const double value = strtod(text, end);
    uselocale(former);
    return value;
}

bool pct_all_finite(const float *values, size_t count) {
    float zero = 0; /* Unless an infinity or a NaN spoils it. */
#pragma omp simd simdlen(16) reduction(+ : zero)
    for (size_t i = 0; i < count; i++)
        zero += 0 * values[i];
    return zero == 0;
}

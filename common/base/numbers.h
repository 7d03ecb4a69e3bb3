/* Numbers as text, with a decimal point whatever locale the program that embeds the library has set. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#define PCT_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* As vsnprintf, snprintf and strtod. */
int pct_vprint(char *text, size_t size, const char *format, va_list arguments);
int pct_print(char *text, size_t size, const char *format, ...) PCT_PRINTF(3);
double pct_scan_number(const char *text, char **end);

bool pct_all_finite(const float *values, size_t count);

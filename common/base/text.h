/* A growing, NUL-terminated text. A lack of memory is remembered, so a writer checks once, at the end. */
#pragma once

#include "common/base/array.h"
#include "common/base/error.h"

typedef struct {
    char *at;
    int count, capacity;
    bool failed;
} pct_text;

void pct_text_add(pct_text *text, const char *bytes, size_t length);
void pct_text_put(pct_text *text, const char *string);
void pct_text_format(pct_text *text, const char *format, ...) PCT_PRINTF(2);
void pct_text_clear(pct_text *text);
const char *pct_text_string(const pct_text *text); /* Never NULL. */

/* A JSON string with its quotes. It is also safe inside an HTML script element and on a terminal. */
void pct_text_json(pct_text *text, const char *string);
void pct_text_html(pct_text *text, const char *string);

/* Copies as much as fits. Returns whether all of it did. */
bool pct_copy_string(char *target, size_t size, const char *source);

static inline bool pct_same(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

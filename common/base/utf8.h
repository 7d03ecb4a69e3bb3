/* utf8proc does what pct asks of UTF-8 text, by utf8proc. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <utf8proc.h>

/* Decodes the character that starts a NUL-terminated text. Returns its length in bytes, or 0 if it is malformed. */
static inline int pct_utf8_decode(const char *text, uint32_t *character) {
    const utf8proc_ssize_t length = utf8proc_iterate((const utf8proc_uint8_t *)text, -1, (utf8proc_int32_t *)character);
    return length > 0 ? (int)length : 0;
}

/* Writes up to four bytes, and returns how many. */
static inline int pct_utf8_encode(char *bytes, uint32_t character) {
    return (int)utf8proc_encode_char((utf8proc_int32_t)character, (utf8proc_uint8_t *)bytes);
}

static inline bool pct_is_control(uint32_t character) {
    return utf8proc_category((utf8proc_int32_t)character) == UTF8PROC_CATEGORY_CC;
}

/* text[length] must be NUL. */
bool pct_utf8_is_valid(const char *text, size_t length);
/* Replaces malformed bytes, and characters that steer a terminal, by question marks. */
void pct_utf8_make_printable(char *text);
/* This gives the number of terminal columns that the text takes. */
int pct_utf8_width(const char *text);

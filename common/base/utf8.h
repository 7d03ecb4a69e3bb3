#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Decodes the character that starts a NUL-terminated text. Returns its length in bytes, or 0 if it is malformed. */
int pct_utf8_decode(const char *text, uint32_t *character);

/* Writes up to four bytes, and returns how many. */
int pct_utf8_encode(char *bytes, uint32_t character);

/* text[length] must be NUL. */
bool pct_utf8_is_valid(const char *text, size_t length);

static inline bool pct_is_control(uint32_t character) {
    return character < 0x20 || (character >= 0x7F && character < 0xA0);
}

/* Replaces malformed bytes, and characters that steer a terminal, by question marks. */
void pct_utf8_make_printable(char *text);

/* The number of terminal columns that the text takes. */
int pct_utf8_width(const char *text);

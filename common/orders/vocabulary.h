/* Looks words up in vocabulary.txt. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *name;
    const unsigned char *start, *end;
} pct_embedded_text;

extern const pct_embedded_text pct_vocabularies[];

/* A character in lower case, without its accent, and at its usual width; 0 for an accent that stands alone. */
uint32_t pct_fold(uint32_t character);

/* Where the text stands in the vocabulary under this meaning, or -1. Spaces, letter case and accents do not count. */
int pct_word_place(const char *meaning, const char *text);

static inline bool pct_means(const char *meaning, const char *text) {
    return pct_word_place(meaning, text) >= 0;
}

/* The text's meanings in the vocabulary's order, from 0; NULL past the last. */
const char *pct_meaning_of(const char *text, int index);

/* What the fuzzers share. Each file of this folder is one libFuzzer target, with its seeds in corpus/NAME. */
#pragma once

#include "common/base/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A promise that is broken is a finding, like a crash. */
#define PROMISE(condition) ((condition) ? (void)0 : abort())

static inline pct_text text_of(const uint8_t *data, size_t size) {
    pct_text text = {0};
    pct_text_add(&text, (const char *)data, size);
    PROMISE(!text.failed);
    return text;
}

/* Ends the line that starts at *next, and moves on to the one after it. NULL after the last. */
static inline char *take_line(char **next) {
    return *next ? strsep(next, "\n") : NULL;
}

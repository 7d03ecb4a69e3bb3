/* Writing what a network sees. */
#pragma once

#include "common/net/ops.h"

/* Writes the listed numbers at the start of a row, and makes sure that there are `width` of them. */
#define PCT_WRITE_ROW(rows, index, width, ...)                                                                         \
    do {                                                                                                               \
        const float row[] = {__VA_ARGS__};                                                                             \
        _Static_assert(PCT_COUNT(row) == (width), "the row has another width");                                        \
        memcpy(pct_row(rows, index), row, sizeof row);                                                                 \
    } while (0)

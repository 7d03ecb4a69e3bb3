/* Memory that is handed out piece by piece, and taken back all at once. A zeroed arena is ready. */
#pragma once

#include "common/base/array.h"

typedef struct {
    PCT_ARRAY(pct_bytes) blocks;
    size_t used; /* In all blocks. */
} pct_arena;

/* Each is NULL if memory runs out. Only the second zeroes it. */
void *pct_arena_take_raw(pct_arena *arena, size_t size);
void *pct_arena_take(pct_arena *arena, size_t size);

void pct_arena_clear(pct_arena *arena);
void pct_arena_free(pct_arena *arena);

#include "common/base/arena.h"

void *pct_arena_take_raw(pct_arena *arena, size_t size) {
    size = (size + 15) / 16 * 16;
    if (arena->blocks.count == 0 || size > (size_t)(PCT_LAST(arena->blocks).capacity - PCT_LAST(arena->blocks).count)) {
        if (!PCT_PUSH(arena->blocks, (pct_bytes){0}) ||
            !PCT_RESERVE(PCT_LAST(arena->blocks), PCT_MAX(size, arena->used / 2 + 4096)))
            return NULL;
    }
    pct_bytes *block = &PCT_LAST(arena->blocks);
    block->count += (int)size;
    arena->used += size;
    return block->at + block->count - size;
}

void *pct_arena_take(pct_arena *arena, size_t size) {
    void *memory = pct_arena_take_raw(arena, size);
    return memory ? memset(memory, 0, size) : NULL;
}

void pct_arena_clear(pct_arena *arena) {
    /* Several blocks become one that would have held it all, so the next message allocates nothing. */
    while (arena->blocks.count > 1) {
        PCT_FREE(PCT_LAST(arena->blocks));
        arena->blocks.count--;
    }
    if (arena->blocks.count) {
        arena->blocks.at[0].count = 0;
        (void)PCT_RESERVE(arena->blocks.at[0], arena->used);
    }
    arena->used = 0;
}

void pct_arena_free(pct_arena *arena) {
    for (int i = 0; i < arena->blocks.count; i++)
        PCT_FREE(arena->blocks.at[i]);
    PCT_FREE(arena->blocks);
    arena->used = 0;
}

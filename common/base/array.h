/* Growable arrays. A zeroed one is empty. They never shrink, so steady work allocates nothing. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define PCT_ARRAY(type)                                                                                                \
    struct {                                                                                                           \
        type *at;                                                                                                      \
        int count, capacity;                                                                                           \
    }

typedef PCT_ARRAY(float) pct_floats;
typedef PCT_ARRAY(double) pct_doubles;
typedef PCT_ARRAY(int32_t) pct_ints;
typedef PCT_ARRAY(uint8_t) pct_bytes;

/* `items` is the address of the array's pointer. New room is zeroed. On failure the array is as it was. */
bool pct_array_grow(void *items, int *capacity, size_t wanted, size_t item_size);

static inline bool pct_array_reserve(void *items, int *capacity, size_t wanted, size_t item_size) {
    return (*capacity > 0 && wanted <= (size_t)*capacity) || pct_array_grow(items, capacity, wanted, item_size);
}

static inline bool pct_array_resize(void *items, int *count, int *capacity, size_t wanted, size_t item_size) {
    if (!pct_array_reserve(items, capacity, wanted, item_size))
        return false;
    *count = (int)wanted;
    return true;
}

bool pct_array_append(void *items, int *count, int *capacity, const void *source, size_t added, size_t item_size);

/* Each is false when memory runs out. */
#define PCT_RESERVE(array, wanted) pct_array_reserve(&(array).at, &(array).capacity, wanted, sizeof *(array).at)
#define PCT_RESIZE(array, wanted)                                                                                      \
    pct_array_resize(&(array).at, &(array).count, &(array).capacity, wanted, sizeof *(array).at)
#define PCT_PUSH(array, ...)                                                                                           \
    (PCT_RESERVE(array, (size_t)(array).count + 1) && ((array).at[(array).count] = __VA_ARGS__, (array).count++, true))
#define PCT_APPEND(array, source, added)                                                                               \
    pct_array_append(&(array).at, &(array).count, &(array).capacity, source, added, sizeof *(array).at)
#define PCT_ASSIGN(array, source, added) ((array).count = 0, PCT_APPEND(array, source, added))
#define PCT_COPY(array, other) PCT_ASSIGN(array, (other).at, (other).count)

#define PCT_FREE(array) (free((array).at), (array).at = NULL, (array).count = (array).capacity = 0)
#define PCT_LAST(array) ((array).at[(array).count - 1])
#define PCT_SORT(array, compare)                                                                                       \
    ((array).count > 1 ? qsort((array).at, (array).count, sizeof *(array).at, compare) : (void)0)

#define PCT_MIN(a, b) ((a) < (b) ? (a) : (b))
#define PCT_MAX(a, b) ((a) > (b) ? (a) : (b))
#define PCT_ORDER(a, b) (((a) > (b)) - ((a) < (b))) /* For qsort. */
#define PCT_SWAP(type, a, b)                                                                                           \
    do {                                                                                                               \
        type swapped = (a);                                                                                            \
        (a) = (b);                                                                                                     \
        (b) = swapped;                                                                                                 \
    } while (0)

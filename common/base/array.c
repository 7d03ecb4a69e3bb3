#include "common/base/array.h"

#include <limits.h>

bool pct_array_grow(void *items, int *capacity, size_t wanted, size_t item_size) {
    if (wanted > INT_MAX)
        return false;
    const size_t room = PCT_MIN(wanted + wanted / 2 + 4, (size_t)INT_MAX);
    char *old;
    memcpy(&old, items, sizeof old);
    char *grown = realloc(old, room * item_size);
    if (!grown)
        return false;
    memset(grown + (size_t)*capacity * item_size, 0, (room - (size_t)*capacity) * item_size);
    memcpy(items, &grown, sizeof grown);
    *capacity = (int)room;
    return true;
}

bool pct_array_append(void *items, int *count, int *capacity, const void *source, size_t added, size_t item_size) {
    if (!pct_array_reserve(items, capacity, (size_t)*count + added, item_size))
        return false;
    char *start;
    memcpy(&start, items, sizeof start);
    if (added)
        memcpy(start + (size_t)*count * item_size, source, added * item_size);
    *count += (int)added;
    return true;
}

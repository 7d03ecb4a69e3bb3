/* Looks a name up in a constant table whose rows each start with a `const char *name`. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>

typedef struct {
    const void *rows;
    int count;
    size_t row_size;
    bool are_pointers; /* To the rows, which lie elsewhere. */
} pct_names;

#define PCT_NAMES(table) ((pct_names){table, PCT_COUNT(table), sizeof((table)[0])})
#define PCT_NAMES_BEHIND(pointers) ((pct_names){pointers, PCT_COUNT(pointers), sizeof(void *), true})

const char *pct_name_at(pct_names names, int index);

/* Returns the row. For an unknown name it returns NULL, and the error offers the nearest name or lists them all.
 * `kind` says what the names are, such as "scheme". */
const void *pct_find_name(pct_names names, const char *name, const char *kind, pct_error *error);

/* The fewest insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
int pct_edit_distance(const char *a, const char *b);

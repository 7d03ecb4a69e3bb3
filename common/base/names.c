#include "common/base/names.h"

#include "common/base/text.h"

enum { LONGEST_NAME = 40, MOST_LISTED = 24 };

static const void *row_at(pct_names names, int index) {
    const void *entry = (const char *)names.rows + (size_t)index * names.row_size;
    return names.are_pointers ? *(const void *const *)entry : entry;
}

const char *pct_name_at(pct_names names, int index) {
    return *(const char *const *)row_at(names, index);
}

int pct_edit_distance(const char *a, const char *b) {
    const int rows = (int)strnlen(a, LONGEST_NAME), columns = (int)strnlen(b, LONGEST_NAME);
    int cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            int best = i + j;
            if (i && j) {
                best = PCT_MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
                best = PCT_MIN(best, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = PCT_MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    return cost[rows][columns];
}

static const char *nearest_name(pct_names names, const char *name) {
    const char *nearest = NULL;
    int least = 2 + (int)strlen(name) / 5;
    for (int i = 0; i < names.count; i++) {
        const char *candidate = pct_name_at(names, i);
        const bool cut_short = strlen(name) > 3 && strncmp(candidate, name, strlen(name)) == 0;
        const int distance = cut_short ? 1 : pct_edit_distance(name, candidate);
        if (distance < least) {
            least = distance;
            nearest = candidate;
        }
    }
    return nearest;
}

const void *pct_find_name(pct_names names, const char *name, const char *kind, pct_error *error) {
    for (int i = 0; i < names.count; i++)
        if (pct_same(pct_name_at(names, i), name))
            return row_at(names, i);
    pct_text hint = {0};
    const char *nearest = nearest_name(names, name);
    if (nearest)
        pct_text_format(&hint, "; did you mean '%s'?", nearest);
    for (int i = 0; *name != '-' && names.count <= MOST_LISTED && i < names.count; i++)
        pct_text_format(&hint, "%s%s",
                        i         ? ", "
                        : nearest ? " Or choose from "
                                  : "; choose from ",
                        pct_name_at(names, i));
    pct_error_set(error, PCT_CAUSE_INPUT, "unknown %s '%.80s'%s", kind, name, pct_text_string(&hint));
    PCT_FREE(hint);
    return NULL;
}

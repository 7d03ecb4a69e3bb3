/* The boxes of the paper's experiments. docs/rules.md lists them. */
#pragma once

#include "actor/env/stream.h"
#include "common/base/names.h"

/* The rows are of pct_source_kind. */
pct_names pct_benchmark_names(void);

/* The problem of one setting with the boxes of that name. */
bool pct_benchmark_named(pct_problem *problem, int setting, const char *boxes, pct_error *error);

/* Whether the problem's boxes have whole sides. */
bool pct_is_discrete(const pct_problem *problem);

/* The `draw` of the boxes named "sides", in any bin. */
pct_item pct_draw_sides(pct_box_stream *stream);

/* RS, CUT-1 or CUT-2. */
static inline bool pct_is_field_benchmark(const pct_problem *problem) {
    return strcmp(problem->boxes, "rs") == 0 || strncmp(problem->boxes, "cut-", 4) == 0;
}

/* From flags to a problem. */
#pragma once

#include "actor/flags/flags.h"
#include "actor/flags/remarks.h"
#include "actor/input/reader.h"
#include "common/config/problem.h"
#include "common/config/recipe.h"

/* --unit, --weight-unit and the flags that settle how a file is read. */
bool read_order_flags(pct_order_options *options, const command_line *line, pct_error *error);

/* Reads an order, a plan or episodes, and tells the user what was assumed. Free the order whether or not it fails. */
bool read_box_file(pct_order *order, const char *path, const pct_order_options *options, pct_error *error);

/* --bin and the rules, converted to `units`. Where those are unknown, they become the flags' own. */
bool read_bin(pct_problem *problem, pct_units *units, const command_line *line, pct_error *error);

/* A benchmark, the general problem, or a bin with or without a catalogue. `units` may hold those of a file of boxes. */
bool read_problem(pct_problem *problem, pct_catalog *catalog, pct_units *units, const command_line *line,
                  pct_error *error);

/* Applies --scheme, --leaves (but for "best"), --envs and --set. */
bool adjust_recipe(pct_recipe *recipe, const command_line *line, pct_error *error);

/* Whether the flags change what only a pointer has, or may. */
static inline bool tunes_pointer(const command_line *line) {
    const char *set = line->of[FLAG_SET];
    const bool tunes_value =
        set && (strstr(set, "exploration=") || strstr(set, "settling=") || strstr(set, "buffered="));
    return line->of[FLAG_SCHEME] || (set && !tunes_value);
}

/* For boxes that name no unit, and were taken to be in the bin's. Refuses them if they are far too small for that. */
bool check_order_scale(const pct_order *order, const pct_problem *problem, const pct_unit *unit, pct_error *error);

#include "launch/flags/problem.h"

#include "actor/env/benchmarks.h"
#include "common/base/numbers.h"
#include "common/store/model.h"

#include <stdio.h>

static bool read_sides(pct_problem *problem, const char *text, pct_error *error) {
    if (!text)
        return true;
    const char *dots = strstr(text, "..");
    char least[32] = "", *end = least, *other_end = least;
    if (dots) {
        snprintf(least, sizeof least, "%.*s", (int)(dots - text), text);
        problem->least_side = pct_scan_number(least, &end);
        problem->most_side = pct_scan_number(dots + 2, &other_end);
    }
    pct_copy_string(problem->boxes, sizeof problem->boxes, "sides");
    return (!*end && !*other_end && problem->least_side > 0 && problem->least_side <= problem->most_side &&
            problem->most_side <= PCT_LONGEST_LENGTH) ||
           PCT_REFUSE(error, "--sides must be such as 2..5 or 0.1..0.5, in the bin's unit, not '%.40s'", text);
}

/* The field reports its benchmarks under several stability rules and orientations, so those may be changed. */
static bool read_benchmark(pct_problem *problem, const command_line *line, pct_error *error) {
    const char *boxes = line->of[FLAG_CONTINUOUS] ? "continuous" : line->of[FLAG_BOXES];
    const flag *const open = FLAGS(FLAG_ORIENTATIONS, FLAG_STABILITY, FLAG_CORNERS);
    command_line others = *line;
    int setting = 1;
    PCT_TRY(flag_int(line, FLAG_SETTING, &setting, 1, 3, error) &&
            pct_benchmark_named(problem, setting, boxes ? boxes : "discrete", error));
    if (!line->of[FLAG_SETTING] && !pct_is_field_benchmark(problem))
        return PCT_REFUSE(error, "%s needs --setting", flag_name(line->of[FLAG_BOXES] ? FLAG_BOXES : FLAG_CONTINUOUS));
    for (const flag *which = open; *which != FLAG_COUNT; which++) {
        PCT_TRY(read_rule(problem, &(pct_units){0}, &(pct_units){0}, line, (pct_rule_id)*which, error));
        others.of[*which] = NULL;
    }
    if (pct_is_field_benchmark(problem) && line->of[FLAG_BIN] && pct_same(line->of[FLAG_BIN], "10x10x10"))
        others.of[FLAG_BIN] = NULL;
    return refuse_flags(&others, FLAGS(RULE_FLAGS, FLAG_CATALOG, FLAG_GENERAL),
                        line->of[FLAG_SETTING] ? FLAG_SETTING : FLAG_BOXES, error) &&
           read_sides(problem, line->of[FLAG_SIDES], error) && read_objective(problem, line, error);
}

bool read_problem(pct_problem *problem, pct_catalog *catalog, pct_units *units, const command_line *line,
                  pct_error *error) {
    command_line beside_general = *line;
    beside_general.of[FLAG_STABILITY] = NULL;
    PCT_TRY(refuse_flags(&beside_general, FLAGS(RULE_FLAGS, OBJECTIVE_FLAGS), FLAG_GENERAL, error) &&
            refuse_flags(line, FLAGS(FLAG_CONTINUOUS), FLAG_BOXES, error) &&
            refuse_flags(line, FLAGS(FLAG_BOXES, FLAG_CATALOG, FLAG_GENERAL, FLAG_ITEMS), FLAG_SIDES, error));
    if (line->of[FLAG_MAX_OFFSET])
        return PCT_REFUSE(error, "--max-offset is for a whole plan, so only pack and check take it");
    if (line->of[FLAG_SETTING] || line->of[FLAG_BOXES] || line->of[FLAG_CONTINUOUS])
        return read_benchmark(problem, line, error);
    if (!line->of[FLAG_BIN] && !line->of[FLAG_GENERAL])
        return PCT_REFUSE(error, "name a problem: --setting 1, 2 or 3, or --bin SIZE, or --general");
    if (line->of[FLAG_GENERAL]) {
        *problem = pct_problem_defaults();
        PCT_TRY(read_rule(problem, units, units, line, PCT_RULE_STABILITY, error));
        units->length = line->of[FLAG_CATALOG] ? pct_unit_called("mm") : units->length;
    }
    PCT_TRY(read_catalog(catalog, units, line, error));
    const bool names_unit = units->length || catalog->count == 0;
    PCT_TRY((line->of[FLAG_GENERAL] || read_bin(problem, units, line, error)) &&
            (names_unit || check_catalog_scale(catalog, problem, units->length, error)));
    if (catalog->count > 0)
        limit_by_payload(problem, units, density_of_catalog(catalog), line->notes);
    if (!line->of[FLAG_ITEMS]) /* Made-up boxes have no real weights. */
        problem->payload = 0;
    if (line->of[FLAG_CATALOG]) {
        pct_copy_string(problem->boxes, sizeof problem->boxes, line->of[FLAG_GENERAL] ? "varied" : "catalog");
        pct_copy_string(problem->catalog, sizeof problem->catalog,
                        pct_hash_text(catalog->at, catalog->count * sizeof *catalog->at).text);
    }
    return read_sides(problem, line->of[FLAG_SIDES], error);
}

#include "actor/env/sources.h"

#include "actor/env/admit.h"
#include "actor/env/benchmarks.h"
#include "actor/env/synthetic.h"
#include "common/base/names.h"
#include "common/base/text.h"

static bool start_catalog(pct_box_stream *stream) {
    while (stream->types.count == 0) /* pct_source_of made sure that some order has a box that fits. */
        PCT_TRY(pct_add_catalog_order(stream, false));
    return true;
}

static bool is_sound(const pct_catalog_line *line, double previous_order) {
    const double turns = line->orientations;
    return (line->order == previous_order || line->order == previous_order + 1) && line->quantity >= 1 &&
           isfinite(line->quantity) && line->size[0] > 0 && line->size[1] > 0 && line->size[2] > 0 &&
           line->weight >= 0 && line->weight <= PCT_HEAVIEST && line->max_load >= 0 &&
           (turns == 1 || turns == 2 || turns == 4 || turns == 6);
}

static bool check_catalog(const pct_source *source, pct_error *error) {
    bool any_fits = false;
    for (int i = 0; source->catalog && i < source->catalog->count; i++) {
        const pct_catalog_line *line = &source->catalog->at[i];
        if (!is_sound(line, i ? line[-1].order : 0))
            return PCT_REFUSE(error, "line %d of the catalogue is malformed", i + 1);
        const pct_item item = pct_item_of_line(line, &source->rules);
        any_fits |= !pct_why_hopeless(&item, &source->rules);
    }
    return any_fits || PCT_REFUSE(error, "no box of the catalogue fits the bin; are both in the same unit?");
}

static bool adopt_benchmark(pct_source *source, pct_error *error) {
    const pct_problem *problem = &source->problem;
    pct_problem benchmark;
    PCT_TRY(pct_benchmark_named(&benchmark, problem->setting, problem->boxes, error));
    memcpy(benchmark.objective, problem->objective, sizeof benchmark.objective);
    benchmark.objective_weight = problem->objective_weight;
    benchmark.orientations = problem->orientations;
    benchmark.stability = problem->stability;
    benchmark.corners = problem->corners;
    benchmark.lever = problem->lever;
    benchmark.hull = problem->hull;
    source->kind = pct_find_name(pct_benchmark_names(), problem->boxes, "source of boxes", error);
    return !pct_schema_difference(&pct_problem_schema, problem, &benchmark) ||
           PCT_REFUSE(error, "%s boxes come only with the bin and rules of a benchmark", problem->boxes);
}

static bool adopt_sides(pct_source *source, pct_error *error) {
    static const pct_source_kind sides = {"sides", NULL, pct_draw_sides};
    const double least = source->problem.least_side, most = source->problem.most_side;
    source->kind = &sides;
    PCT_TRY(pct_rules_of(&source->rules, &source->problem, error));
    const pct_item extremes[] = {pct_item_of(&source->rules, (double[]){most, most, most}, 0),
                                 pct_item_of(&source->rules, (double[]){least, least, most}, 0)};
    for (int i = 0; i < PCT_COUNT(extremes); i++)
        if (pct_why_hopeless(&extremes[i], &source->rules))
            return PCT_REFUSE(error, "a box with sides of %g..%g may be %s", least, most,
                              pct_why_hopeless(&extremes[i], &source->rules));
    const double boxes = pct_capacity(&source->rules) / pow((least + most) / 2 * source->rules.ticks_per_unit, 3);
    return (least > 0 && least <= most && boxes <= 1e5) ||
           PCT_REFUSE(error, "sides of %g..%g would put over 100,000 boxes in a bin; are they in its unit?", least,
                      most);
}

bool pct_source_of(pct_source *source, const pct_problem *problem, const pct_catalog *catalog, pct_error *error) {
    static const pct_source_kind kinds[] = {{"catalog", start_catalog, pct_box_stream_draw_type},
                                            {"synthetic", pct_start_synthetic, pct_box_stream_draw_type},
                                            {"varied", pct_start_varied, pct_box_stream_draw_type},
                                            {"boards", pct_start_boards, pct_box_stream_draw_type},
                                            {"wide", pct_start_wide, pct_box_stream_draw_type}};
    static const pct_source_kind given = {"episodes", pct_start_given_episode, pct_draw_given_box};
    *source = (pct_source){&given, *problem, .catalog = catalog};
    if (pct_same(problem->boxes, given.name))
        return pct_rules_of(&source->rules, problem, error) && check_catalog(source, error);
    if (pct_same(problem->boxes, "sides"))
        return adopt_sides(source, error);
    if (problem->setting)
        return adopt_benchmark(source, error) && pct_rules_of(&source->rules, problem, error);
    source->kind = pct_find_name(PCT_NAMES(kinds), problem->boxes, "source of boxes", error);
    PCT_TRY(source->kind);
    if (pct_problem_is_general(problem) &&
        (source->kind->start == pct_start_synthetic || source->kind->start == pct_start_boards))
        return true;
    if (source->kind->start == pct_start_varied || source->kind->start == pct_start_wide) {
        pct_problem largest = pct_problem_defaults();
        largest.bin[0] = largest.bin[1] = largest.bin[2] = 2000;
        return !catalog || catalog->count == 0 ||
               (pct_rules_of(&source->rules, &largest, error) && check_catalog(source, error));
    }
    PCT_TRY(pct_rules_of(&source->rules, problem, error));
    return source->kind->start != start_catalog || check_catalog(source, error);
}

#include "actor/env/benchmarks.h"

#include "actor/env/cuts.h"
#include "common/base/text.h"

enum { SIDES = 5, TYPES = SIDES * SIDES * SIDES, HELD_OUT = 25 };

static pct_item with_density(pct_box_stream *stream, pct_item item) {
    if (stream->source->problem.setting == 3)
        item.weight *= 1 - pct_uniform(&stream->rng);
    return item;
}

static pct_item item_sized(pct_box_stream *stream, const double size[3]) {
    return with_density(stream, pct_item_of(&stream->rules, size, 0));
}

/* The parameters are the longest side, and how much more than 1 the shortest is. */
static pct_item draw_whole(pct_box_stream *stream) {
    const double *range = stream->source->kind->parameters;
    double size[3];
    for (int axis = 0; axis < 3; axis++)
        size[axis] = 1 + range[1] + pct_below(&stream->rng, (int)(range[0] - range[1]));
    return item_sized(stream, size);
}

static pct_item draw_piece(pct_box_stream *stream) {
    return with_density(stream, pct_draw_piece(stream));
}

pct_item pct_draw_sides(pct_box_stream *stream) {
    const double least = stream->source->problem.least_side, most = stream->source->problem.most_side;
    const bool is_whole = least == floor(least) && most == floor(most);
    double size[3];
    for (int axis = 0; axis < 3; axis++)
        size[axis] = is_whole ? least + pct_below(&stream->rng, (int)(most - least) + 1)
                              : pct_between(&stream->rng, least, most);
    return item_sized(stream, size);
}

static pct_item draw_uniform(pct_box_stream *stream) {
    const int tenths = (int)stream->source->kind->parameters[0];
    double size[3];
    for (int axis = 0; axis < 3; axis++)
        size[axis] = round(pct_between(&stream->rng, 100, 100 * tenths)) / 1000;
    if (pct_needs_balance(&stream->rules)) /* Boxes could never share a load if no two tops were level. */
        size[2] = (1 + pct_below(&stream->rng, tenths)) / 10.0;
    return item_sized(stream, size);
}

static pct_item draw_normal(pct_box_stream *stream) {
    const double *bell = stream->source->kind->parameters;
    double size[3] = {0};
    for (int axis = 0; axis < 3; axis++) {
        while (size[axis] < 0.1 || size[axis] > 0.5)
            size[axis] = bell[0] + bell[1] * pct_normal(&stream->rng);
        const double grains = axis == 2 && pct_needs_balance(&stream->rules) ? 10 : 1000;
        size[axis] = round(size[axis] * grains) / grains;
    }
    return item_sized(stream, size);
}

static pct_item draw_for_trolley(pct_box_stream *stream) {
    const double length = 20 + 5 * pct_below(&stream->rng, 5), width = 20 + 5 * pct_below(&stream->rng, 5);
    return item_sized(stream, (double[]){length, width, 10 + 5 * pct_below(&stream->rng, 4)});
}

static pct_item draw_listed(pct_box_stream *stream) {
    return with_density(stream, pct_box_stream_draw_type(stream));
}

static bool add_type(pct_box_stream *stream, int type, double frequency) {
    const div_t first = div(type, SIDES), second = div(first.quot, SIDES);
    const double size[] = {1 + second.quot, 1 + second.rem, 1 + first.rem};
    return pct_box_stream_add_type(stream, pct_item_of(&stream->rules, size, 0), frequency);
}

static bool start_disturbed(pct_box_stream *stream) {
    const double most = stream->source->kind->parameters[0];
    for (int type = 0; type < TYPES; type++)
        PCT_TRY(add_type(stream, type, 1 - pct_between(&stream->rng, -most, most)));
    return true;
}

/* The parameters are a range of places in one fixed shuffle of the types. */
static bool start_shuffled(pct_box_stream *stream) {
    const double *range = stream->source->kind->parameters;
    pct_rng rng = {TYPES};
    int types[TYPES];
    for (int i = 0; i < TYPES; i++) {
        const int other = pct_below(&rng, i + 1);
        types[i] = i;
        PCT_SWAP(int, types[i], types[other]);
    }
    for (int i = (int)range[0]; i < (int)range[1]; i++)
        PCT_TRY(add_type(stream, types[i], 1));
    return true;
}

static const pct_source_kind kinds[] = {
    {"discrete", NULL, draw_whole, {10, 10, 10}, {SIDES}},
    {"small", NULL, draw_whole, {10, 10, 10}, {2}},
    {"seen", start_shuffled, draw_listed, {10, 10, 10}, {HELD_OUT, TYPES}},
    {"unseen", start_shuffled, draw_listed, {10, 10, 10}, {0, HELD_OUT}},
    {"disturbed-20", start_disturbed, draw_listed, {10, 10, 10}, {0.2}},
    {"disturbed-40", start_disturbed, draw_listed, {10, 10, 10}, {0.4}},
    {"disturbed-60", start_disturbed, draw_listed, {10, 10, 10}, {0.6}},
    {"disturbed-80", start_disturbed, draw_listed, {10, 10, 10}, {0.8}},
    {"disturbed-100", start_disturbed, draw_listed, {10, 10, 10}, {1}},
    {"continuous", NULL, draw_uniform, {1, 1, 1}, {5}},
    {"small-continuous", NULL, draw_uniform, {1, 1, 1}, {2}},
    {"normal-0.1", NULL, draw_normal, {1, 1, 1}, {0.1, 0.2}},
    {"normal-0.3", NULL, draw_normal, {1, 1, 1}, {0.3, 0.1}},
    {"normal-0.5", NULL, draw_normal, {1, 1, 1}, {0.5, 0.2}},
    {"trolley", NULL, draw_for_trolley, {110, 90, 80}},
    {"rs", NULL, draw_whole, {10, 10, 10}, {SIDES, 1}},
    {"cut-1", pct_start_cut, draw_piece, {10, 10, 10}, {1}},
    {"cut-2", pct_start_cut, draw_piece, {10, 10, 10}, {2}},
};

pct_names pct_benchmark_names(void) {
    return PCT_NAMES(kinds);
}

bool pct_benchmark_named(pct_problem *problem, int setting, const char *boxes, pct_error *error) {
    const pct_source_kind *kind = pct_find_name(pct_benchmark_names(), boxes, "source of boxes", error);
    PCT_TRY(kind);
    *problem = pct_benchmark(setting, false);
    memcpy(problem->bin, kind->bin, sizeof problem->bin);
    return pct_copy_string(problem->boxes, sizeof problem->boxes, kind->name);
}

bool pct_is_discrete(const pct_problem *problem) {
    return problem->bin[0] > 1;
}

#include "launch/cli/bench.h"

#include "actor/env/sources.h"
#include "common/base/machine.h"
#include "launch/cli/roles.h"
#include "launch/flags/packing.h"

typedef struct {
    pct_source source;
    pct_box_stream stream;
    pct_boxes boxes;
    PCT_ARRAY(pct_placement) placements;
} workload;

/* Each hundred boxes come from one order: of the catalogue, or made up. */
static bool draw_boxes(workload *w, int count) {
    PCT_TRY(PCT_RESIZE(w->boxes, count));
    for (int i = 0; i < count; i++) {
        PCT_TRY(i % 100 || pct_box_stream_start(&w->stream, &w->source, pct_rng_of(PCT_STREAM_EVALUATION, 0, i, 0)));
        const pct_item item = pct_box_stream_draw(&w->stream);
        const pct_rules *rules = &w->stream.rules;
        w->boxes.at[i] = (pct_box){.size = {pct_length(rules, item.size.length), pct_length(rules, item.size.width),
                                            pct_length(rules, item.size.height)},
                                   .weight = item.weight};
    }
    return true;
}

static bool draw_small_boxes(workload *w, int count) {
    pct_rng rng = pct_rng_of(PCT_STREAM_EVALUATION, 1, 0, 0);
    PCT_TRY(PCT_RESIZE(w->boxes, count));
    for (int i = 0; i < count; i++) {
        w->boxes.at[i] = (pct_box){0};
        for (int axis = 0; axis < 3; axis++)
            w->boxes.at[i].size[axis] = 35 + pct_below(&rng, 41);
    }
    return true;
}

/* *bins may be NULL. The time does not count loading the model. */
static bool time_packing(double *seconds, double *bins, workload *w, int first, int count, pct_freedom freedom,
                         pct_error *error) {
    pct_packer *packer = NULL;
    const pct_config config = pct_config_defaults();
    bool ok = PCT_RESIZE(w->placements, count) && !stop_requested &&
              pct_packer_open(&packer, &w->source.problem, &config) == PCT_OK;
    double mark = pct_clock();
    ok = ok && pct_pack(packer, w->placements.at, w->boxes.at + first, count, freedom, 1) <= PCT_LEFT_OUT;
    pct_lap(seconds, &mark);
    if (ok && bins)
        *bins = pct_bin_count(packer);
    ok = ok || (stop_requested ? PCT_FAIL(error, "stopped on request") : packer_failed(packer, error));
    pct_packer_destroy(packer);
    return ok;
}

static bool measure(figures *out, workload *w, pct_error *error) {
    enum { FEW = 10000, MANY = 100000, ORDERS = 5, SMALL = 5000 };
    double small = 0, small_bins = 0, few = 0, many = 0, any_order = 0;
    note("Packing one bin of %d small boxes.", SMALL);
    PCT_TRY(draw_small_boxes(w, SMALL) && time_packing(&small, &small_bins, w, 0, SMALL, PCT_PREVIEW, error));
    const double megabytes = peak_megabytes();
    note("Packing pallets.");
    PCT_TRY(draw_boxes(w, MANY) && time_packing(&few, NULL, w, 0, FEW, PCT_PREVIEW, error) &&
            time_packing(&many, NULL, w, 0, MANY, PCT_PREVIEW, error));
    for (int i = 0; i < ORDERS; i++)
        PCT_TRY(time_packing(&any_order, NULL, w, 100 * i, 100, PCT_ANY_ORDER, error));
    const figure list[] = {
        {"decision_us", "microseconds for a box on a pallet, over 10,000", 1e6 * few / FEW},
        {"long_order_ratio", "time for a box over 100,000, against that", many / MANY / (few / FEW)},
        {"any_order_seconds", "--any-order on 100 boxes", any_order / ORDERS},
        {"small_boxes_seconds", "5,000 boxes with sides of 35 to 75 mm", small},
        {"small_boxes_bins", "pallets that they took", small_bins},
        {"small_boxes_megabytes", "peak memory up to then", megabytes},
    };
    return PCT_APPEND(*out, list, PCT_COUNT(list));
}

bool bench_packing(figures *out, const command_line *line, pct_error *error) {
    const command_line pallet = {.of = {[FLAG_BIN] = "1200x800x1800mm",
                                        [FLAG_TOLERANCE] = "10",
                                        [FLAG_MARGIN] = "0",
                                        [FLAG_MIN_CONTACT] = "0",
                                        [FLAG_CATALOG] = line->of[FLAG_CATALOG]},
                                 .all[FLAG_CATALOG] = line->all[FLAG_CATALOG],
                                 .notes = line->notes};
    pct_problem problem;
    pct_catalog catalog = {0};
    workload w = {0};
    bool ok = read_problem(&problem, &catalog, &(pct_units){0}, &pallet, error) &&
              pct_source_of(&w.source, &problem, &catalog, error);
    ok = ok && measure(out, &w, error);
    PCT_FREE(catalog);
    PCT_FREE(w.stream.types);
    PCT_FREE(w.boxes);
    PCT_FREE(w.placements);
    return ok;
}

/* This measures how well --any-order packs. docs/results.md lists the instances. */
#include "launch/cli/bench.h"

#include "common/base/file.h"
#include "common/orders/sheet.h"
#include "launch/cli/roles.h"
#include "launch/flags/packing.h"
#include "launch/flags/planning.h"

#include <stdio.h>
#include <time.h>

typedef enum { FILL, BINS, FILL_UNDER_TOP, BOXES } measure;

/* A figure measures a set of instances under some rules. */
typedef struct {
    const char *key, *seconds_key, *meaning, *set, *settings;
    measure measure;
} trial;

static const trial trials[] = {
    {"containers", "containers_seconds", "percent of a container filled, without stability", "BR", "stability=0"},
    {"containers_support_0.7", "containers_support_0.7_seconds", "the same at support 0.7", "BR", "min_support=0.7"},
    {"containers_balanced", "containers_balanced_seconds",
     "the same, balanced to 5%, with densities that differ tenfold", "BR", "min_support=0.7,max_offset=0.05"},
    {"containers_full_support", "containers_full_support_seconds", "the same at full support", "BR", "min_support=1"},
    {"bins", "bins_seconds", "bins for all the IMM orders, at support 0.7", "IMM", "min_support=0.7", BINS},
    {"many_boxes", "many_boxes_seconds", "percent filled from thousands of boxes, at support 0.7", "many",
     "min_support=0.7"}};

typedef struct {
    pct_config config;
    pct_boxes boxes;
    PCT_ARRAY(pct_placement) placements;
    double sum, seconds; /* These add up the figure in hand. */
    int count;           /* They cover this many instances. */
    pct_error *error;
} bench;

/* Each size of box gets a density of its own. */
static bool weigh(bench *b, const pct_box **boxes, int count) {
    PCT_TRY(*boxes == b->boxes.at || PCT_ASSIGN(b->boxes, *boxes, count));
    for (pct_box *box = b->boxes.at; box < b->boxes.at + count; box++) {
        pct_rng rng = {pct_hash(box->size, sizeof box->size)};
        box->weight = box->size[0] * box->size[1] * box->size[2] * pct_between(&rng, 0.1, 1);
    }
    *boxes = b->boxes.at;
    return true;
}

/* Packs the boxes of a file, or with no path b->boxes. */
static bool run_instance(bench *b, const char *path, const double bin[3], const char *settings, measure what) {
    pct_config config = b->config;
    pct_packer *packer = NULL;
    const pct_box *boxes = b->boxes.at;
    int count = b->boxes.count;
    pct_bin_state first = {0};
    memcpy(config.bin, bin, sizeof config.bin);
    config.settings = settings;
    config.max_bins = what != BINS;
    const clock_t start = clock();
    bool ok = !stop_requested && pct_packer_create(&packer, &config) == PCT_OK &&
              (!path || pct_read_boxes(packer, &boxes, &count, path, NULL, NULL) == PCT_OK) &&
              (!settings || !pct_list_assigns(settings, "max_offset") || weigh(b, &boxes, count)) &&
              PCT_RESIZE(b->placements, count) &&
              pct_pack(packer, b->placements.at, boxes, count, PCT_ANY_ORDER, 1) <= PCT_LEFT_OUT &&
              pct_get_bin(packer, &first, 1) == PCT_OK;
    b->seconds += (double)(clock() - start) / CLOCKS_PER_SEC;
    if (ok)
        b->sum += what == BINS    ? pct_bin_count(packer)
                  : what == BOXES ? first.boxes
                                  : 100 * first.utilization * (what == FILL ? 1 : bin[2] / first.height);
    b->count++;
    ok = ok || (stop_requested ? PCT_FAIL(b->error, "stopped on request") : packer_failed(packer, b->error));
    pct_packer_destroy(packer);
    return ok;
}

static bool add_figures(figures *out, bench *b, const trial *t) {
    const bool is_sum = t->measure == BINS || t->measure == BOXES;
    const figure both[] = {{t->key, t->meaning, b->sum / (is_sum ? 1 : b->count)},
                           {t->seconds_key, "processor time for each", b->seconds / b->count}};
    const bool ok = b->count == 0 || PCT_APPEND(*out, both, 2);
    b->sum = b->seconds = b->count = 0;
    return ok;
}

/* This follows Bischoff and Ratcliff. It makes a container's volume of boxes, which may stand on any side that is not
 * twice their shortest. */
static bool make_up_container(bench *b, const double bin[3], int number) {
    static const int kind_counts[] = {3, 10, 20, 50, 100};
    static const char *const verticals[] = {"", "L", "W", "LW", "H", "LH", "WH", "LWH"};
    pct_rng rng = pct_rng_of(PCT_STREAM_EVALUATION, 2, number, 0);
    pct_box kinds[100];
    const int count = kind_counts[number % PCT_COUNT(kind_counts)];
    for (pct_box *kind = kinds; kind < kinds + count; kind++) {
        const double l = 30 + pct_below(&rng, 91), w = 25 + pct_below(&rng, 76), h = 20 + pct_below(&rng, 61),
                     limit = 2 * fmin(l, fmin(w, h));
        *kind = (pct_box){.size = {l, w, h}, .vertical = verticals[(l < limit) + 2 * (w < limit) + 4 * (h < limit)]};
    }
    b->boxes.count = 0;
    for (double left = bin[0] * bin[1] * bin[2];;) {
        const pct_box *kind = &kinds[b->boxes.count < count ? b->boxes.count : pct_below(&rng, count)];
        if ((left -= kind->size[0] * kind->size[1] * kind->size[2]) < 0)
            return true;
        PCT_TRY(PCT_PUSH(b->boxes, *kind));
    }
}

static bool run_made_up(figures *out, bench *b) {
    const double bin[] = {587, 233, 220};
    for (const trial *t = trials; pct_same(t->set, "BR"); t++) {
        for (int number = 0; number < 10; number++)
            PCT_TRY(make_up_container(b, bin, number) && run_instance(b, NULL, bin, t->settings, FILL));
        PCT_TRY(add_figures(out, b, t));
    }
    return true;
}

static bool read_table(pct_sheet *sheet, const char *folder, const char *name, pct_error *error) {
    pct_path path;
    pct_text text = {0};
    const bool ok = pct_path_join(&path, folder, name, error) && pct_file_read(&text, path.text, 1, error) &&
                    pct_sheet_from_delimited(sheet, pct_text_string(&text), error);
    PCT_FREE(text);
    return ok;
}

static const char *cell(const pct_sheet *sheet, int row, int column) {
    return pct_sheet_text(sheet, pct_sheet_cell_at(sheet, &sheet->rows.at[row], column));
}

/* The index's columns start with file,set,bin. */
static bool run_listed(figures *out, bench *b, const char *folder, const pct_sheet *index) {
    for (const trial *t = trials; t < trials + PCT_COUNT(trials); t++) {
        for (int row = 1; row < index->rows.count; row++) {
            pct_path path;
            pct_quantity sides[3];
            if (strncmp(cell(index, row, 1), t->set, strlen(t->set)) == 0)
                PCT_TRY(pct_path_join(&path, folder, cell(index, row, 0), b->error) &&
                        pct_parse_size(sides, cell(index, row, 2), PCT_MARK_POINT, b->error) &&
                        run_instance(b, path.text, (double[]){sides[0].value, sides[1].value, sides[2].value},
                                     t->settings, t->measure));
        }
        PCT_TRY(add_figures(out, b, t));
    }
    return true;
}

/* The columns are the pallet's length and width, the box's, and the most that fit. */
static bool run_patterns(figures *out, bench *b, const pct_sheet *patterns) {
    int optimal = 0;
    for (int row = 1; row < patterns->rows.count; row++) {
        double numbers[5];
        for (int i = 0; i < 5; i++)
            numbers[i] = strtod(cell(patterns, row, i), NULL);
        for (b->boxes.count = 0; b->boxes.count < fmin(numbers[4], PCT_MOST_BOXES);)
            PCT_TRY(PCT_PUSH(b->boxes, (pct_box){.size = {numbers[2], numbers[3], numbers[3]}}));
        PCT_TRY(run_instance(b, NULL, (double[]){numbers[0], numbers[1], numbers[3]}, NULL, BOXES));
        optimal += b->sum == numbers[4];
        b->sum = 0;
    }
    b->sum = optimal;
    return add_figures(
        out, b, &(trial){"optimal_patterns", "patterns_seconds", "of the known pallet patterns", .measure = BOXES});
}

static bool run_orders(figures *out, bench *b, const word_list *paths) {
    const trial t = {"orders",
                     "orders_seconds",
                     "percent filled under the top of one stack, at support 0.7",
                     NULL,
                     "tolerance=10,min_support=0.7",
                     FILL_UNDER_TOP};
    for (int i = 0; i < paths->count; i++)
        PCT_TRY(run_instance(b, paths->at[i], (double[]){1200, 800, 9000}, t.settings, t.measure));
    return add_figures(out, b, &t);
}

/* Chooses cartons for the orders of one file, with and without the statics. */
static bool run_cartons(figures *out, const command_line *given, pct_error *error) {
    static const char *const keys[][3] = {{"cartons", "litres", "cartons_seconds"},
                                          {"standing_cartons", "standing_litres", "standing_cartons_seconds"}};
    bool ok =
        given->all[FLAG_CATALOG].count == 1 || PCT_REFUSE(error, "--bin-list needs one file of orders as --catalog");
    for (int stands = 0; ok && stands < 2; stands++) {
        command_line line = *given;
        line.operands = given->all[FLAG_CATALOG];
        line.of[FLAG_ANY_ORDER] = "";
        line.of[FLAG_ORIENTATIONS] = "6";
        line.of[FLAG_STABILITY] = stands ? NULL : "";
        planning p = {.threads = 1};
        const clock_t start = clock();
        ok = read_planning(&p, &line, error) &&
             (p.plan.units.length || PCT_REFUSE(error, "the cartons must name a unit"));
        for (int lot = 0; ok && lot < count_lots(&p); lot++)
            ok = stop_requested ? PCT_FAIL(error, "stopped on request") : pack_lot(&p, lot, NULL, error);
        ok = ok && finish_planning(&p, error);
        double litres = 0;
        for (int bin = 0; ok && bin < p.plan.bins.count; bin++) {
            const double *size = pct_plan_bin_size(&p.plan, bin);
            litres += size[0] * size[1] * size[2] * pow(pct_convert(1, p.plan.units.length, pct_unit_called("dm")), 3);
        }
        const figure all[] = {
            {keys[stands][0],
             stands ? "the same with the statics" : "for all orders, in any orientation and without stability",
             p.plan.bins.count},
            {keys[stands][1], "their volume", litres},
            {keys[stands][2], "processor time for all", (double)(clock() - start) / CLOCKS_PER_SEC}};
        ok = ok && PCT_APPEND(*out, all, PCT_COUNT(all));
        free_planning(&p);
    }
    return ok;
}

bool bench_planning(figures *out, const command_line *line, pct_error *error) {
    if (line->of[FLAG_BIN_LIST])
        return refuse_flags(line, FLAGS(FLAG_INSTANCES), FLAG_BIN_LIST, error) && run_cartons(out, line, error);
    const char *folder = line->of[FLAG_INSTANCES];
    bench b = {pct_config_defaults(), .error = error};
    pct_sheet index = {0}, patterns = {0};
    b.config.margin = b.config.min_contact = 0; /* The published instances know no reserves. */
    const bool ok = flag_int(line, FLAG_EFFORT, &b.config.effort, 0, PCT_MOST_EFFORT, error) &&
                    flag_threads(line, NULL, &b.config.threads, error) &&
                    (folder ? read_table(&index, folder, "index.csv", error) &&
                                  read_table(&patterns, folder, "pallets.csv", error) &&
                                  run_listed(out, &b, folder, &index) && run_patterns(out, &b, &patterns)
                            : line->all[FLAG_CATALOG].count > 0 || run_made_up(out, &b)) &&
                    run_orders(out, &b, &line->all[FLAG_CATALOG]);
    pct_sheet_free(&index);
    pct_sheet_free(&patterns);
    PCT_FREE(b.boxes);
    PCT_FREE(b.placements);
    return ok;
}

/* The planner's budget is counted work. A count that varies with the threads changes a plan only now and then. */
#include "actor/planner/solve.h"
#include "common/base/random.h"
#include "tests/testing.h"

enum { BOXES = 60 };

static double progress; /* Summed over all reports. */

static void add_progress(double share) {
    progress += share;
}

static double progress_under(const pct_rules *rules, int threads) {
    pct_rng rng = {1};
    pct_item items[BOXES];
    for (int i = 0; i < BOXES; i++) {
        items[i] = (pct_item){.orientations = 2, .weight = 1, .max_load = INFINITY};
        items[i].size.length = 60 + pct_below(&rng, 190);
        items[i].size.width = 60 + pct_below(&rng, 190);
        items[i].size.height = 60 + pct_below(&rng, 140);
    }
    pct_instance instance = {items, BOXES};
    pct_solution solution = {0};

    progress = 0;
    REQUIRE(PCT_PUSH(instance.offers, (pct_bin_offer){*rules, 1, INT32_MAX}) &&
            pct_solve(&solution, &instance, &(pct_solve_settings){1, threads, add_progress}));
    assert_int_equal(solution.count, BOXES);
    PCT_FREE(instance.offers);
    PCT_FREE(solution);

    return progress;
}

static void the_counted_work_does_not_depend_on_the_threads(void **state) {
    for (int variant = 0; variant < 8; variant++) {
        const pct_rules rules = {.ticks_per_unit = 1,
                                 .bin = {600, 400, 400},
                                 .stability = true,
                                 .max_weight = INFINITY,
                                 .gap = variant & 1 ? 4 : 0,
                                 .tolerance = variant & 2 ? 10 : 0,
                                 .door = variant & 4};
        const double alone = progress_under(&rules, 1);
        assert_true(alone > 0 && alone == progress_under(&rules, 4));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_counted_work_does_not_depend_on_the_threads)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

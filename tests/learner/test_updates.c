/* Whole updates. With the argument "cuda" the learner under test is the plug-in's, and otherwise the fastest CPU's. */
#include "tests/learner/emulation/counts.h"
#include "tests/learner/rig.h"

#include <dlfcn.h>
#include <stdio.h>

extern const pct_ops pct_ops_plain;
static const char *device_name = "cpu";

static pct_device *open_device(void) {
    return pct_device_open(device_name, &(pct_error){0});
}

static double distance(const pct_floats *a, const pct_floats *b) {
    double sum = 0;
    for (int i = 0; i < a->count; i++)
        sum += (double)(a->at[i] - b->at[i]) * (a->at[i] - b->at[i]);
    return sqrt(sum);
}

/* Both learn from the same rollouts. After 20 updates they are apart by under 2% of the way that they have come. */
static void track(const char *recipe_name, int envs) {
    pct_recipe recipe = recipe_named(recipe_name);
    recipe.envs = envs;
    rig reference, tested;
    rig_start(&reference, &recipe, 1, pct_cpu_device(pct_same(device_name, "cpu") ? &pct_ops_plain : pct_cpu_ops(0)));
    rig_start(&tested, &recipe, 1, open_device());
    pct_floats initial = {0};
    REQUIRE(PCT_COPY(initial, reference.state.model.weights));
    for (int update = 0; update < 20; update++) {
        pct_trajectory *trajectories = rig_collect(&reference);
        const pct_report expected = rig_update(&reference, trajectories, 0),
                         found = rig_update(&tested, trajectories, 0);
        REQUIRE(update > 0 || relative_error(found.metrics, expected.metrics, PCT_METRICS) < 1e-4);
    }
    const double apart = distance(&tested.state.model.weights, &reference.state.model.weights);
    const double travelled = distance(&reference.state.model.weights, &initial);
    print_message("%s: apart by %.2g of the way\n", recipe_name, apart / travelled);
    REQUIRE(travelled > 0.05 && apart < 0.02 * travelled);
    PCT_FREE(initial);
    rig_stop(&reference);
    rig_stop(&tested);
}

static void twenty_updates_track_the_reference(void **state) {
    track("fast", 8);
    track("paper", 2);
    track("value", 8);
}

static bool same_floats(const pct_floats *a, const pct_floats *b) {
    return memcmp(a->at, b->at, a->count * sizeof(float)) == 0;
}

static void an_update_that_is_not_finite_changes_nothing(void **state) {
    pct_recipe recipe = recipe_named("fast");
    recipe.envs = 4;
    rig r;
    rig_start(&r, &recipe, 1, open_device());
    pct_floats weights = {0}, factors = {0}, momentum = {0};
    for (int update = 0; update < 6; update++) {
        pct_trajectory *trajectories = rig_collect(&r);
        const bool spoiled = update % 2 == 0;
        REQUIRE(pct_acktr_export(&r.learner, &r.error) && PCT_COPY(weights, r.state.model.weights) &&
                PCT_COPY(factors, r.state.optimizer.factors) && PCT_COPY(momentum, r.state.optimizer.momentum));
        if (spoiled)
            *(update == 2 ? &trajectories[1].samples->reward : trajectories[2].before_steps.features[PCT_LEAF]) =
                update ? INFINITY : NAN;
        REQUIRE(isnan(rig_update(&r, trajectories, 0).scale) == spoiled && pct_acktr_export(&r.learner, &r.error));
        REQUIRE(same_floats(&weights, &r.state.model.weights) == spoiled);
        REQUIRE(same_floats(&factors, &r.state.optimizer.factors) == spoiled);
        REQUIRE(same_floats(&momentum, &r.state.optimizer.momentum) == spoiled);
    }
    assert_int_equal(r.state.model.run.skipped_updates, 3);
    PCT_FREE(weights);
    PCT_FREE(factors);
    PCT_FREE(momentum);
    rig_stop(&r);
}

static bool (*real_decompose)(pct_device *, const pct_eigenproblem *, int);

static bool fail_after_scribbling(pct_device *device, const pct_eigenproblem *problems, int count) {
    device->blend(device, problems->values, problems->values, problems->size, NAN, 0, NULL);
    return false;
}

static void a_failed_decomposition_is_counted_and_the_old_basis_serves(void **state) {
    pct_recipe recipe = recipe_named("fast");
    recipe.envs = 4;
    recipe.eigen_every_early = 5;
    rig r;
    rig_start(&r, &recipe, 1, open_device());
    real_decompose = r.device->decompose;
    for (int update = 0; update < 7; update++) {
        r.device->decompose = update == 1 ? real_decompose : fail_after_scribbling;
        REQUIRE(isfinite(rig_update(&r, rig_collect(&r), 0).scale) == (update > 0));
    }
    assert_int_equal(r.state.model.run.failed_decompositions, 2);
    assert_int_equal(r.state.model.run.skipped_updates, 1);
    rig_stop(&r);
}

static void count_traffic(const emulation_counts *counts, const char *recipe_name) {
    enum { WARMING = 8, MEASURED = 10 };
    const pct_recipe recipe = recipe_named(recipe_name);
    rig r, player;
    rig_start(&r, &recipe, 1, open_device());
    rig_start(&player, &recipe, 1, pct_cpu_device(pct_cpu_ops(0)));
    pct_trajectory *trajectories = NULL;
    for (int update = 0; update < WARMING; update++) { /* Until the bins are as full as usual. */
        trajectories = rig_collect(&player);
        player.state.model.run.updates++;
    }
    rig_update(&r, trajectories, 0);
    for (int decomposes = 0; decomposes < 2; decomposes++) {
        const emulation_counts before = *counts;
        r.state.model.run.updates = MEASURED + !decomposes;
        rig_update(&r, trajectories, 0);
#define USED(what) (counts->what - before.what)
        print_message("%s%s: %ld kernels, %ld library calls, %ld bytes up, %ld bytes down\n", recipe_name,
                      decomposes ? ", decomposing" : "", USED(kernels), USED(library_calls), USED(uploaded_bytes),
                      USED(downloaded_bytes));
        REQUIRE(USED(uploads) == 1 && USED(downloads) == 1 + decomposes && USED(waits) == 1 + decomposes &&
                USED(allocations) == 0);
        REQUIRE(USED(kernels) + USED(library_calls) < 200);
    }
    rig_stop(&r);
    rig_stop(&player);
}

static void an_update_makes_one_upload_one_download_and_one_wait(void **state) {
    void *plugin = dlopen(getenv("PCT_CUDA_PLUGIN"), RTLD_NOW);
    const emulation_counts *counts = plugin ? dlsym(plugin, "pct_emulation_counts") : NULL;
    REQUIRE(counts);
    count_traffic(counts, "fast");
    count_traffic(counts, "paper");
    count_traffic(counts, "value");
}

int main(int count, char **words) {
    pct_error error = {0};
    device_name = count > 1 ? words[1] : device_name;
    pct_device *device = pct_device_open(device_name, &error);
    if (!device) {
        printf("skipped: %s\n", error.message);
        return SKIPPED;
    }
    const bool is_emulated = strstr(device->name, "emulated");
    device->close(device);
    const struct CMUnitTest tests[] = {cmocka_unit_test(twenty_updates_track_the_reference),
                                       cmocka_unit_test(an_update_that_is_not_finite_changes_nothing),
                                       cmocka_unit_test(a_failed_decomposition_is_counted_and_the_old_basis_serves)};
    const struct CMUnitTest counting[] = {cmocka_unit_test(an_update_makes_one_upload_one_download_and_one_wait)};
    return cmocka_run_group_tests(tests, NULL, NULL) + (is_emulated ? cmocka_run_group_tests(counting, NULL, NULL) : 0);
}

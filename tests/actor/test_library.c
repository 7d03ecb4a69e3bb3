/* The shared library, through its public header alone. */
#include "tests/testing.h"

#include <locale.h>
#include <pct.h>
#include <pthread.h>
#include <string.h>

enum { BOXES = 150, THREADS = 4 };

typedef struct {
    double positions[BOXES][4];
    bool ok;
} outcome;

static void *pack_a_pallet(void *result) {
    outcome *out = result;
    pct_config config = pct_config_defaults();
    pct_packer *packer = NULL;
    out->ok =
        pct_config_named_bin(&config, "euro-pallet", "cm") == PCT_OK && pct_packer_create(&packer, &config) == PCT_OK;
    for (int i = 0; out->ok && i < BOXES; i++) {
        const pct_box box = {.size = {20 + i * 7 % 25, 15 + i * 5 % 16, 10 + i * 3 % 20}, .weight = 1 + i % 9};
        pct_placement placement;
        out->ok = pct_place(packer, &placement, &box, 1, PCT_PREVIEW) == PCT_OK;
        memcpy(out->positions[i], placement.position, sizeof placement.position);
        out->positions[i][3] = placement.bin;
    }
    pct_packer_destroy(packer);
    return NULL;
}

static void packers_in_separate_threads_agree_with_one_alone(void **state) {
    static outcome alone, together[THREADS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&threads[i], NULL, pack_a_pallet, &together[i]) == 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    pack_a_pallet(&alone);
    REQUIRE(alone.ok && alone.positions[BOXES - 1][3] >= 2);
    for (int i = 0; i < THREADS; i++)
        assert_memory_equal(together[i].positions, alone.positions, sizeof alone.positions);
}

static void bad_arguments_get_a_status_and_a_message(void **state) {
    pct_config config = pct_config_defaults();
    pct_packer *packer;
    pct_placement placement;
    const pct_box fine = {.size = {0.5, 0.5, 0.5}};
    config.bin[1] = NAN;
    assert_int_equal(pct_packer_create(&packer, &config), PCT_ERR_INPUT);
    assert_int_equal(pct_place(packer, &placement, &fine, 1, PCT_PREVIEW), PCT_ERR_INPUT);
    assert_non_null(strstr(pct_message(packer), "side of the bin"));
    pct_packer_destroy(packer);

    config = pct_config_defaults();
    assert_int_equal(pct_packer_create(&packer, &config), PCT_OK);
    const pct_box bad[] = {{.size = {0, 1, 1}},
                           {.size = {1, NAN, 1}},
                           {.size = {1, 1, 1}, .weight = -1},
                           {.size = {1, 1, 1}, .orientations = 3},
                           {.id = "\xff", .size = {1, 1, 1}}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_int_equal(pct_place(packer, &placement, &bad[i], 1, PCT_PREVIEW), PCT_ERR_INPUT);
    assert_int_equal(pct_place(packer, &placement, &fine, 0, PCT_PREVIEW), PCT_ERR_INPUT);
    assert_int_equal(pct_place(packer, &placement, &(pct_box){.size = {2, 1, 1}}, 1, PCT_PREVIEW), PCT_LEFT_OUT);
    assert_int_equal(pct_undo(packer), PCT_ERR_INPUT);
    assert_int_equal(pct_drift(packer, INT32_MIN, 1, 0, 0), PCT_ERR_INPUT);
    assert_int_equal(pct_preload(packer, &fine, 1, (double[]){0, 0, 0.1}), PCT_ERR_INPUT);
    assert_int_equal(pct_bin_count(packer), 0);
    assert_int_equal(pct_preload(packer, &fine, 1, (double[]){0.1, 0, 0}), PCT_OK);
    assert_int_equal(pct_get_placement(packer, &placement, 1, 2), PCT_ERR_INPUT);
    pct_packer_destroy(packer);
}

static pct_packer *cube_packer(const char *settings) {
    pct_config config = pct_config_defaults();
    pct_packer *packer = NULL;
    config.settings = settings;
    config.policy = "greedy";
    REQUIRE(pct_packer_create(&packer, &config) == PCT_OK);
    return packer;
}

static void an_id_may_point_into_an_earlier_placement(void **state) {
    static char long_id[900];
    static pct_box boxes[40];
    static pct_placement placements[40];
    pct_packer *packer = cube_packer(NULL);
    pct_placement first;
    memset(long_id, 'a', sizeof long_id - 1);
    REQUIRE(pct_place(packer, &first, &(pct_box){long_id, {0.2, 0.2, 0.2}}, 1, PCT_PREVIEW) == PCT_OK);
    for (int i = 0; i < 40; i++)
        boxes[i] = (pct_box){first.id, {0.2, 0.2, 0.2}};
    REQUIRE(pct_pack(packer, placements, boxes, 40, PCT_PREVIEW, 1) == PCT_OK);
    assert_string_equal(placements[39].id, long_id);
    pct_packer_destroy(packer);
}

/* tests/setup.sh makes the locale. LOCPATH is set late, since with it glibc leaks while a dependency of HDF5 loads. */
static void numbers_do_not_depend_on_the_locale(void **state) {
    const char *folder = getenv("PCT_LOCALES");
    REQUIRE(!folder || setenv("LOCPATH", folder, 1) == 0);
    REQUIRE(setlocale(LC_ALL, "de_DE.UTF-8") && *localeconv()->decimal_point == ',');
    pct_packer *packer = cube_packer("min_support=0.5");
    const char *answer;
    REQUIRE(pct_answer(packer, &answer, "{\"op\":\"place\",\"length\":0.25,\"width\":0.25,\"height\":0.75}") == PCT_OK);
    assert_non_null(strstr(answer, "\"height\":0.75,"));
    REQUIRE(pct_answer(packer, &answer, "{\"op\":\"state\"}") == PCT_OK);
    assert_non_null(strstr(answer, "\"lean\":0."));
    assert_int_equal(*localeconv()->decimal_point, ',');
    pct_packer_destroy(packer);
    setlocale(LC_ALL, "C");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(packers_in_separate_threads_agree_with_one_alone),
                                       cmocka_unit_test(an_id_may_point_into_an_earlier_placement),
                                       cmocka_unit_test(numbers_do_not_depend_on_the_locale),
                                       cmocka_unit_test(bad_arguments_get_a_status_and_a_message)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The pieces of CUT-1 and CUT-2. */
#include "actor/env/benchmarks.h"
#include "actor/env/sources.h"
#include "tests/testing.h"

enum { EPISODES = 500 };

/* No piece can start above the floor before the floor is covered, so the first ones of CUT-1 tile it. */
static void check_pieces(const char *boxes, bool tiles_floor_first) {
    pct_problem problem;
    pct_source source;
    pct_box_stream stream = {0};
    pct_error error;
    REQUIRE(pct_benchmark_named(&problem, 1, boxes, &error) && pct_source_of(&source, &problem, NULL, &error));
    const double unit = source.rules.ticks_per_unit;
    int pieces = 0, tiled = 0;
    for (int episode = 0; episode < EPISODES; episode++) {
        double volume = 0, area = 0;
        REQUIRE(pct_box_stream_start(&stream, &source, (pct_rng){episode}));
        for (; !pct_box_stream_is_spent(&stream); pieces++) {
            const pct_size size = pct_box_stream_draw(&stream).size;
            const int32_t least = (int32_t)(2 * unit), most = (int32_t)(5 * unit);
            assert_true(pct_fits((pct_size){least, least, least}, size) &&
                        pct_fits(size, (pct_size){most, most, most}));
            volume += pct_volume(size);
            area += (double)size.length * size.width;
            tiled += area == 100 * unit * unit;
        }
        assert_true(volume == pct_volume(source.rules.bin));
        assert_false(pct_fits(pct_box_stream_draw(&stream).size, source.rules.bin));
    }
    assert_in_range(pieces, 25 * EPISODES, 28 * EPISODES);
    assert_true(tiles_floor_first ? tiled == EPISODES : tiled < EPISODES / 2);
    PCT_FREE(stream.types);
}

static void the_pieces_fill_the_bin_and_then_run_out(void **state) {
    check_pieces("cut-1", true);
    check_pieces("cut-2", false);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_pieces_fill_the_bin_and_then_run_out)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

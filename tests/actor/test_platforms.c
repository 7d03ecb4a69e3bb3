/* The afterstate value takes short cuts, which must agree with the long way round. */
#include "actor/policy/models.h"
#include "actor/policy/value/value_player.h"
#include "actor/search/play.h"
#include "tests/testing.h"

enum { EPISODES = 24 };

typedef struct {
    pct_chosen_policy chosen;
    pct_source source;
    pct_value_player player, other;
    pct_box_stream stream;
    pct_bin bin, after;
    pct_game game;
} table;

typedef void check(table *t, const pct_valued_move *move);

/* Plays episodes under all kinds of rules, and checks each move before it is made. */
static void at_every_move(check *holds) {
    table t = {0};
    pct_error error = {0};
    pct_problem problem = pct_problem_defaults();
    pct_copy_string(problem.boxes, sizeof problem.boxes, "wide");
    REQUIRE(pct_choose_policy(&t.chosen, NULL, NULL, &problem, &(pct_notes){0}, &error) &&
            pct_has_value(&t.chosen.policy) && pct_source_of(&t.source, &problem, NULL, &error));
    int moves = 0;
    for (int episode = 0; episode < EPISODES; episode++) {
        REQUIRE(pct_box_stream_start(&t.stream, &t.source, (pct_rng){episode}) &&
                pct_bin_reset(&t.bin, &t.stream.rules));
        t.game = (pct_game){&t.bin};
        for (pct_value_player *a = &t.player;; moves++) {
            pct_supply_game(&t.game, &(pct_supply){.stream = &t.stream, .visible = 1}, &t.bin.rules);
            REQUIRE(pct_value_player_enter(a, &t.chosen.policy, &t.bin, &t.game.seen) &&
                    pct_value_moves(a, t.game.sight, 1, (pct_valuing){4}));
            if (a->moves.count == 0)
                break;
            const pct_valued_move move = *pct_best_valued_move(a);
            REQUIRE(pct_bin_copy(&t.after, &t.bin) && pct_bin_add(&t.after, t.game.sight, move.move.place));
            holds(&t, &move);
            REQUIRE(pct_game_play(&t.game, move.move));
        }
    }
    assert_in_range(moves, 20 * EPISODES, 600 * EPISODES);
    pct_value_player_free(&t.player);
    pct_value_player_free(&t.other);
    pct_bin_free(&t.bin);
    pct_bin_free(&t.after);
    PCT_FREE(t.stream.types);
    pct_chosen_policy_free(&t.chosen);
}

static bool has_room(const pct_survey *survey, const pct_platform *platform) {
    for (const pct_platform *other = survey->platforms.at; other < survey->platforms.at + survey->platforms.count;
         other++)
        if (memcmp(&other->rect, &platform->rect, sizeof platform->rect) == 0 && other->z == platform->z)
            return memcmp(&other->deck, &platform->deck, sizeof platform->deck) == 0 &&
                   fabsf(other->carried - platform->carried) <= 1e-5F * platform->carried;
    return false;
}

static void platforms_match(table *t, const pct_valued_move *move) {
    pct_value_player *a = &t->player;
    REQUIRE(pct_survey_after(&a->platforms, &a->survey, move->move.place, move->reserve));
    REQUIRE(pct_value_player_enter(&t->other, &t->chosen.policy, &t->after, &t->game.seen) &&
            pct_survey_now(&t->other.platforms, &t->other.survey));
    for (int i = 0; i < a->platforms.count; i++)
        assert_true(has_room(&t->other.survey, a->platforms.at[i]));
    assert_int_equal(a->platforms.count, t->other.platforms.count);
}

static void cutting_platforms_gives_those_of_the_bin_with_the_box_in_it(void **state) {
    at_every_move(platforms_match);
}

static void traces_match(table *t, const pct_valued_move *move) {
    float stepwise[PCT_TRACED];
    REQUIRE(pct_value_player_trace(&t->player, &t->chosen.policy, &t->after));
    memcpy(stepwise, pct_trace_of(&t->after)->sums, sizeof stepwise);
    t->after.memo.count = 0;
    REQUIRE(pct_value_player_trace(&t->player, &t->chosen.policy, &t->after));
    assert_memory_equal(stepwise, pct_trace_of(&t->after)->sums, sizeof stepwise);
}

static void a_trace_is_the_same_however_late_it_is_made(void **state) {
    at_every_move(traces_match);
}

static void inputs_are_modest(table *t, const pct_valued_move *move) {
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const pct_floats *inputs = kind == PCT_LEAF ? &t->player.scout_rows : &t->player.afterstates.features[kind];
        for (int i = 0; i < inputs->count; i++)
            assert_true(fabsf(inputs->at[i]) < 60);
    }
}

static void every_input_is_finite_and_of_modest_size(void **state) {
    at_every_move(inputs_are_modest);
}

static int forecasts[2][2]; /* These count by whether the bearing, and then the exact statics, let a box stand. */

/* Whether a weight at the middle of a box's top, and this far above it, leaves every limit some slack. */
static bool bearing_takes(const pct_bearing *b, int box, pct_rect top, double weight, float height) {
    const pct_influence *f = &b->influences.at[box - b->first_box];
    for (int i = 0; i < b->limits; i++) {
        const float x = ((float)(top.x0 + top.x1) / 2 + height * b->pull_x[i]) * b->per_tick;
        const float y = ((float)(top.y0 + top.y1) / 2 + height * b->pull_y[i]) * b->per_tick;
        const float used = (float)weight * b->per_weight * (f->at_origin[i] + f->along_x[i] * x + f->along_y[i] * y);
        PCT_TRY(used <= fmaxf(b->slack_now[i], 0));
    }
    return true;
}

/* Sets a flat twin, of a mean weight, squarely on each box that has nothing over it. */
static void compare_forecasts(table *t, const pct_valued_move *move) {
    const pct_bearing *b = &t->player.bearing;
    for (int box = b->first_box; b->limits > 0 && box < t->bin.stack.boxes.count; box++) {
        const pct_cuboid below = t->bin.stack.boxes.at[box].place, place = {below.rect, below.top, below.top + 2};
        const pct_item twin = {pct_size_of(place), 1, 1 / b->per_weight, INFINITY};
        pct_verdict verdict;
        REQUIRE(pct_bin_judge(&verdict, &t->bin, &twin, place));
        if (verdict.fault == PCT_FEASIBLE || (verdict.fault >= PCT_TOPPLES && verdict.fault != PCT_CRUSHES))
            forecasts[bearing_takes(b, box, below.rect, twin.weight, 1)][verdict.fault == PCT_FEASIBLE]++;
    }
}

static void the_bearing_foresees_what_the_exact_statics_say(void **state) {
    at_every_move(compare_forecasts);
    print_message(
        "Of the boxes that tip, %d were foreseen and %d missed. Of those that stand, %d were foreseen and %d missed.\n",
        forecasts[0][0], forecasts[1][0], forecasts[1][1], forecasts[0][1]);
    REQUIRE(forecasts[0][0] > 50 && forecasts[0][0] > 20 * forecasts[1][0] && forecasts[1][1] > 200 * forecasts[0][1]);
}

/* A platform in a window must be clear above its level, and must be blocked just below it. */
static void window_shows_the_surface(table *t, const pct_valued_move *move) {
    pct_value_player *a = &t->player;
    const pct_size bin = t->bin.rules.bin;
    const pct_rect frame = {bin.length / 4, bin.width / 5, bin.length - bin.length / 6, bin.width};
    a->window.forecast = a->survey.forecast;
    REQUIRE(pct_survey_window(&a->window, &a->survey, frame));
    for (const pct_platform *p = a->window.platforms.at; p < a->window.platforms.at + a->window.platforms.count; p++) {
        const pct_rect r = {p->rect.x0 + frame.x0, p->rect.y0 + frame.y0, p->rect.x1 + frame.x0, p->rect.y1 + frame.y0};
        int32_t highest = 0;
        for (const pct_packed_box *box = t->bin.stack.boxes.at; box < t->bin.stack.boxes.at + t->bin.stack.boxes.count;
             box++)
            if (pct_overlap(pct_inflated(box->place.rect, t->bin.rules.gap), r))
                highest = PCT_MAX(highest, box->place.top);
        REQUIRE(pct_contains(frame, r) && highest == p->z);
    }
}

static void a_window_has_the_platforms_of_its_part_of_the_bin(void **state) {
    at_every_move(window_shows_the_surface);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(cutting_platforms_gives_those_of_the_bin_with_the_box_in_it),
                                       cmocka_unit_test(a_trace_is_the_same_however_late_it_is_made),
                                       cmocka_unit_test(the_bearing_foresees_what_the_exact_statics_say),
                                       cmocka_unit_test(a_window_has_the_platforms_of_its_part_of_the_bin),
                                       cmocka_unit_test(every_input_is_finite_and_of_modest_size)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

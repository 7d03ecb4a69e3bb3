/* The afterstate value takes short cuts, which must agree with the long way round. */
#include "actor/policy/models.h"
#include "actor/policy/value/value_player.h"
#include "actor/search/play.h"
#include "tests/testing.h"

enum { EPISODES = 12 };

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
    pct_copy_string(problem.boxes, sizeof problem.boxes, "varied");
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

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(cutting_platforms_gives_those_of_the_bin_with_the_box_in_it),
                                       cmocka_unit_test(a_trace_is_the_same_however_late_it_is_made),
                                       cmocka_unit_test(every_input_is_finite_and_of_modest_size)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Every kind of player keeps the contract of pct_rank_moves. */
#include "actor/policy/models.h"
#include "actor/search/play.h"
#include "tests/testing.h"

enum { BUFFER = 3, MOST = 2, EPISODES = 3 };

static void check_moves(const pct_ranked_moves *moves, const pct_game *game) {
    int listed[BUFFER] = {0};
    for (const pct_ranked_move *m = moves->at; m < moves->at + moves->count; m++) {
        pct_verdict verdict;
        const pct_item *item = &game->sight[m->move.item];
        REQUIRE(pct_bin_judge(&verdict, game->bin, item, m->move.place) && verdict.fault == PCT_FEASIBLE);
        REQUIRE(pct_volume(pct_size_of(m->move.place)) == pct_volume(item->size));
        REQUIRE(++listed[m->move.item] <= MOST && (m == moves->at || m->worth <= m[-1].worth));
        REQUIRE(fabsf(m->worth - m->gain - m->value) < 0.05F && m->worth < 1.5F);
    }
}

static void play_with(const pct_policy *policy) {
    const pct_problem problem = pct_benchmark(1, false);
    pct_source source;
    pct_box_stream stream = {0};
    pct_bin bin = {0};
    pct_ranked_moves moves = {0};
    pct_player player = {.policy = policy};
    REQUIRE(pct_source_of(&source, &problem, NULL, &(pct_error){0}));
    for (int episode = 0; episode < EPISODES; episode++) {
        REQUIRE(pct_box_stream_start(&stream, &source, (pct_rng){episode}) && pct_bin_reset(&bin, &stream.rules));
        pct_game game = {.bin = &bin, .any_of_them = true};
        do {
            pct_supply_game(&game, &(pct_supply){.stream = &stream, .visible = BUFFER}, &bin.rules);
            REQUIRE(pct_rank_moves(&moves, &player, &bin, &game.seen, game.sight, BUFFER, MOST));
            check_moves(&moves, &game);
        } while (moves.count > 0 && pct_game_play(&game, moves.at->move));
        assert_true(pct_bin_utilization(&bin) > 0.3);
    }
    pct_player_free(&player);
    pct_bin_free(&bin);
    PCT_FREE(moves);
    PCT_FREE(stream.types);
}

static void named_players_rank_feasible_moves(void **state) {
    static const char *const names[] = {"discrete-1", "general", "greedy", "dbl", "random"};
    const pct_problem problem = pct_benchmark(1, false);
    for (int i = 0; i < PCT_COUNT(names); i++) {
        pct_chosen_policy chosen = {0};
        REQUIRE(pct_choose_policy(&chosen, NULL, names[i], &problem, &(pct_notes){0}, &(pct_error){0}));
        play_with(&chosen.policy);
        pct_chosen_policy_free(&chosen);
    }
}

static void a_pointer_ranks_feasible_moves(void **state) {
    const pct_recipe recipe = pct_recipe_defaults();
    pct_policy policy;
    pct_floats weights = {0};
    REQUIRE(pct_policy_of(&policy, &recipe, &(pct_error){0}) && PCT_RESIZE(weights, policy.network.parameter_count));
    pct_network_initialize(weights.at, &policy.network, 1);
    policy.weights = weights.at;
    play_with(&policy);
    PCT_FREE(weights);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(named_players_rank_feasible_moves),
                                       cmocka_unit_test(a_pointer_ranks_feasible_moves)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

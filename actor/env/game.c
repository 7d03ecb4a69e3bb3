#include "actor/env/game.h"

void pct_game_show(pct_game *game, const pct_item *item, int number) {
    game->sight[game->count] = *item;
    game->numbers[game->count++] = number;
    pct_history_add(&game->seen, item);
}

void pct_game_drop(pct_game *game, int item) {
    const size_t later = --game->count - item;
    memmove(game->sight + item, game->sight + item + 1, later * sizeof *game->sight);
    memmove(game->numbers + item, game->numbers + item + 1, later * sizeof *game->numbers);
}

bool pct_game_play(pct_game *game, pct_move move) {
    PCT_TRY(pct_bin_add(game->bin, &game->sight[move.item], move.place));
    pct_history_add(&game->placed, &game->sight[move.item]);
    pct_game_drop(game, move.item);
    return true;
}

#include "actor/search/play.h"

#include "actor/env/admit.h"

void pct_supply_game(pct_game *game, pct_supply *supply, const pct_rules *rules) {
    for (; game->count < supply->visible &&
           (supply->items ? supply->next < supply->count : !pct_box_stream_is_spent(supply->stream));
         supply->next++) {
        const pct_item item = supply->items ? supply->items[supply->next] : pct_box_stream_draw(supply->stream);
        if (!supply->items || !pct_why_hopeless(&item, rules))
            pct_game_show(game, &item, supply->next);
    }
}

bool pct_play(pct_game *game, pct_ints *arrivals, pct_search *search, const pct_search_settings *settings,
              pct_supply supply) {
    arrivals->count = 0;
    for (int diverted = 0;;) {
        pct_move move = {.item = -1};
        pct_supply_game(game, &supply, &game->bin->rules);
        PCT_TRY(game->count == 0 || pct_decide(&move, search, game, settings));
        diverted = move.item < 0 ? diverted + 1 : 0;
        if (game->count == 0 || diverted > supply.divert)
            return true;
        if (diverted)
            pct_game_drop(game, 0);
        else
            PCT_TRY(PCT_PUSH(*arrivals, game->numbers[move.item]) && pct_game_play(game, move));
    }
}

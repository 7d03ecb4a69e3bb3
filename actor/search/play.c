#include "actor/search/play.h"

bool pct_play(pct_bin *bin, pct_ints *arrivals, pct_search *search, pct_sight sight, pct_supply supply) {
    pct_item items[PCT_MOST_VISIBLE];
    int numbers[PCT_MOST_VISIBLE];
    pct_history history = {0};
    pct_view view = {bin, items, 0, sight.any_of_them, &history, sight.effort};
    arrivals->count = 0;
    for (int drawn = 0;;) {
        for (; view.count < sight.visible && (!supply.items || drawn < supply.count); view.count++, drawn++) {
            items[view.count] = supply.items ? supply.items[drawn] : pct_box_stream_draw(supply.stream);
            numbers[view.count] = drawn;
            pct_history_add(&history, &items[view.count]);
        }
        pct_move move = {.item = -1};
        PCT_TRY(view.count == 0 || pct_search_move(&move, search, &view));
        if (move.item < 0)
            return true;
        PCT_TRY(pct_bin_add(bin, &items[move.item], move.place) && PCT_PUSH(*arrivals, numbers[move.item]));
        view.count--;
        for (int i = move.item; i < view.count; i++) {
            items[i] = items[i + 1];
            numbers[i] = numbers[i + 1];
        }
    }
}

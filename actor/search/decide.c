#include "actor/search/decide.h"

#include "actor/search/futures.h"
#include "actor/search/preview.h"
#include <stdio.h>

const pct_search_settings pct_settings_to_benchmark = {.effort = -1, .buffer_effort = 2};

const pct_search_settings pct_settings_to_pack = {.effort = -1, .pattern = true, .canonical = true};

int pct_effort_of(const pct_search_settings *settings, int visible, bool any_of_them) {
    const int preview_effort = 4;
    if (settings->effort >= 0)
        return settings->effort;
    return visible == 1 ? 0 : any_of_them ? settings->buffer_effort : preview_effort;
}

pct_field_value pct_player_name(const char *name, bool used_pattern) {
    pct_field_value text;
    snprintf(text.text, sizeof text.text, "%.150s%s", name,
             used_pattern ? ", with a regular pattern for equal boxes" : "");
    return text;
}

static void make_canonical(pct_game *canonical, const pct_game *game) {
    *canonical = (pct_game){game->bin, game->any_of_them, .seen = game->placed, .placed = game->placed};
    for (int i = 0; i < game->count; i++) {
        const pct_item item = pct_canonical_item(&game->sight[i]);
        pct_game_show(canonical, &item, game->numbers[i]);
    }
}

static int width_for(double seconds, int boxes) {
    const double seconds_for_each_line_and_box = 2e-4;
    return (int)fmin(1 + seconds / (seconds_for_each_line_and_box * boxes), PCT_MOST_EFFORT);
}

static bool ask_player(pct_move *move, pct_search *search, const pct_game *game, pct_search_settings settings) {
    settings.effort = pct_effort_of(&settings, game->count, game->any_of_them);
    const bool searches = settings.effort > 0 || settings.think > 0;
    const int choices = game->any_of_them ? game->count : 1;
    PCT_TRY(
        pct_rank_moves(&search->moves, &search->player, game->bin, &game->seen, game->sight, choices, PCT_USUAL_MOVES));
    if (search->moves.count == 0)
        return true;

    *move = search->moves.at->move;
    if (!searches)
        return true;
    if (choices == game->count)
        return pct_look_ahead(move, search, game, &settings);
    return pct_preview_move(move, search, game,
                            settings.think > 0 ? width_for(settings.think, game->count) : settings.effort);
}

bool pct_decide(pct_move *move, pct_search *search, const pct_game *game, const pct_search_settings *settings) {
    *move = (pct_move){.item = -1};
    pct_game canonical;
    if (settings->canonical) {
        make_canonical(&canonical, game);
        game = &canonical;
    }
    if (settings->pattern && !game->bin->rules.objective) /* A pattern knows nothing of objectives. */
        PCT_TRY(pct_follow_pattern(move, &search->pattern, game));
    search->used_pattern |= move->item >= 0;
    return move->item >= 0 || ask_player(move, search, game, *settings);
}

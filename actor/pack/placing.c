#include "actor/pack/placing.h"

#include "actor/search/play.h"

const char pct_diverted_reason[] = "diverted";

static bool may_open_bin(const pct_packer *p) {
    return p->config.max_bins == 0 || p->ledger.bins.count < p->config.max_bins;
}

/* This gives the open bin that must make way for a new one, or -1. */
static int bin_to_close(const pct_packer *p) {
    const pct_ledger *ledger = &p->ledger;
    int fullest = -1;
    for (int i = 0; ledger->open.count >= p->config.open_bins && i < ledger->open.count; i++)
        if (fullest < 0 || ledger->bins.at[ledger->open.at[i]].bin->volume > ledger->bins.at[fullest].bin->volume)
            fullest = ledger->open.at[i];
    return fullest;
}

bool pct_commit(pct_packer *p, int bin, int type, const pct_box *box, const pct_item *item, pct_cuboid place) {
    const pct_entry entry = {.item = *item, .weighed = p->admitted_with_weights, .place = place};
    const int closes = bin == p->ledger.bins.count ? bin_to_close(p) : -1;
    return pct_packer_change(p,
                             &(pct_change){PCT_CHANGE_PLACE, bin, closes, box->id ? box->id : "", entry, .type = type});
}

bool pct_place_next(pct_packer *p, int *taken, const pct_box *boxes, pct_game *game) {
    const pct_ledger *ledger = &p->ledger;
    pct_search_settings settings = pct_settings_to_pack;
    settings.pattern = !p->chosen.policy.baseline;
    settings.effort = p->config.effort;
    settings.think = p->config.think;
    settings.threads = p->config.threads;
    game->placed = ledger->history;
    *taken = -1;
    for (int i = 0; i < ledger->open.count + may_open_bin(p); i++) {
        const int bin = i < ledger->open.count ? ledger->open.at[i] : ledger->bins.count;
        pct_move move;

        if (bin == ledger->bins.count && bin_to_close(p) >= 0 && p->diverted < p->config.divert) {
            *taken = PCT_TURNED_AWAY;
            p->diverted++;
            return true;
        }
        game->bin = i < ledger->open.count ? ledger->bins.at[bin].bin : &p->empty;
        p->search.player.seed = bin - p->first_bin;
        PCT_TRY(pct_decide(&move, &p->search, game, &settings));
        *taken = move.item;
        p->diverted = *taken >= 0 ? 0 : p->diverted;
        if (*taken >= 0)
            return pct_commit(p, bin, 0, &boxes[game->numbers[*taken]], &game->sight[*taken], move.place);
    }
    return true;
}

static void describe_last(const pct_packer *p, pct_placement *placement, int index) {
    const pct_past_change *last = &PCT_LAST(p->ledger.past);
    pct_packer_describe(p, placement, last->bin, last->step);
    placement->index = index;
}

pct_placement pct_left_out(const pct_packer *p, const pct_box *box, const pct_item *item, int index) {
    const char *reason = pct_why_hopeless(item, &p->ledger.rules);
    return (pct_placement){.id = box->id ? box->id : "",
                           .index = index,
                           .reason = reason ? reason : "no room in the bins allowed",
                           .size = {box->size[0], box->size[1], box->size[2]},
                           .turn = "",
                           .weight = item->weight,
                           .max_load = item->max_load,
                           .stop = item->stop,
                           .max_layers = item->max_layers};
}

bool pct_is_safe(pct_packer *p) {
    for (int i = 0; i < p->ledger.open.count; i++) {
        const pct_text *fault = &p->ledger.bins.at[p->ledger.open.at[i]].fault;
        if (fault->count)
            return PCT_REFUSE(
                &p->error,
                "bin %d is not safe: %s. Mend it and report the drift or look again, or undo, or close the bin",
                p->ledger.open.at[i] + 1, fault->at);
    }
    return true;
}

bool pct_check_sight(pct_packer *p, int visible, pct_freedom freedom) {
    if (p->ledger.types.count > 0)
        return PCT_REFUSE(&p->error, "a choice of bins needs boxes that may go in any order");
    PCT_TRY(pct_check_sites(p));
    return (visible >= 1 && visible <= PCT_MOST_VISIBLE && (freedom == PCT_PREVIEW || freedom == PCT_BUFFER)) ||
           PCT_REFUSE(&p->error, "a preview or a buffer must have from 1 to %d boxes", PCT_MOST_VISIBLE);
}

pct_status pct_place(pct_packer *p, pct_placement *placement, const pct_box *boxes, int count, pct_freedom freedom) {
    pct_item items[PCT_MOST_VISIBLE];
    if (!pct_packer_begin(p) ||
        !(p->problem.max_offset == 0 ||
          PCT_REFUSE(&p->error, "max_offset is for a whole plan, and cannot be kept box by box")) ||
        !pct_check_sight(p, count, freedom) || !pct_packer_admit(p, items, boxes, count))
        return pct_packer_failure(p);
    if (!pct_is_safe(p))
        return PCT_UNSAFE;
    pct_game game = {.any_of_them = freedom == PCT_BUFFER};
    if (game.any_of_them || !pct_why_hopeless(items, &p->ledger.rules))
        pct_supply_game(&game, &(pct_supply){items, count, .visible = count}, &p->ledger.rules);
    int taken = -1;
    if (game.count > 0 && !pct_place_next(p, &taken, boxes, &game))
        return pct_packer_failure(p);
    if (taken >= 0) {
        describe_last(p, placement, game.numbers[taken]);
        return PCT_OK;
    }
    *placement = pct_left_out(p, boxes, items, 0);
    if (taken == PCT_TURNED_AWAY) {
        placement->reason = pct_diverted_reason;
        pct_error_set(&p->error, PCT_CAUSE_INPUT,
                      "the box is diverted, since it fits no open bin (%d of at most %d in a row)", p->diverted,
                      p->config.divert);
        return PCT_DIVERTED;
    }
    pct_error_set(&p->error, PCT_CAUSE_INPUT, "the box is left out: %s", placement->reason);
    return PCT_LEFT_OUT;
}

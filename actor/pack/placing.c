#include "actor/pack/placing.h"

#include "actor/env/sources.h"
#include "actor/search/pattern.h"

static const char too_large[] = "too large for the bin", too_heavy[] = "heavier than the bin's weight limit",
                  no_room[] = "no room in the bins allowed";

pct_item pct_canonical_item(const pct_entry *entry) {
    pct_item item = entry->item;
    item.size = pct_canonical_size(&item);
    return item;
}

const char *pct_why_hopeless(const pct_packer *p, const pct_entry *entry) {
    return !pct_fits_empty_bin(&entry->item, &p->ledger.rules) ? too_large
           : !pct_bin_bears(&p->empty, entry->item.weight)     ? too_heavy
                                                               : NULL;
}

bool pct_may_open_bin(const pct_packer *p) {
    return p->config.max_bins == 0 || p->ledger.bins.count < p->config.max_bins;
}

/* The open bin that must make way for a new one, or -1. */
static int bin_to_close(const pct_packer *p) {
    const pct_ledger *ledger = &p->ledger;
    int fullest = -1;
    for (int i = 0; ledger->open.count >= p->config.open_bins && i < ledger->open.count; i++)
        if (fullest < 0 || ledger->bins.at[ledger->open.at[i]].bin->volume > ledger->bins.at[fullest].bin->volume)
            fullest = ledger->open.at[i];
    return fullest;
}

pct_bin *pct_bin_numbered(pct_packer *p, int bin) {
    return bin < p->ledger.bins.count ? p->ledger.bins.at[bin].bin : &p->empty;
}

bool pct_commit(pct_packer *p, int bin, const pct_box *box, pct_entry entry, pct_cuboid place) {
    entry.place = place;
    const int closes = bin == p->ledger.bins.count ? bin_to_close(p) : -1;
    return pct_packer_change(p, &(pct_change){PCT_CHANGE_PLACE, bin, closes, box->id ? box->id : "", entry});
}

/* While a bin and all that is in sight hold boxes of one size, they are stacked in the best regular pattern. */
static bool follow_pattern(pct_move *move, const pct_view *view) {
    const pct_item *item = view->items;
    const pct_stack *stack = &view->bin->stack;
    for (int i = 1; i < view->count; i++)
        if (!pct_same_size(view->items[i].size, item->size) || view->items[i].orientations != item->orientations)
            return true;
    if (stack->boxes.count > 0 && pct_volume(pct_size_of(PCT_LAST(stack->boxes).place)) != pct_volume(item->size))
        return true;
    const pct_pattern pattern = pct_best_pattern(&view->bin->rules, item, INT64_MAX);
    if (stack->boxes.count >= pattern.capacity)
        return true;
    for (int i = stack->boxes.count - 1; i >= 0; i--) {
        const pct_cuboid place = pct_pattern_place(&pattern, i);
        if (memcmp(&place, &stack->boxes.at[i].place, sizeof place) != 0)
            return true;
    }
    const pct_cuboid next = pct_pattern_place(&pattern, stack->boxes.count);
    pct_verdict verdict;
    PCT_TRY(pct_bin_judge(&verdict, view->bin, item, next));
    if (verdict.fault == PCT_FEASIBLE)
        *move = (pct_move){0, next};
    return true;
}

bool pct_place_next(pct_packer *p, int *taken, const pct_box *boxes, const pct_entry *entries, const pct_in_sight *s,
                    bool any) {
    const pct_ledger *ledger = &p->ledger;
    pct_item items[PCT_MOST_VISIBLE];
    pct_history history = ledger->history;
    for (int i = 0; i < s->count; i++) {
        items[i] = pct_canonical_item(&entries[s->at[i]]);
        pct_history_add(&history, &items[i]);
    }
    const int effort = p->config.effort < 0 ? pct_default_effort(s->count) : p->config.effort;
    *taken = -1;
    for (int i = 0; i < ledger->open.count + pct_may_open_bin(p); i++) {
        const int bin = i < ledger->open.count ? ledger->open.at[i] : ledger->bins.count;
        const pct_view view = {pct_bin_numbered(p, bin), items, s->count, any, &history, effort};
        p->search.seed = bin;
        pct_move move = {.item = -1};
        PCT_TRY(!pct_may_follow_pattern(&p->chosen.policy, view.bin) || follow_pattern(&move, &view));
        PCT_TRY(move.item >= 0 || pct_search_move(&move, &p->search, &view));
        if (move.item >= 0) {
            *taken = move.item;
            return pct_commit(p, bin, &boxes[s->at[move.item]], entries[s->at[move.item]], move.place);
        }
    }
    return true;
}

static void describe_last(const pct_packer *p, pct_placement *placement, int index) {
    const pct_past_change *last = &PCT_LAST(p->ledger.past);
    pct_packer_describe(p, placement, last->bin, last->step);
    placement->index = index;
}

pct_placement pct_left_out(const pct_packer *p, const pct_box *box, const pct_entry *entry, int index) {
    const char *reason = pct_why_hopeless(p, entry);
    return (pct_placement){.id = box->id ? box->id : "",
                           .index = index,
                           .reason = reason ? reason : no_room,
                           .size = {box->size[0], box->size[1], box->size[2]},
                           .turn = "",
                           .weight = entry->item.weight,
                           .max_load = entry->item.max_load};
}

bool pct_is_safe(pct_packer *p) {
    for (int i = 0; i < p->ledger.open.count; i++) {
        const pct_text *fault = &p->ledger.bins.at[p->ledger.open.at[i]].fault;
        if (fault->count)
            return PCT_REFUSE(&p->error,
                              "bin %d is not safe: %s. Mend it and report the drift, or undo, or close the bin",
                              p->ledger.open.at[i] + 1, fault->at);
    }
    return true;
}

bool pct_check_sight(pct_packer *p, int visible, pct_freedom freedom) {
    return (visible >= 1 && visible <= PCT_MOST_VISIBLE && (freedom == PCT_PREVIEW || freedom == PCT_BUFFER)) ||
           PCT_REFUSE(&p->error, "a preview or a buffer must have from 1 to %d boxes", PCT_MOST_VISIBLE);
}

pct_status pct_place(pct_packer *p, pct_placement *placement, const pct_box *boxes, int count, pct_freedom freedom) {
    pct_entry entries[PCT_MOST_VISIBLE];
    if (!pct_packer_begin(p) || !pct_check_sight(p, count, freedom) || !pct_packer_admit(p, entries, boxes, count))
        return pct_packer_failure(p);
    if (!pct_is_safe(p))
        return PCT_UNSAFE;
    pct_in_sight s = {0};
    for (int i = 0; i < count && (freedom == PCT_BUFFER || !pct_why_hopeless(p, entries)); i++)
        if (!pct_why_hopeless(p, &entries[i]))
            s.at[s.count++] = i;
    int taken = -1;
    if (s.count > 0 && !pct_place_next(p, &taken, boxes, entries, &s, freedom == PCT_BUFFER))
        return pct_packer_failure(p);
    if (taken >= 0) {
        describe_last(p, placement, s.at[taken]);
        return PCT_OK;
    }
    *placement = pct_left_out(p, boxes, entries, 0);
    pct_error_set(&p->error, PCT_CAUSE_INPUT, "the box is left out: %s", placement->reason);
    return PCT_LEFT_OUT;
}

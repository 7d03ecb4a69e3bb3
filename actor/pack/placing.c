/* Decides which box goes where, over several bins. */
#include "actor/pack/packer.h"

#include "actor/env/sources.h"
#include "actor/policy/pattern.h"
#include "actor/policy/planner.h"

static const char too_large[] = "too large for the bin", too_heavy[] = "heavier than the bin's weight limit",
                  no_room[] = "no room in the bins allowed";

/* The policy never sees which way round a box was written, so that cannot change a plan. */
static pct_item canonical(const pct_entry *entry) {
    pct_item item = entry->item;
    item.size = pct_canonical_size(&item);
    return item;
}

/* Why no bin could take the box, or NULL. */
static const char *hopeless(const pct_packer *p, const pct_entry *entry) {
    return !pct_fits_empty_bin(&entry->item, &p->ledger.rules) ? too_large
           : !pct_bin_bears(&p->empty, entry->item.weight)     ? too_heavy
                                                               : NULL;
}

static bool may_open_bin(const pct_packer *p) {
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

static pct_bin *bin_numbered(pct_packer *p, int bin) {
    return bin < p->ledger.bins.count ? p->ledger.bins.at[bin].bin : &p->empty;
}

static bool commit(pct_packer *p, int bin, const pct_box *box, pct_entry entry, pct_cuboid place) {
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
    for (int i = stack->boxes.count; i >= 0; i--) {
        if (i >= pattern.capacity)
            return true;
        const pct_cuboid place = pct_pattern_place(&pattern, i);
        if (i < stack->boxes.count && memcmp(&place, &stack->boxes.at[i].place, sizeof place) != 0)
            return true;
    }
    const pct_cuboid next = pct_pattern_place(&pattern, stack->boxes.count);
    pct_verdict verdict;
    PCT_TRY(pct_bin_judge(&verdict, view->bin, item, next));
    if (verdict.fault == PCT_FEASIBLE)
        *move = (pct_move){0, next};
    return true;
}

/* Boxes in sight, by their places in the caller's list. None is hopeless. */
typedef struct {
    int at[PCT_MOST_VISIBLE];
    int count;
} sight;

/* Tries the open bins, oldest first, and then a new one. *taken is a place in the sight, or -1. */
static bool place_next(pct_packer *p, int *taken, const pct_box *boxes, const pct_entry *entries, const sight *s,
                       bool any) {
    const pct_ledger *ledger = &p->ledger;
    pct_item items[PCT_MOST_VISIBLE];
    pct_history history = ledger->history;
    for (int i = 0; i < s->count; i++) {
        items[i] = canonical(&entries[s->at[i]]);
        pct_history_add(&history, &items[i]);
    }
    const int effort = p->config.effort < 0 ? pct_default_effort(s->count) : p->config.effort;
    *taken = -1;
    for (int i = 0; i < ledger->open.count + may_open_bin(p); i++) {
        const int bin = i < ledger->open.count ? ledger->open.at[i] : ledger->bins.count;
        const pct_view view = {bin_numbered(p, bin), items, s->count, any, &history, effort};
        p->search.seed = bin;
        pct_move move = {.item = -1};
        PCT_TRY(!pct_may_follow_pattern(&p->chosen.policy, view.bin) || follow_pattern(&move, &view));
        PCT_TRY(move.item >= 0 || pct_search_move(&move, &p->search, &view));
        if (move.item >= 0) {
            *taken = move.item;
            return commit(p, bin, &boxes[s->at[move.item]], entries[s->at[move.item]], move.place);
        }
    }
    return true;
}

static void describe_last(const pct_packer *p, pct_placement *placement, int index) {
    const pct_past_change *last = &PCT_LAST(p->ledger.past);
    pct_packer_describe(p, placement, last->bin, last->step);
    placement->index = index;
}

static pct_placement left_out(const pct_packer *p, const pct_box *box, const pct_entry *entry, int index) {
    const char *reason = hopeless(p, entry);
    return (pct_placement){.id = box->id ? box->id : "",
                           .index = index,
                           .reason = reason ? reason : no_room,
                           .size = {box->size[0], box->size[1], box->size[2]},
                           .turn = "",
                           .weight = entry->item.weight,
                           .max_load = entry->item.max_load};
}

static bool is_safe(pct_packer *p) {
    for (int i = 0; i < p->ledger.open.count; i++) {
        const pct_text *fault = &p->ledger.bins.at[p->ledger.open.at[i]].fault;
        if (fault->count)
            return PCT_REFUSE(&p->error,
                              "bin %d is not safe: %s. Mend it and report the drift, or undo, or close the bin",
                              p->ledger.open.at[i] + 1, fault->at);
    }
    return true;
}

static bool check_sight(pct_packer *p, int visible, pct_freedom freedom) {
    return (visible >= 1 && visible <= PCT_MOST_VISIBLE && (freedom == PCT_PREVIEW || freedom == PCT_BUFFER)) ||
           PCT_REFUSE(&p->error, "a preview or a buffer must have from 1 to %d boxes", PCT_MOST_VISIBLE);
}

pct_status pct_place(pct_packer *p, pct_placement *placement, const pct_box *boxes, int count, pct_freedom freedom) {
    pct_entry entries[PCT_MOST_VISIBLE];
    if (!pct_packer_begin(p) || !check_sight(p, count, freedom) || !pct_packer_admit(p, entries, boxes, count))
        return pct_packer_failure(p);
    if (!is_safe(p))
        return PCT_UNSAFE;
    sight s = {0};
    for (int i = 0; i < count && (freedom == PCT_BUFFER || !hopeless(p, entries)); i++)
        if (!hopeless(p, &entries[i]))
            s.at[s.count++] = i;
    int taken = -1;
    if (s.count > 0 && !place_next(p, &taken, boxes, entries, &s, freedom == PCT_BUFFER))
        return pct_packer_failure(p);
    if (taken >= 0) {
        describe_last(p, placement, s.at[taken]);
        return PCT_OK;
    }
    *placement = left_out(p, boxes, entries, 0);
    pct_error_set(&p->error, PCT_CAUSE_INPUT, "the box is left out: %s", placement->reason);
    return PCT_LEFT_OUT;
}

/* One call of pct_pack. */
typedef struct {
    pct_packer *packer;
    const pct_box *boxes;
    int count;
    PCT_ARRAY(pct_entry) entries;
    pct_ints placed; /* Boxes, in the order of the changes that placed them. */
} job;

static bool note_placed(job *j, int box) {
    if (j->packer->on_progress)
        j->packer->on_progress(j->placed.count + 1, j->count);
    return PCT_PUSH(j->placed, box);
}

static bool pack_in_order(job *j, int visible, bool any) {
    sight s = {0};
    for (int next = 0;;) {
        for (; s.count < visible && next < j->count; next++)
            if (!hopeless(j->packer, &j->entries.at[next]))
                s.at[s.count++] = next;
        if (s.count == 0)
            return true;
        int taken;
        PCT_TRY(place_next(j->packer, &taken, j->boxes, j->entries.at, &s, any) &&
                (taken < 0 || note_placed(j, s.at[taken])));
        taken = PCT_MAX(taken, 0); /* If none has a place, the oldest is left out. */
        memmove(s.at + taken, s.at + taken + 1, (--s.count - taken) * sizeof *s.at);
    }
}

typedef struct {
    pct_item item;
    int box;
} sorted_box;

static int compare_items(const pct_item *a, const pct_item *b) {
    const double left[] = {pct_volume(a->size), a->size.height, a->size.length, a->size.width,
                           a->orientations,     a->max_load,    a->weight,      a->category};
    const double right[] = {pct_volume(b->size), b->size.height, b->size.length, b->size.width,
                            b->orientations,     b->max_load,    b->weight,      b->category};
    for (int i = 0; i < PCT_COUNT(left); i++)
        if (left[i] != right[i])
            return PCT_ORDER(right[i], left[i]);
    return 0;
}

static int largest_first(const void *left, const void *right) {
    const sorted_box *a = left, *b = right;
    const int order = compare_items(&a->item, &b->item);
    return order ? order : PCT_ORDER(a->box, b->box);
}

/* The boxes as the planner wants them, and the way back. */
typedef struct {
    PCT_ARRAY(sorted_box) sorted;
    pct_stock stock;
    pct_ints next; /* For each line of the stock, its next box in `sorted`. */
    pct_moves moves;
    double volume;
} inventory;

static bool take_inventory(inventory *v, const job *j) {
    for (int i = 0; i < j->count; i++)
        PCT_TRY(hopeless(j->packer, &j->entries.at[i]) ||
                PCT_PUSH(v->sorted, (sorted_box){canonical(&j->entries.at[i]), i}));
    PCT_SORT(v->sorted, largest_first);
    for (int i = 0; i < v->sorted.count; i++) {
        const pct_item *item = &v->sorted.at[i].item;
        if (i == 0 || compare_items(item, &PCT_LAST(v->stock).item) != 0)
            PCT_TRY(PCT_PUSH(v->stock, (pct_stock_line){*item, 0}) && PCT_PUSH(v->next, i));
        PCT_LAST(v->stock).left++;
        v->volume += pct_volume(item->size);
    }
    return true;
}

static void drop_empty_lines(inventory *v) {
    int kept = 0;
    for (int i = 0; i < v->stock.count; i++)
        if (v->stock.at[i].left > 0) {
            v->next.at[kept] = v->next.at[i];
            v->stock.at[kept++] = v->stock.at[i];
        }
    v->stock.count = v->next.count = kept;
}

/* Each step of effort buys a fixed amount of search, shared between the bins; a very long order gets more. */
static int64_t looks_for_each_bin(const job *j, const inventory *v) {
    const int effort = j->packer->config.effort < 0 ? pct_default_effort(j->count) : j->packer->config.effort;
    const double bins = fmax(v->volume / pct_volume(j->packer->ledger.rules.bin) / 0.8, 1);
    return (int64_t)(effort * fmax(fmin(4500, 120.0 * j->count), 2.0 * j->count) / bins);
}

static bool pack_in_any_order(job *j, inventory *v) {
    pct_packer *p = j->packer;
    PCT_TRY(take_inventory(v, j));
    const int64_t looks = looks_for_each_bin(j, v);
    for (int bin = 0; v->stock.count > 0 && (bin < p->ledger.bins.count || may_open_bin(p)); bin++) {
        if (!bin_numbered(p, bin))
            continue;
        PCT_TRY(pct_plan_bin(&v->moves, &v->stock, &p->search, bin_numbered(p, bin), looks));
        for (const pct_move *move = v->moves.at; move < v->moves.at + v->moves.count; move++) {
            const int box = v->sorted.at[v->next.at[move->item]++].box;
            PCT_TRY(commit(p, bin, &j->boxes[box], j->entries.at[box], move->place) && note_placed(j, box));
        }
        drop_empty_lines(v);
        if (bin == p->ledger.bins.count) /* Not even an empty bin took a box. */
            break;
    }
    return true;
}

static bool list_placements(pct_placement *placements, const job *j) {
    const pct_packer *p = j->packer;
    const pct_past_change *changes = p->ledger.past.at + p->ledger.past.count - j->placed.count;
    pct_bytes is_placed = {0};
    PCT_TRY(PCT_RESIZE(is_placed, j->count));
    for (int i = 0; i < j->placed.count; i++) {
        pct_packer_describe(p, placements, changes[i].bin, changes[i].step);
        is_placed.at[(placements++)->index = j->placed.at[i]] = true;
    }
    for (int i = 0; i < j->count; i++)
        if (!is_placed.at[i])
            *placements++ = left_out(p, &j->boxes[i], &j->entries.at[i], i);
    PCT_FREE(is_placed);
    return true;
}

pct_status pct_pack(pct_packer *p, pct_placement *placements, const pct_box *boxes, int count, pct_freedom freedom,
                    int visible) {
    if (!pct_packer_begin(p) || !(freedom == PCT_ANY_ORDER || check_sight(p, visible, freedom)) ||
        !((count >= 0 && count <= PCT_MOST_BOXES) || PCT_REFUSE(&p->error, "the limit is %d boxes", PCT_MOST_BOXES)))
        return pct_packer_failure(p);
    if (!is_safe(p))
        return PCT_UNSAFE;
    job j = {p, boxes, count};
    inventory v = {0};
    const bool ok =
        PCT_RESIZE(j.entries, count) && pct_packer_admit(p, j.entries.at, boxes, count) &&
        (freedom == PCT_ANY_ORDER ? pack_in_any_order(&j, &v) : pack_in_order(&j, visible, freedom == PCT_BUFFER)) &&
        list_placements(placements, &j);
    const int missing = count - j.placed.count;
    PCT_FREE(j.entries);
    PCT_FREE(j.placed);
    PCT_FREE(v.sorted);
    PCT_FREE(v.stock);
    PCT_FREE(v.next);
    PCT_FREE(v.moves);
    if (ok && missing > 0)
        pct_error_set(&p->error, PCT_CAUSE_INPUT, "%d of %d boxes were left out", missing, count);
    return !ok ? pct_packer_failure(p) : missing > 0 ? PCT_LEFT_OUT : PCT_OK;
}

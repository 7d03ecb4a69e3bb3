/* Packs a whole list of boxes: as they come, or in any order. */
#include "actor/pack/placing.h"

#include "actor/planner/planner.h"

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
    pct_in_sight s = {0};
    for (int next = 0;;) {
        for (; s.count < visible && next < j->count; next++)
            if (!pct_why_hopeless(j->packer, &j->entries.at[next]))
                s.at[s.count++] = next;
        if (s.count == 0)
            return true;
        int taken;
        PCT_TRY(pct_place_next(j->packer, &taken, j->boxes, j->entries.at, &s, any) &&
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
        PCT_TRY(pct_why_hopeless(j->packer, &j->entries.at[i]) ||
                PCT_PUSH(v->sorted, (sorted_box){pct_canonical_item(&j->entries.at[i]), i}));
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
static int64_t evaluations_for_each_bin(const job *j, const inventory *v) {
    const int effort = j->packer->config.effort < 0 ? pct_default_effort(j->count) : j->packer->config.effort;
    const double bins = fmax(v->volume / pct_volume(j->packer->ledger.rules.bin) / 0.8, 1);
    return (int64_t)(effort * fmax(fmin(4500, 120.0 * j->count), 2.0 * j->count) / bins);
}

static bool pack_in_any_order(job *j, inventory *v) {
    pct_packer *p = j->packer;
    PCT_TRY(take_inventory(v, j));
    const int64_t evaluations = evaluations_for_each_bin(j, v);
    for (int bin = 0; v->stock.count > 0 && (bin < p->ledger.bins.count || pct_may_open_bin(p)); bin++) {
        if (!pct_bin_numbered(p, bin))
            continue;
        PCT_TRY(pct_plan_bin(&v->moves, &v->stock, &p->search, pct_bin_numbered(p, bin), evaluations));
        for (const pct_move *move = v->moves.at; move < v->moves.at + v->moves.count; move++) {
            const int box = v->sorted.at[v->next.at[move->item]++].box;
            PCT_TRY(pct_commit(p, bin, &j->boxes[box], j->entries.at[box], move->place) && note_placed(j, box));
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
            *placements++ = pct_left_out(p, &j->boxes[i], &j->entries.at[i], i);
    PCT_FREE(is_placed);
    return true;
}

pct_status pct_pack(pct_packer *p, pct_placement *placements, const pct_box *boxes, int count, pct_freedom freedom,
                    int visible) {
    if (!pct_packer_begin(p) || !(freedom == PCT_ANY_ORDER || pct_check_sight(p, visible, freedom)) ||
        !((count >= 0 && count <= PCT_MOST_BOXES) || PCT_REFUSE(&p->error, "the limit is %d boxes", PCT_MOST_BOXES)))
        return pct_packer_failure(p);
    if (!pct_is_safe(p))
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

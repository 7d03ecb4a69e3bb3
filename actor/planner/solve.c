#include "actor/planner/solve.h"

#include "actor/env/admit.h"
#include "actor/planner/planner.h"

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

static bool take_inventory(inventory *v, const pct_instance *instance) {
    for (int i = 0; i < instance->count; i++) {
        pct_item item = instance->items[i];
        item.size = pct_canonical_size(&item);
        PCT_TRY(pct_why_hopeless(&item, &instance->empty->rules) || PCT_PUSH(v->sorted, (sorted_box){item, i}));
    }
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
static int64_t evaluations_for_each_bin(const pct_instance *instance, const inventory *v, int effort) {
    const int count = instance->count;
    const double bins = fmax(v->volume / pct_volume(instance->empty->rules.bin) / 0.8, 1);
    return (int64_t)((effort < 0 ? (count > 1 ? PCT_USUAL_EFFORT : 0) : effort) *
                     fmax(fmin(4500, 120.0 * count), 2.0 * count) / bins);
}

static bool fill_bins(pct_solution *solution, inventory *v, pct_search *search, const pct_instance *instance,
                      const pct_solve_settings *settings) {
    const int64_t evaluations = evaluations_for_each_bin(instance, v, settings->effort);
    const int begun = instance->begun.count,
              most = instance->most_bins ? PCT_MAX(instance->most_bins, begun) : INT32_MAX;
    for (int bin = 0; v->stock.count > 0 && bin < most; bin++) {
        const pct_bin *start = bin < begun ? instance->begun.at[bin] : instance->empty;
        if (!start)
            continue;
        PCT_TRY(pct_plan_bin(&v->moves, &v->stock, search, start, evaluations));
        for (const pct_move *move = v->moves.at; move < v->moves.at + v->moves.count; move++) {
            const int item = v->sorted.at[v->next.at[move->item]++].box;
            PCT_TRY(PCT_PUSH(*solution, (pct_assignment){item, bin, move->place}));
        }
        drop_empty_lines(v);
        if (settings->on_progress)
            settings->on_progress(solution->count, instance->count);
        if (bin >= begun && v->moves.count == 0) /* Not even an empty bin took a box. */
            break;
    }
    return true;
}

bool pct_solve(pct_solution *solution, pct_search *search, const pct_instance *instance,
               const pct_solve_settings *settings) {
    inventory v = {0};
    solution->count = 0;
    const bool ok = take_inventory(&v, instance) && fill_bins(solution, &v, search, instance, settings);
    PCT_FREE(v.sorted);
    PCT_FREE(v.stock);
    PCT_FREE(v.next);
    PCT_FREE(v.moves);
    return ok;
}

#include "actor/planner/solve.h"

#include "actor/env/admit.h"
#include "actor/planner/bins.h"
#include "actor/planner/loading.h"
#include <math.h>

/* An order of more kinds than this is planned in parts, each a fair sample of it. */
enum { USUAL_EFFORT = 4, KINDS_IN_A_PART = 2000, BINS_IN_A_PART = 6, WORK_FOR_EFFORT = 250000000 };

typedef struct {
    pct_item item;
    int box;
} sorted_box;

typedef PCT_ARRAY(sorted_box) sorted_boxes;

static int compare_items(const pct_item *a, const pct_item *b) {
    const double left[] = {pct_volume(a->size), a->size.height, a->size.length, a->size.width, a->orientations,
                           a->max_load,         a->weight,      a->category,    a->stop,       a->crosswise,
                           a->max_layers};
    const double right[] = {pct_volume(b->size), b->size.height, b->size.length, b->size.width, b->orientations,
                            b->max_load,         b->weight,      b->category,    b->stop,       b->crosswise,
                            b->max_layers};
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

typedef struct {
    pct_instance rest; /* It has the bins that are left. Its lists are our own. */
    pct_solution *solution;
    const pct_solve_settings *settings;
    int64_t work;
    pct_bin_planner planner;
    sorted_boxes all, part;
    pct_stock stock;
    pct_ints next; /* Each line of the stock has its next box in `part` here. */
    pct_shipment shipment;
} solver;

static bool take_stock(solver *s) {
    s->stock.count = s->next.count = 0;
    PCT_SORT(s->part, largest_first);
    for (int i = 0; i < s->part.count; i++) {
        const pct_item *item = &s->part.at[i].item;
        if (i == 0 || compare_items(item, &PCT_LAST(s->stock).item) != 0)
            PCT_TRY(PCT_PUSH(s->stock, (pct_stock_line){*item, 0}) && PCT_PUSH(s->next, i));
        PCT_LAST(s->stock).left++;
    }
    return true;
}

/* This gives the shift that makes opposite margins equal. */
static pct_rect centring(const pct_move *boxes, int count, const pct_rules *rules) {
    pct_rect load = boxes->place.rect;
    for (const pct_move *box = boxes; box < boxes + count; box++) {
        const pct_rect r = box->place.rect;
        load =
            (pct_rect){PCT_MIN(load.x0, r.x0), PCT_MIN(load.y0, r.y0), PCT_MAX(load.x1, r.x1), PCT_MAX(load.y1, r.y1)};
    }
    const int32_t x = (rules->bin.length - load.x0 - load.x1) / 2, y = (rules->bin.width - load.y0 - load.y1) / 2;
    return (pct_rect){x, y, x, y};
}

/* This tells whether the statics allow a whole load at an offset. Only an overhang can make them refuse. */
static bool stands_shifted(bool *stands, solver *s, const pct_move *boxes, int count, const pct_rules *rules,
                           pct_rect by) {
    pct_stack *stack = &s->planner.stowage.stack;
    pct_verdict verdict = {0};
    pct_stack_clear(stack);
    for (const pct_move *box = boxes; rules->overhang > 0 && box < boxes + count && verdict.fault == PCT_FEASIBLE;
         box++)
        PCT_TRY(pct_stack_offer(&verdict, stack, rules, &s->stock.at[box->item].item,
                                pct_cuboid_at(box->place.rect.x0 + by.x0, box->place.rect.y0 + by.y0, box->place.z,
                                              pct_size_of(box->place))));
    *stands = verdict.fault == PCT_FEASIBLE;
    return true;
}

static bool assign_bin(solver *s, const pct_planned_bin *bin) {
    const pct_move *boxes = s->shipment.boxes.at + bin->first;
    const int number = bin->offer < 0 ? bin->begun : s->rest.begun.count;
    pct_rect by = {0};
    bool is_shifted = bin->offer >= 0 && s->rest.offers.at[bin->offer].rules.centre;
    if (is_shifted) {
        by = centring(boxes, bin->count, &s->rest.offers.at[bin->offer].rules);
        PCT_TRY(stands_shifted(&is_shifted, s, boxes, bin->count, &s->rest.offers.at[bin->offer].rules, by));
    }
    for (const pct_move *box = boxes; box < boxes + bin->count; box++) {
        sorted_box *taken = &s->part.at[s->next.at[box->item]++];
        const pct_cuboid p = box->place;
        PCT_TRY(PCT_PUSH(*s->solution,
                         (pct_assignment){taken->box, number, bin->offer,
                                          pct_cuboid_at(p.rect.x0 + is_shifted * by.x0, p.rect.y0 + is_shifted * by.y0,
                                                        p.z, pct_size_of(p))}));
        taken->box = -1;
    }
    if (bin->offer >= 0)
        s->rest.offers.at[bin->offer].count--;
    return bin->offer < 0 || PCT_PUSH(s->rest.begun, NULL);
}

/* Unless it is the last part, the boxes of its last bin go on to the next one. */
static bool solve_part(solver *s, int64_t work, bool is_last) {
    const pct_shipment *shipment = &s->shipment;
    PCT_TRY(take_stock(s) && pct_plan_bins(&s->shipment, &s->planner, &s->stock, &s->rest, work));
    for (const pct_planned_bin *bin = shipment->bins.at; bin < shipment->bins.at + shipment->bins.count; bin++) {
        for (int copy = !is_last && bin == &PCT_LAST(shipment->bins); copy < bin->copies; copy++)
            PCT_TRY(assign_bin(s, bin));
        if (bin->offer < 0 && bin != &PCT_LAST(shipment->bins))
            s->rest.begun.at[bin->begun] = NULL;
    }
    int kept = 0;
    for (int i = 0; i < s->part.count; i++)
        if (s->part.at[i].box >= 0)
            s->part.at[kept++] = s->part.at[i];
    s->part.count = kept;
    return true;
}

static void report_work(void *context, int64_t work) {
    const solver *s = context;
    if (s->settings->on_progress && s->work > 0)
        s->settings->on_progress(fmin((double)work / (double)s->work, 1));
}

static bool solve(solver *s, const pct_instance *instance) {
    double volume = 0, largest = 0;
    int kinds = 0;
    for (int k = 0; k < instance->offers.count; k++)
        largest = fmax(largest, pct_volume(instance->offers.at[k].rules.bin));
    for (int i = 0; i < instance->count; i++) {
        const pct_item item = pct_canonical_item(&instance->items[i]);
        bool fits = false;
        for (int k = 0; k < instance->offers.count && !fits; k++)
            fits = !pct_why_hopeless(&item, &instance->offers.at[k].rules);
        PCT_TRY(!fits || PCT_PUSH(s->all, (sorted_box){item, i}));
        volume += fits ? pct_volume(item.size) : 0;
    }
    PCT_SORT(s->all, largest_first);
    for (int i = 0; i < s->all.count; i++)
        kinds += i == 0 || compare_items(&s->all.at[i].item, &s->all.at[i - 1].item) != 0;
    const int effort = s->settings->effort < 0 ? USUAL_EFFORT : s->settings->effort;
    const int parts = instance->most_bins
                          ? 1 + kinds / (10 * KINDS_IN_A_PART)
                          : (int)fmax(fmin((double)kinds / KINDS_IN_A_PART, volume / largest / BINS_IN_A_PART), 1);
    s->work = (int64_t)(effort * (double)WORK_FOR_EFFORT * fmin(s->all.count / 40.0, 1));
    for (int part = 0; part < parts && s->all.count > 0; part++) {
        for (int i = part; i < s->all.count; i += parts)
            PCT_TRY(PCT_PUSH(s->part, s->all.at[i]));
        PCT_TRY(solve_part(s, s->work / parts, part == parts - 1));
    }
    return true;
}

static bool solve_as_given(pct_solution *solution, const pct_instance *instance, const pct_solve_settings *settings) {
    solver s = {{.most_bins = instance->most_bins},
                solution,
                settings,
                .planner = {.beam = {settings->threads, settings->stop, report_work, &s}}};
    solution->count = 0;
    const bool ok = PCT_COPY(s.rest.offers, instance->offers) && PCT_COPY(s.rest.begun, instance->begun) &&
                    pct_beam_prepare(&s.planner.beam) && solve(&s, instance);
    PCT_FREE(s.rest.offers);
    PCT_FREE(s.rest.begun);
    pct_bin_planner_free(&s.planner);
    PCT_FREE(s.all);
    PCT_FREE(s.part);
    PCT_FREE(s.stock);
    PCT_FREE(s.next);
    pct_shipment_free(&s.shipment);
    return ok;
}

/* No plate meets a higher box if the boxes go in by rising top. So this plans without the gripper, and then sees
 * whether the stacks also stand when built in about that order. */
static bool solve_by_rising_tops(bool *is_solved, pct_solution *solution, const pct_instance *instance,
                                 const pct_solve_settings *settings) {
    pct_instance freer = {instance->items, instance->count, .most_bins = instance->most_bins};
    bool ok = PCT_COPY(freer.offers, instance->offers) && PCT_COPY(freer.begun, instance->begun);
    for (int i = 0; ok && i < freer.offers.count; i++)
        freer.offers.at[i].rules.gripper_length = freer.offers.at[i].rules.gripper_width = 0;
    ok = ok && solve_as_given(solution, &freer, settings) && pct_load_upwards(is_solved, solution, instance);
    PCT_FREE(freer.offers);
    PCT_FREE(freer.begun);
    return ok;
}

bool pct_solve(pct_solution *solution, const pct_instance *instance, const pct_solve_settings *settings) {
    const pct_rules *rules = &instance->offers.at->rules;
    bool is_solved = false, is_upwards;
    if (rules->door && rules->gripper_length > 0)
        return solve_as_given(solution, instance, settings);
    PCT_TRY(rules->gripper_length == 0 || solve_by_rising_tops(&is_solved, solution, instance, settings));
    return is_solved ||
           (solve_as_given(solution, instance, settings) && pct_load_upwards(&is_upwards, solution, instance));
}

/* No two boxes share a bin if each is over half of it every way. */
static bool is_over_half(const pct_item *item, pct_size bin) {
    for (int turn = 0; turn < item->orientations; turn++) {
        const pct_size size = pct_turned(item->size, turn);
        PCT_TRY(!pct_may_turn(item, turn) || !pct_fits(size, bin) ||
                (2 * size.length > bin.length && 2 * size.width > bin.width && 2 * size.height > bin.height));
    }
    return true;
}

int pct_least_bins(const pct_item *items, int count, const pct_rules *rules) {
    double volume = 0, weight = 0, large = 0;
    for (const pct_item *item = items; item < items + count; item++)
        if (!pct_why_hopeless(item, rules)) {
            volume += pct_volume(item->size);
            weight += item->weight;
            large += is_over_half(item, rules->bin);
        }
    return (int)fmax(ceil(fmax(volume / pct_volume(rules->bin), weight / rules->max_weight) * (1 - 1e-11)), large);
}

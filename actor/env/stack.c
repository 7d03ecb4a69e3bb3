#include "actor/env/stack.h"

#include <math.h>

static const double least_depth = 1e-3; /* In ticks: far above rounding error, far below anything physical. */

void pct_stack_clear(pct_stack *stack) {
    stack->boxes.count = stack->tops.count = stack->contacts.count = stack->edges.count = 0;
}

static bool find_contacts(pct_stack *stack, pct_cuboid place, int32_t tolerance) {
    const int32_t *tops = stack->tops.at;
    for (int i = 0, count = stack->tops.count; i < count; i++)
        if ((uint32_t)(place.z - tops[i]) <= (uint32_t)tolerance &&
            pct_overlap(stack->boxes.at[i].place.rect, place.rect))
            PCT_TRY(PCT_PUSH(
                stack->contacts,
                (pct_contact){.rect = pct_intersection(stack->boxes.at[i].place.rect, place.rect), .below = i}));
    return true;
}

static bool push(pct_stack *stack, const pct_rules *rules, const pct_item *item, pct_cuboid place) {
    const pct_rect r = place.rect;
    const double weight = item->weight;
    pct_packed_box box = {.place = place,
                          .weight = weight,
                          .max_load = item->max_load,
                          .category = item->category,
                          .load = {weight, weight * (r.x0 + r.x1) / 2, weight * (r.y0 + r.y1) / 2},
                          .first_contact = stack->contacts.count,
                          .first_edge = stack->edges.count};
    if (place.z > 0 && (rules->stability || rules->min_support > 0))
        PCT_TRY(find_contacts(stack, place, rules->tolerance));
    box.contact_count = stack->contacts.count - box.first_contact;
    if (box.contact_count > 0 && rules->stability)
        PCT_TRY(pct_support_edges(&stack->edges, &stack->corners, stack->contacts.at + box.first_contact,
                                  box.contact_count));
    box.edge_count = stack->edges.count - box.first_edge;
    return PCT_PUSH(stack->boxes, box) && PCT_PUSH(stack->tops, place.top) &&
           PCT_RESERVE(stack->pending, stack->boxes.count / 64 + 1) && PCT_RESERVE(stack->changed, stack->boxes.count);
}

static void pop(pct_stack *stack) {
    stack->contacts.count = PCT_LAST(stack->boxes).first_contact;
    stack->edges.count = PCT_LAST(stack->boxes).first_edge;
    stack->tops.count = --stack->boxes.count;
}

static bool is_supported(const pct_stack *stack, const pct_packed_box *box, double min_support) {
    double area = 0;
    for (int i = 0; i < box->contact_count; i++)
        area += pct_area(stack->contacts.at[box->first_contact + i].rect);
    return box->place.z == 0 || area >= (min_support - 1e-12) * pct_area(box->place.rect);
}

/* Marks a box for the sweep, and returns its trial load. */
static pct_load *disturb(pct_stack *stack, int index) {
    pct_packed_box *box = &stack->boxes.at[index];
    uint64_t *word = &stack->pending.at[index / 64], bit = (uint64_t)1 << index % 64;
    if (!(*word & bit))
        box->trial = box->load;
    *word |= bit;
    return &box->trial;
}

/* Checks one box under its trial load, and passes the change to the boxes below. */
static pct_fault settle(pct_stack *stack, const pct_packed_box *box, float *margin) {
    *margin = 1;
    if (box->trial.force - box->weight > box->max_load + 1e-12 * box->trial.force)
        return PCT_CRUSHES;
    if (box->place.z == 0)
        return PCT_FEASIBLE;
    if (box->contact_count == 0)
        return PCT_TOPPLES;
    pct_contact *contacts = stack->contacts.at + box->first_contact;
    const double depth = pct_support_depth(stack->edges.at + box->first_edge, box->edge_count, box->trial);
    if (!(depth > least_depth) || !pct_split_load(contacts, box->contact_count, box->trial))
        return PCT_TOPPLES;
    const pct_size size = pct_size_of(box->place);
    *margin = (float)depth / (0.45F * (float)PCT_MIN(size.length, size.width));
    for (const pct_contact *c = contacts; c < contacts + box->contact_count; c++) {
        if (c->trial.force == 0 && c->load.force == 0)
            continue;
        pct_load *below = disturb(stack, c->below);
        below->force += c->trial.force - c->load.force;
        below->x += c->trial.x - c->load.x;
        below->y += c->trial.y - c->load.y;
    }
    return PCT_FEASIBLE;
}

/* A box rests only on earlier ones, so one pass from the last box back settles every load that changes.
 * Lists the boxes that settled in `changed`. */
static pct_verdict sweep(pct_stack *stack) {
    const int last = stack->boxes.count - 1;
    pct_verdict verdict = {.margin = 1, .least_margin = 1};
    disturb(stack, last);
    for (int word = last / 64; word >= 0; word--) {
        uint64_t *bits = &stack->pending.at[word];
        while (*bits && verdict.fault == PCT_FEASIBLE) {
            const int bit = 63 - __builtin_clzll(*bits), index = 64 * word + bit;
            *bits ^= (uint64_t)1 << bit;
            float margin;
            verdict.fault = settle(stack, &stack->boxes.at[index], &margin);
            verdict.culprit = index;
            verdict.margin = index == last ? margin : verdict.margin;
            verdict.least_margin = PCT_MIN(verdict.least_margin, margin);
            if (verdict.fault == PCT_FEASIBLE)
                stack->changed.at[stack->changed.count++] = index;
        }
        *bits = 0;
    }
    return verdict;
}

bool pct_stack_try(pct_verdict *verdict, pct_stack *stack, const pct_rules *rules, const pct_item *item,
                   pct_cuboid place) {
    *verdict = (pct_verdict){.margin = 1, .least_margin = 1};
    if (place.z == 0 || (!rules->stability && rules->min_support == 0))
        return true;
    PCT_TRY(push(stack, rules, item, place));
    stack->changed.count = 0;
    if (!is_supported(stack, &PCT_LAST(stack->boxes), rules->min_support))
        verdict->fault = PCT_UNSUPPORTED;
    else if (rules->stability)
        *verdict = sweep(stack);
    pop(stack);
    return true;
}

bool pct_stack_add(pct_stack *stack, const pct_rules *rules, const pct_item *item, pct_cuboid place) {
    PCT_TRY(push(stack, rules, item, place));
    stack->changed.count = 0;
    if (rules->stability)
        sweep(stack);
    for (int i = 0; i < stack->changed.count; i++) {
        pct_packed_box *box = &stack->boxes.at[stack->changed.at[i]];
        box->load = box->trial;
        for (int j = box->first_contact; j < box->first_contact + box->contact_count; j++)
            stack->contacts.at[j].load = stack->contacts.at[j].trial;
    }
    return true;
}

bool pct_stack_copy(pct_stack *copy, const pct_stack *stack) {
    return PCT_COPY(copy->boxes, stack->boxes) && PCT_COPY(copy->tops, stack->tops) &&
           PCT_COPY(copy->contacts, stack->contacts) && PCT_COPY(copy->edges, stack->edges);
}

void pct_stack_free(pct_stack *stack) {
    PCT_FREE(stack->boxes);
    PCT_FREE(stack->tops);
    PCT_FREE(stack->contacts);
    PCT_FREE(stack->edges);
    PCT_FREE(stack->pending);
    PCT_FREE(stack->changed);
    PCT_FREE(stack->corners);
}

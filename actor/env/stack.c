#include "actor/env/stack.h"
#include "actor/env/levers.h"

#include <math.h>

/* This is in ticks. It is far above rounding error, and far below anything physical. */
static const double least_depth = 1e-3;

void pct_stack_clear(pct_stack *stack) {
    stack->boxes.count = stack->tops.count = stack->contacts.count = stack->edges.count = 0;
    stack->leaning_boxes.count = stack->leaning_contacts.count = 0;
    stack->limits_layers = false;
}

static int32_t narrowest(pct_rect r) {
    return PCT_MIN(r.x1 - r.x0, r.y1 - r.y0);
}

/* Small boxes must still stack, so a sliver is never more than a quarter of either box. */
static bool is_sliver(pct_rect contact, pct_rect upper, pct_rect lower, const pct_rules *rules) {
    const int32_t width = narrowest(contact), side = PCT_MIN(narrowest(upper), narrowest(lower));
    return (width <= rules->min_contact || width <= rules->contact_share * side) && 4 * width <= side;
}

static bool find_contacts(pct_stack *stack, pct_cuboid place, const pct_rules *rules) {
    const int32_t *tops = stack->tops.at, tolerance = rules->tolerance;
    const int first = stack->contacts.count;
    for (int i = 0, count = stack->tops.count; i < count; i++) {
        if ((uint32_t)(place.z - tops[i]) > (uint32_t)tolerance)
            continue;
        const pct_cuboid *below = &stack->boxes.at[i].place;
        if (!pct_overlap(below->rect, place.rect))
            continue;
        const pct_rect rect = pct_intersection(below->rect, place.rect);
        /* A box thinner than the tolerance lies on tops that would count as well. */
        PCT_TRY(place.z - below->z > tolerance || pct_cover_contacts(&stack->contacts, first, rect));
        PCT_TRY(is_sliver(rect, place.rect, below->rect, rules) ||
                PCT_PUSH(stack->contacts, (pct_contact){.rect = rect, .below = i}));
    }
    return true;
}

/* Gives each new box and contact its leaning loads, at 0. */
static bool match_leaning(pct_stack *stack) {
    const int boxes = stack->leaning_boxes.count, contacts = stack->leaning_contacts.count;
    PCT_TRY(PCT_RESIZE(stack->leaning_boxes, stack->boxes.count) &&
            PCT_RESIZE(stack->leaning_contacts, stack->contacts.count));
    for (int i = boxes; i < stack->boxes.count; i++)
        stack->leaning_boxes.at[i] = (pct_leaning_load){0};
    for (int i = contacts; i < stack->contacts.count; i++)
        stack->leaning_contacts.at[i] = (pct_leaning_load){0};
    return true;
}

static bool make_room_to_sweep(pct_stack *stack) {
    return PCT_RESERVE(stack->pending, stack->boxes.count / 64 + 1) &&
           PCT_RESERVE(stack->changed, stack->boxes.count) &&
           (!stack->uses_levers || PCT_RESERVE(stack->shares, PCT_LEVER_SCRATCH * stack->contacts.count));
}

static pct_load weight_of(double weight, pct_rect r) {
    return (pct_load){weight, weight * (r.x0 + r.x1) / 2, weight * (r.y0 + r.y1) / 2};
}

/* This gives the fewest layers that any box directly under the place has left. Even a sliver counts. */
static int32_t layers_allowed(const pct_stack *stack, const pct_rules *rules, pct_cuboid place) {
    int32_t fewest = INT32_MAX;
    for (int i = 0; stack->limits_layers && i < stack->boxes.count; i++) {
        const pct_packed_box *below = &stack->boxes.at[i];
        if ((uint32_t)(place.z - below->place.top) <= (uint32_t)rules->tolerance &&
            pct_overlap(below->place.rect, place.rect))
            fewest = PCT_MIN(fewest, below->layers_left);
    }
    return fewest;
}

static bool push(pct_stack *stack, const pct_rules *rules, const pct_item *item, pct_cuboid place) {
    pct_packed_box box = {.place = place,
                          .weight = item->weight,
                          .max_load = item->max_load,
                          .category = item->category,
                          .stop = item->stop,
                          .base = pct_intersection(place.rect, pct_deck_of(rules)),
                          .load = weight_of(item->weight, place.rect),
                          .first_contact = stack->contacts.count,
                          .first_edge = stack->edges.count};
    const int32_t allowed = layers_allowed(stack, rules, place);
    box.layers_left = PCT_MAX(item->max_layers ? PCT_MIN(item->max_layers, allowed) : allowed, 1) - 1;
    stack->limits_layers |= item->max_layers > 0;
    stack->uses_levers = rules->lever;
    if (place.z > 0 && pct_needs_support(rules))
        PCT_TRY(find_contacts(stack, place, rules));
    box.contact_count = stack->contacts.count - box.first_contact;
    if (box.contact_count > 0 && rules->stability)
        PCT_TRY(pct_support_edges(&stack->edges, &stack->corners, stack->contacts.at + box.first_contact,
                                  box.contact_count));
    PCT_TRY(!rules->hull || PCT_RESERVE(stack->corners, pct_hull_scratch(box.contact_count)));
    box.edge_count = stack->edges.count - box.first_edge;
    return PCT_PUSH(stack->boxes, box) && PCT_PUSH(stack->tops, place.top) && make_room_to_sweep(stack);
}

static void pop(pct_stack *stack) {
    stack->contacts.count = PCT_LAST(stack->boxes).first_contact;
    stack->edges.count = PCT_LAST(stack->boxes).first_edge;
    stack->tops.count = --stack->boxes.count;
    stack->leaning_boxes.count = PCT_MIN(stack->leaning_boxes.count, stack->boxes.count);
    stack->leaning_contacts.count = PCT_MIN(stack->leaning_contacts.count, stack->contacts.count);
}

/* This gives the least that a rectangle's area can be, where its sides are padded. */
static double sure_area(pct_rect r, const pct_rules *rules) {
    const pct_rect sure = pct_inflated(r, -pct_padding(rules));
    return narrowest(sure) > 0 ? pct_area(sure) : 0;
}

static bool rests_on_corners(const pct_contact *contacts, const pct_packed_box *box, double area) {
    const pct_rect r = box->place.rect;
    int corners = 0;
    for (const pct_contact *c = contacts; c < contacts + box->contact_count; c++)
        corners += ((c->rect.x0 == r.x0) + (c->rect.x1 == r.x1)) * ((c->rect.y0 == r.y0) + (c->rect.y1 == r.y1));
    return area > (pct_share_for_corners(corners) + 1e-14) * pct_area(r);
}

static bool is_supported(const pct_stack *stack, const pct_packed_box *box, const pct_rules *rules) {
    if (box->place.z == 0)
        return narrowest(box->base) > 0 &&
               pct_area(box->base) >= (rules->min_support - 1e-12) * pct_area(box->place.rect);
    double area = 0, sure = 0;
    for (int i = box->first_contact; i < box->first_contact + box->contact_count; i++) {
        area += pct_area(stack->contacts.at[i].rect);
        sure += sure_area(stack->contacts.at[i].rect, rules);
    }
    if (rules->hull && 2 * area <= pct_area(box->place.rect))
        PCT_TRY(pct_cells_surround(stack->corners.at, stack->contacts.at + box->first_contact, box->contact_count,
                                   box->place.rect, pct_grid_pitch(rules)));
    return sure >= (rules->min_support - 1e-12) * sure_area(box->place.rect, rules) &&
           (!rules->corners || (area > 0 && rests_on_corners(stack->contacts.at + box->first_contact, box, area)));
}

static bool bars_gripper(const pct_stack *stack, const pct_rules *rules, const pct_item *item, pct_cuboid place) {
    if (rules->gripper_length == 0)
        return false;
    const pct_size size = pct_size_of(place);
    const bool is_crosswise = pct_plate_is_crosswise(item, size);
    const int32_t error = 2 * rules->placement_error;
    const int32_t x = ((is_crosswise ? rules->gripper_width : rules->gripper_length) - size.length + 1) / 2 + error;
    const int32_t y = ((is_crosswise ? rules->gripper_length : rules->gripper_width) - size.width + 1) / 2 + error;
    const pct_rect plate = {place.rect.x0 - x, place.rect.y0 - y, place.rect.x1 + x, place.rect.y1 + y};
    for (int i = 0; i < stack->tops.count; i++)
        if (stack->tops.at[i] > place.top && pct_overlap(stack->boxes.at[i].place.rect, plate))
            return true;
    return false;
}

/* A box comes straight in from the door, and may be lifted over what stands in its lane. */
static bool is_shut_off(const pct_stack *stack, const pct_rules *rules, pct_cuboid place) {
    const pct_rect lane = {place.rect.x1, place.rect.y0, INT32_MAX, place.rect.y1};
    const int32_t highest = rules->bin.height - (place.top - place.z);
    for (int i = 0; rules->door && i < stack->tops.count; i++)
        if (stack->tops.at[i] > highest && pct_overlap(stack->boxes.at[i].place.rect, lane))
            return true;
    return false;
}

/* These rules need no statics. */
static pct_verdict judge_neighbours(const pct_stack *stack, const pct_rules *rules, const pct_item *item,
                                    pct_cuboid place) {
    pct_verdict verdict = {.fault = PCT_FEASIBLE, .margin = 1, .least_margin = 1};
    if (bars_gripper(stack, rules, item, place))
        verdict.fault = PCT_BARS_GRIPPER;
    else if (layers_allowed(stack, rules, place) == 0)
        verdict.fault = PCT_TOO_MANY_LAYERS;
    else if (is_shut_off(stack, rules, place))
        verdict.fault = PCT_SHUT_OFF;
    return verdict;
}

/* This is one way for gravity to pull. */
typedef struct {
    int lean;                 /* This says which lean it is, or is UPRIGHT. */
    double x, y;              /* This says how far a force moves as it drops by 1. */
    const pct_rules *margins; /* If this is set, loads must keep its margin. */
} gravity;

enum { UPRIGHT = -1 };

static gravity leaning(int which, double lean) {
    const double signed_lean = which % 2 ? -lean : lean;
    return (gravity){which, which < 2 ? signed_lean : 0, which < 2 ? 0 : signed_lean};
}

static pct_load dropped(pct_load load, gravity g, double height) {
    return g.lean == UPRIGHT
               ? load
               : (pct_load){load.force, load.x + g.x * height * load.force, load.y + g.y * height * load.force};
}

static pct_load *box_load(pct_stack *stack, gravity g, int box) {
    return g.lean == UPRIGHT ? &stack->boxes.at[box].load : &stack->leaning_boxes.at[box].under[g.lean];
}

static pct_load *contact_load(pct_stack *stack, gravity g, int contact) {
    return g.lean == UPRIGHT ? &stack->contacts.at[contact].load : &stack->leaning_contacts.at[contact].under[g.lean];
}

/* Marks a box for the sweep, and returns its trial load. */
static inline pct_load *disturb(pct_stack *stack, gravity g, int index) {
    uint64_t *word = &stack->pending.at[index / 64], bit = (uint64_t)1 << index % 64;
    if (!(*word & bit))
        stack->boxes.at[index].trial = *box_load(stack, g, index);
    *word |= bit;
    return &stack->boxes.at[index].trial;
}

static inline bool overhangs(const pct_packed_box *box) {
    return memcmp(&box->base, &box->place.rect, sizeof box->base) != 0;
}

/* Checks one box under its trial load, and passes the change to the boxes below. */
static inline pct_fault settle(pct_stack *stack, gravity g, const pct_packed_box *box, double *depth) {
    const pct_load load = dropped(box->trial, g, -box->place.z);
    const pct_fault falls = g.lean == UPRIGHT ? PCT_TOPPLES : PCT_TIPS_WHEN_LEANING;
    *depth = INFINITY;
    if (g.lean == UPRIGHT && load.force - box->weight > box->max_load + 1e-12 * load.force)
        return PCT_CRUSHES;
    if (box->place.z == 0)
        return (g.lean == UPRIGHT && !overhangs(box)) ||
                       (narrowest(box->base) > 0 && (*depth = pct_footprint_depth(box->base, load)) > least_depth)
                   ? PCT_FEASIBLE
                   : falls;
    if (box->contact_count == 0)
        return falls;
    pct_contact *contacts = stack->contacts.at + box->first_contact;
    /* Levers can pull a box upwards, and then only the point of that force counts. */
    const pct_load downward = load.force < 0 ? (pct_load){-load.force, -load.x, -load.y} : load;
    *depth = pct_support_depth(stack->edges.at + box->first_edge, box->edge_count, downward);
    if (!(*depth > least_depth))
        return falls;
    if (g.margins && *depth <= least_depth + pct_margin_for(g.margins, narrowest(box->place.rect)))
        return PCT_NEAR_EDGE;
    if (stack->uses_levers)
        pct_split_by_levers(contacts, box->contact_count, load, stack->shares.at);
    else if (!pct_split_load(contacts, box->contact_count, load))
        return falls;
    for (int i = 0; i < box->contact_count; i++) {
        const pct_load now = contacts[i].trial = dropped(contacts[i].trial, g, box->place.z);
        const pct_load before = *contact_load(stack, g, box->first_contact + i);
        if (now.force == 0 && before.force == 0)
            continue;
        pct_load *below = disturb(stack, g, contacts[i].below);
        below->force += now.force - before.force;
        below->x += now.x - before.x;
        below->y += now.y - before.y;
    }
    return PCT_FEASIBLE;
}

static inline void note_depth(pct_verdict *verdict, gravity g, const pct_packed_box *box, bool is_last, double depth) {
    if (g.lean == UPRIGHT) {
        const float margin = box->place.z == 0 ? 1 : (float)depth / (0.45F * (float)narrowest(box->place.rect));
        verdict->margin = is_last ? margin : verdict->margin;
        verdict->least_margin = PCT_MIN(verdict->least_margin, margin);
    } else {
        verdict->reserve = is_last ? PCT_MIN(verdict->reserve, (float)depth) : verdict->reserve;
        verdict->least_reserve = PCT_MIN(verdict->least_reserve, (float)depth);
    }
}

/* Brings in the weights of the boxes from `first` on. A box rests only on earlier ones, so one pass from the last box
 * back settles every load that changes. Lists the boxes that settled in `changed`. */
static inline __attribute__((always_inline)) void sweep(pct_verdict *verdict, pct_stack *stack, gravity g, int first) {
    const int last = stack->boxes.count - 1;
    for (int i = first; i <= last; i++) {
        const pct_packed_box *box = &stack->boxes.at[i];
        *disturb(stack, g, i) =
            dropped(weight_of(box->weight, box->place.rect), g, (box->place.z + box->place.top) / 2.0);
    }
    stack->changed.count = 0;
    for (int word = last / 64; word >= 0; word--) {
        uint64_t *bits = &stack->pending.at[word];
        while (*bits && verdict->fault == PCT_FEASIBLE) {
            const int bit = 63 - __builtin_clzll(*bits), index = 64 * word + bit;
            *bits ^= (uint64_t)1 << bit;
            double depth;
            stack->settled++;
            verdict->fault = settle(stack, g, &stack->boxes.at[index], &depth);
            verdict->culprit = index;
            if (verdict->fault == PCT_FEASIBLE) {
                note_depth(verdict, g, &stack->boxes.at[index], index == last, depth);
                stack->changed.at[stack->changed.count++] = index;
            }
        }
        *bits = 0;
    }
}

static void keep_trial_loads(pct_stack *stack, gravity g) {
    for (int i = 0; i < stack->changed.count; i++) {
        const pct_packed_box *box = &stack->boxes.at[stack->changed.at[i]];
        *box_load(stack, g, stack->changed.at[i]) = box->trial;
        for (int j = box->first_contact; j < box->first_contact + box->contact_count; j++)
            *contact_load(stack, g, j) = stack->contacts.at[j].trial;
    }
}

static bool sweep_leaning(pct_verdict *verdict, pct_stack *stack, double lean, int first, bool keeps) {
    PCT_TRY(match_leaning(stack));
    verdict->reserve = verdict->least_reserve = INFINITY;
    for (int which = 0; which < PCT_LEANS && verdict->fault == PCT_FEASIBLE; which++) {
        sweep(verdict, stack, leaning(which, lean), first);
        if (keeps)
            keep_trial_loads(stack, leaning(which, lean));
    }
    return true;
}

static float tie_of(const pct_stack *stack, const pct_packed_box *box) {
    double squares = box->contact_count == 0;
    for (int i = 0; i < box->contact_count; i++) {
        const double share = stack->contacts.at[box->first_contact + i].trial.force / box->weight;
        squares += share * share;
    }
    return (float)(1 - squares);
}

/* Judges the last box. If it is feasible, the trial loads are those with it. */
static void judge_upright(pct_verdict *verdict, pct_stack *stack, const pct_rules *rules) {
    const int last = stack->boxes.count - 1;
    if (!is_supported(stack, &stack->boxes.at[last], rules))
        verdict->fault = PCT_UNSUPPORTED;
    else if (rules->stability)
        sweep(verdict, stack, (gravity){UPRIGHT, .margins = rules}, last);
}

bool pct_stack_try(pct_verdict *verdict, pct_stack *stack, const pct_rules *rules, const pct_item *item,
                   pct_cuboid place) {
    *verdict = judge_neighbours(stack, rules, item, place);
    if (verdict->fault != PCT_FEASIBLE ||
        (place.z == 0 ? rules->lean == 0 && rules->overhang == 0 : !pct_needs_support(rules)))
        return true;
    PCT_TRY(push(stack, rules, item, place));
    judge_upright(verdict, stack, rules);
    if (rules->lean > 0 && verdict->fault == PCT_FEASIBLE) {
        verdict->tie = tie_of(stack, &PCT_LAST(stack->boxes));
        PCT_TRY(sweep_leaning(verdict, stack, rules->lean, stack->boxes.count - 1, false));
    }
    pop(stack);
    return true;
}

/* Keeps the last box's leaning loads if it stands them all, and otherwise puts the former ones back. */
static bool offer_leaning(pct_verdict *verdict, pct_stack *stack, double lean) {
    PCT_TRY(PCT_COPY(stack->former_boxes, stack->leaning_boxes) &&
            PCT_COPY(stack->former_contacts, stack->leaning_contacts) &&
            sweep_leaning(verdict, stack, lean, stack->boxes.count - 1, true));
    if (verdict->fault != PCT_FEASIBLE) {
        PCT_SWAP(pct_leaning_loads, stack->leaning_boxes, stack->former_boxes);
        PCT_SWAP(pct_leaning_loads, stack->leaning_contacts, stack->former_contacts);
    }
    return true;
}

bool pct_stack_offer(pct_verdict *verdict, pct_stack *stack, const pct_rules *rules, const pct_item *item,
                     pct_cuboid place) {
    *verdict = judge_neighbours(stack, rules, item, place);
    if (verdict->fault != PCT_FEASIBLE)
        return true;
    PCT_TRY(push(stack, rules, item, place));
    judge_upright(verdict, stack, rules);
    if (rules->lean > 0 && verdict->fault == PCT_FEASIBLE) {
        PCT_TRY(offer_leaning(verdict, stack, rules->lean));
        if (verdict->fault == PCT_FEASIBLE) /* The trial loads are now a lean's. */
            judge_upright(verdict, stack, rules);
    }
    if (verdict->fault != PCT_FEASIBLE)
        pop(stack);
    else if (rules->stability)
        keep_trial_loads(stack, (gravity){UPRIGHT});
    return true;
}

bool pct_stack_add(pct_stack *stack, const pct_rules *rules, const pct_item *item, pct_cuboid place) {
    PCT_TRY(push(stack, rules, item, place));
    const int last = stack->boxes.count - 1;
    if (rules->stability) {
        sweep(&(pct_verdict){0}, stack, (gravity){UPRIGHT}, last);
        keep_trial_loads(stack, (gravity){UPRIGHT});
    }
    return rules->lean == 0 || sweep_leaning(&(pct_verdict){0}, stack, rules->lean, last, true);
}

bool pct_stack_lean(pct_verdict *verdict, pct_stack *stack, double lean) {
    *verdict = (pct_verdict){0};
    stack->leaning_boxes.count = stack->leaning_contacts.count = 0;
    return make_room_to_sweep(stack) && sweep_leaning(verdict, stack, lean, 0, true);
}

static double depth_of(pct_stack *stack, gravity g, int index) {
    const pct_packed_box *box = &stack->boxes.at[index];
    const pct_load load = dropped(*box_load(stack, g, index), g, -box->place.z);
    if (box->place.z == 0)
        return pct_footprint_depth(box->base, load);
    return box->edge_count ? pct_support_depth(stack->edges.at + box->first_edge, box->edge_count, load) : 0;
}

bool pct_stack_reserves(pct_reserves *reserves, pct_stack *stack, const pct_rules *rules) {
    PCT_TRY(PCT_RESIZE(*reserves, stack->boxes.count));
    for (int i = 0; i < stack->boxes.count; i++) {
        const pct_packed_box *box = &stack->boxes.at[i];
        double depth = PCT_MOST_TICKS, load = PCT_MIN(box->max_load - (box->load.force - box->weight), PCT_HEAVIEST);
        for (int which = 0; rules->lean > 0 && which < PCT_LEANS; which++) {
            const double leaning_depth = depth_of(stack, leaning(which, rules->lean), i);
            depth = PCT_MIN(depth, leaning_depth);
        }
        for (int j = box->first_contact; j < box->first_contact + box->contact_count; j++) {
            const pct_reserve below = reserves->at[stack->contacts.at[j].below];
            depth = PCT_MIN(depth, below.depth);
            load = PCT_MIN(load, below.load);
        }
        reserves->at[i] = (pct_reserve){(float)PCT_MAX(depth, 0), (float)PCT_MAX(load, 0)};
    }
    return true;
}

bool pct_stands_alone(pct_size size, const pct_rules *rules) {
    const pct_rect footprint = {0, 0, size.length, size.width};
    for (int which = 0; rules->lean > 0 && which < PCT_LEANS; which++)
        PCT_TRY(pct_footprint_depth(footprint, dropped(weight_of(1, footprint), leaning(which, rules->lean),
                                                       size.height / 2.0)) > least_depth);
    return true;
}

bool pct_stack_copy(pct_stack *copy, const pct_stack *stack) {
    copy->limits_layers = stack->limits_layers;
    copy->uses_levers = stack->uses_levers;
    return PCT_COPY(copy->boxes, stack->boxes) && PCT_COPY(copy->tops, stack->tops) &&
           PCT_COPY(copy->contacts, stack->contacts) && PCT_COPY(copy->edges, stack->edges) &&
           PCT_COPY(copy->leaning_boxes, stack->leaning_boxes) &&
           PCT_COPY(copy->leaning_contacts, stack->leaning_contacts);
}

void pct_stack_free(pct_stack *stack) {
    PCT_FREE(stack->boxes);
    PCT_FREE(stack->tops);
    PCT_FREE(stack->contacts);
    PCT_FREE(stack->edges);
    PCT_FREE(stack->leaning_boxes);
    PCT_FREE(stack->former_boxes);
    PCT_FREE(stack->former_contacts);
    PCT_FREE(stack->leaning_contacts);
    PCT_FREE(stack->pending);
    PCT_FREE(stack->changed);
    PCT_FREE(stack->corners);
    PCT_FREE(stack->shares);
}

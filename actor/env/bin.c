#include "actor/env/bin.h"

#include "actor/env/objectives.h"

bool pct_bin_reset(pct_bin *bin, const pct_rules *rules) {
    bin->rules = *rules;
    bin->volume = bin->weight = 0;
    bin->height = 0;
    bin->tally = (pct_tally){0};
    bin->memo.count = 0;
    pct_stack_clear(&bin->stack);
    return pct_surface_reset(&bin->surface, pct_floor_of(rules)) && pct_spaces_reset(&bin->spaces, rules->bin);
}

static bool is_in_the_way(const pct_stack *stack, int32_t stop, pct_cuboid place) {
    for (const pct_packed_box *box = stack->boxes.at; box < stack->boxes.at + stack->boxes.count; box++)
        if (box->stop != stop &&
            (box->stop < stop ? pct_obstructs(place, box->place) : pct_obstructs(box->place, place)))
            return true;
    return false;
}

static bool is_out_of_reach(const pct_bin *bin, int32_t stop, pct_cuboid place) {
    for (const pct_packed_box *box = bin->stack.boxes.at; box < bin->stack.boxes.at + bin->stack.boxes.count; box++)
        if (PCT_ORDER(box->stop, stop) * (box->place.rect.x1 - place.rect.x1) > bin->rules.reach)
            return true;
    return false;
}

static pct_fault fault_of_position(const pct_bin *bin, const pct_item *item, pct_cuboid place) {
    const pct_rules *rules = &bin->rules;
    /* With the placement error waived, a box may stand in the room that was kept for it. */
    const pct_rect walls = pct_inflated(pct_floor_of(rules), rules->overhang - rules->rim - rules->placement_error);
    if (!pct_contains(walls, place.rect) || place.z < 0 || place.top > rules->bin.height)
        return PCT_OUTSIDE;
    if (pct_surface_highest(&bin->surface, place.rect) != place.z)
        return PCT_NOT_RESTING;
    if (rules->gap > 0 && pct_surface_highest(&bin->surface, pct_inflated(place.rect, rules->gap)) > place.z)
        return PCT_TOO_CLOSE;
    if (!pct_passes_opening(rules, pct_size_of(place), item->orientations > 1))
        return PCT_MISSES_OPENING;
    if (rules->door && is_in_the_way(&bin->stack, item->stop, place))
        return PCT_IN_THE_WAY;
    if (rules->door && rules->reach > 0 && is_out_of_reach(bin, item->stop, place))
        return PCT_OUT_OF_REACH;
    return pct_bin_bears(bin, item->weight) ? PCT_FEASIBLE : PCT_TOO_HEAVY;
}

bool pct_bin_judge(pct_verdict *verdict, pct_bin *bin, const pct_item *item, pct_cuboid place) {
    *verdict = (pct_verdict){.fault = fault_of_position(bin, item, place)};
    return verdict->fault != PCT_FEASIBLE || pct_stack_try(verdict, &bin->stack, &bin->rules, item, place);
}

bool pct_bin_add(pct_bin *bin, const pct_item *item, pct_cuboid place) {
    const pct_rect floor = pct_floor_of(&bin->rules);
    const pct_cuboid kept_clear = {pct_inflated(place.rect, bin->rules.gap), place.z, place.top};
    pct_objective_record(bin, item, place);
    if (pct_overlap(place.rect, floor))
        PCT_TRY(
            pct_surface_raise(&bin->surface, pct_intersection(place.rect, floor), place.top, bin->stack.boxes.count));
    PCT_TRY(pct_spaces_cut(&bin->spaces, kept_clear) && pct_stack_add(&bin->stack, &bin->rules, item, place));
    bin->volume += pct_goods_volume(&bin->rules, pct_size_of(place));
    bin->weight += item->weight;
    bin->height = PCT_MAX(bin->height, place.top);
    return true;
}

bool pct_bin_copy(pct_bin *copy, const pct_bin *bin) {
    copy->rules = bin->rules;
    copy->volume = bin->volume;
    copy->weight = bin->weight;
    copy->height = bin->height;
    copy->tally = bin->tally;
    copy->surface.volume = bin->surface.volume;
    return PCT_COPY(copy->surface.patches, bin->surface.patches) && PCT_COPY(copy->memo, bin->memo) &&
           PCT_COPY(copy->spaces.all, bin->spaces.all) && pct_stack_copy(&copy->stack, &bin->stack);
}

void pct_bin_free(pct_bin *bin) {
    PCT_FREE(bin->surface.patches);
    PCT_FREE(bin->memo);
    pct_spaces_free(&bin->spaces);
    pct_stack_free(&bin->stack);
}

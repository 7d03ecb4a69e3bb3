#include "actor/policy/baselines.h"

struct pct_option {
    pct_cuboid place;
    pct_cuboid space; /* That it is a corner of, if any. */
    double ranks[3];  /* The least wins. Later ones break ties, and then the order of listing does. */
    int number;
};

static bool add_option(pct_options *o, const pct_expansion *e, int32_t x, int32_t y, pct_cuboid space) {
    const int32_t z = pct_surface_highest(&e->bin->surface, pct_cuboid_at(x, y, 0, e->size).rect);
    return z + e->size.height > e->bin->rules.bin.height ||
           PCT_PUSH(o->options, (pct_option){pct_cuboid_at(x, y, z, e->size), space, .number = o->options.count});
}

static bool add_proposals(pct_options *o, const pct_expansion *e) {
    for (int i = 0; i < o->proposals.positions.count; i++)
        PCT_TRY(add_option(o, e, o->proposals.positions.at[i].x, o->proposals.positions.at[i].y, (pct_cuboid){0}));
    pct_proposals_clear(&o->proposals);
    return true;
}

/* In a fine bin the grid is coarse, and would leave gaps. The corners that are added lie on it in any other. */
static bool list_grid(pct_options *o, const pct_expansion *e) {
    return pct_expand_grid(&o->proposals, e) && pct_expand_spaces(&o->proposals, e) &&
           pct_expand_aligned(&o->proposals, e) && add_proposals(o, e);
}

static bool list_events(pct_options *o, const pct_expansion *e) {
    pct_expansion papers = *e;
    papers.only_beside = true;
    return pct_expand_events(&o->proposals, &papers) && add_proposals(o, e);
}

static bool list_corners(pct_options *o, const pct_expansion *e, int corners) {
    for (int i = 0; i < e->bin->spaces.all.count; i++) {
        const pct_cuboid space = e->bin->spaces.all.at[i];
        const int32_t xs[] = {space.rect.x0, space.rect.x1 - e->size.length};
        const int32_t ys[] = {space.rect.y0, space.rect.y1 - e->size.width};
        for (int corner = 0; corner < corners && pct_fits(e->size, pct_size_of(space)); corner++)
            PCT_TRY(add_option(o, e, xs[corner % 2], ys[corner / 2], space));
    }
    return true;
}

static bool list_least_corners(pct_options *o, const pct_expansion *e) {
    return list_corners(o, e, 1);
}

static bool list_all_corners(pct_options *o, const pct_expansion *e) {
    return list_corners(o, e, 4);
}

static bool rate_at_random(pct_option *option, pct_options *o, const pct_query *s) {
    option->ranks[0] = pct_uniform(s->rng);
    return true;
}

static bool rate_depth(pct_option *option, pct_options *o, const pct_query *s) {
    option->ranks[0] = option->place.rect.x0 + option->place.rect.y0 + 100.0 * option->place.z;
    return true;
}

/* The volume that is under the surface already is the same for every option, so only its growth is counted. */
static bool rate_height_map(pct_option *option, pct_options *o, const pct_query *s) {
    const pct_cuboid place = option->place;
    const double pitch = pct_grid_pitch(&s->bin->rules);
    double growth = 0;
    for (int i = 0; i < s->bin->surface.patches.count; i++) {
        const pct_patch *patch = &s->bin->surface.patches.at[i];
        if (pct_overlap(patch->rect, place.rect))
            growth += pct_area(pct_intersection(patch->rect, place.rect)) * (place.top - patch->height);
    }
    option->ranks[0] = place.rect.x0 + place.rect.y0 + 100 * growth / pitch / pitch;
    return true;
}

static bool rate_space_order(pct_option *option, pct_options *o, const pct_query *s) {
    option->ranks[0] = option->space.z;
    option->ranks[1] = option->space.rect.y0;
    option->ranks[2] = option->space.rect.x0;
    return true;
}

static bool rate_surface_area(pct_option *option, pct_options *o, const pct_query *s) {
    pct_rect span = option->place.rect;
    for (int i = 0; i < s->bin->stack.boxes.count; i++) {
        const pct_rect r = s->bin->stack.boxes.at[i].place.rect;
        span =
            (pct_rect){PCT_MIN(span.x0, r.x0), PCT_MIN(span.y0, r.y0), PCT_MAX(span.x1, r.x1), PCT_MAX(span.y1, r.y1)};
    }
    const pct_size box = pct_size_of(option->place), room = pct_size_of(option->space);
    option->ranks[0] = pct_area(span) + (double)option->place.top * (span.x1 - span.x0 + span.y1 - span.y0);
    option->ranks[1] = fmin(fmin(room.length - box.length, room.width - box.width), room.height - box.height);
    return true;
}

/* No policy knows a catalogue. The types are those of the discrete benchmark, in fifths of the longest side so far. */
static bool rate_fitting_types(pct_option *option, pct_options *o, const pct_query *s) {
    const pct_size room = pct_size_of(option->space);
    const double fifth = s->history->largest_side / 5.0;
    const double types =
        fmin(floor(room.length / fifth), 5) * fmin(floor(room.width / fifth), 5) * fmin(floor(room.height / fifth), 5);
    option->ranks[0] = -(pct_volume(room) / (fifth * fifth * fifth) + types + (types == 125 ? 10 : 0));
    return true;
}

static int by_floor(const void *left, const void *right) {
    return PCT_ORDER(((const pct_cuboid *)left)->z, ((const pct_cuboid *)right)->z);
}

/* The largest empty rectangle on a level is that of the widest space whose floor is no higher. */
static bool rate_open_area(pct_option *option, pct_options *o, const pct_query *s) {
    PCT_TRY(pct_spaces_parts(&o->parts, &s->bin->spaces, option->place));
    PCT_SORT(o->parts, by_floor);
    double widest = 0;
    for (const pct_cuboid *part = o->parts.at; part < o->parts.at + o->parts.count; part++) {
        option->ranks[0] -= fmax(pct_area(part->rect) - widest, 0) * (part->top - part->z);
        widest = fmax(widest, pct_area(part->rect));
    }
    return true;
}

const pct_baseline pct_baselines[] = {
    {"random", list_grid, rate_at_random},
    {"random-ev", list_events, rate_at_random},
    {"dbl", list_grid, rate_depth},
    {"heightmap", list_grid, rate_height_map},
    {"first-fit", list_least_corners, rate_space_order},
    {"lsah", list_least_corners, rate_surface_area},
    {"br", list_least_corners, rate_fitting_types},
    {"macs", list_all_corners, rate_open_area},
    {0},
};

static int by_ranks(const void *left, const void *right) {
    const pct_option *a = left, *b = right;
    for (int i = 0; i < PCT_COUNT(a->ranks); i++)
        if (a->ranks[i] != b->ranks[i])
            return PCT_ORDER(a->ranks[i], b->ranks[i]);
    return PCT_ORDER(a->number, b->number);
}

bool pct_baseline_choose(pct_cuboid *place, bool *found, const pct_baseline *baseline, pct_options *o,
                         const pct_query *s) {
    int turns[6];
    const int turn_count = pct_distinct_turns(turns, s->item);
    o->options.count = 0;
    for (int i = 0; i < turn_count; i++)
        PCT_TRY(baseline->list(
            o, &(pct_expansion){s->bin, pct_turned(s->item->size, turns[i]), turns[i], 0, s->bin->rules.bin.height}));
    for (int i = 0; i < o->options.count; i++)
        PCT_TRY(baseline->rate(&o->options.at[i], o, s));
    PCT_SORT(o->options, by_ranks);
    *found = false;
    for (int i = 0; i < o->options.count && !*found; i++) {
        pct_verdict verdict;
        *place = o->options.at[i].place;
        PCT_TRY(pct_bin_judge(&verdict, s->bin, s->item, *place));
        *found = verdict.fault == PCT_FEASIBLE;
    }
    return true;
}

void pct_options_free(pct_options *options) {
    PCT_FREE(options->options);
    pct_proposals_free(&options->proposals);
    PCT_FREE(options->parts);
}

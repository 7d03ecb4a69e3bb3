#include "actor/value/rooms.h"

#include "actor/value/probes.h"

static const pct_reserve boundless = {PCT_MOST_TICKS, (float)PCT_HEAVIEST};

/* The floor is the first top. */
static bool list_tops(pct_survey *s, pct_bin *bin) {
    const int boxes = bin->stack.boxes.count;
    s->tops.count = s->is_listed.count = 0;
    PCT_TRY(pct_stack_reserves(&s->reserves, &bin->stack, &bin->rules) && PCT_RESIZE(s->is_listed, boxes + 1) &&
            PCT_RESERVE(s->tops, boxes + 2));
    memset(s->is_listed.at, 0, boxes * sizeof *s->is_listed.at);
    s->tops.at[s->tops.count++] = (pct_top){pct_floor_of(&bin->rules), 0, boundless};
    for (int i = 0; i < bin->surface.patches.count; i++) {
        const int box = bin->surface.patches.at[i].box;
        if (box == PCT_FLOOR || s->is_listed.at[box]++)
            continue;
        const pct_cuboid place = bin->stack.boxes.at[box].place;
        s->tops.at[s->tops.count++] = (pct_top){place.rect, place.top, s->reserves.at[box]};
    }
    return true;
}

static void probe(pct_room *room, const pct_survey *s, int set) {
    room->standing[set] =
        pct_probes_standing(&s->outlook.probes[set], room, s->carriers.at + room->first_carrier, s->outlook.rules);
}

static bool measure(pct_room *room, pct_survey *s, pct_rect rect, int32_t z) {
    const pct_rules *rules = s->outlook.rules;
    const int32_t sliver = PCT_MIN(rules->min_contact, s->outlook.least_width / 3);
    *room = (pct_room){rect,
                       z,
                       {rect.x1, rect.y1, rect.x0, rect.y0},
                       .reserve.load = boundless.load,
                       .first_carrier = s->carriers.count};
    PCT_TRY(PCT_RESERVE(s->carriers, s->carriers.count + s->tops.count));
    for (const pct_top *top = s->tops.at + (z > 0), *end = s->tops.at + (z > 0 ? s->tops.count : 1); top < end; top++) {
        if ((uint32_t)(z - top->height) > (uint32_t)rules->tolerance)
            continue;
        const pct_rect r = pct_intersection(top->rect, rect), deck = room->deck;
        if (PCT_MIN(r.x1 - r.x0, r.y1 - r.y0) <= sliver)
            continue;
        const float area = (float)pct_area(r);
        room->deck =
            (pct_rect){PCT_MIN(deck.x0, r.x0), PCT_MIN(deck.y0, r.y0), PCT_MAX(deck.x1, r.x1), PCT_MAX(deck.y1, r.y1)};
        room->carried += area;
        room->unevenness += area * (float)(z - top->height);
        room->reserve.depth += area * top->reserve.depth;
        room->reserve.load = pct_least(room->reserve.load, top->reserve.load);
        s->carriers.at[room->first_carrier + room->carrier_count++] = pct_float_rect_of(r, top->height);
    }
    s->carriers.count += room->carrier_count;
    if (!pct_is_platform(room, &s->outlook))
        return true;
    room->unevenness /= room->carried;
    room->reserve.depth /= room->carried;
    for (int set = 0; set < PCT_PROBE_SETS; set++)
        probe(room, s, set);
    return true;
}

static bool is_roomy(pct_cuboid space, const pct_outlook *o) {
    const pct_size size = pct_size_of(space);
    return (PCT_MIN(size.length, size.width) >= o->least_width) & (size.height >= o->least_height);
}

/* Keeps the list in rising order. It must have the capacity. */
static void insert(pct_room_list *list, const pct_room *room) {
    int at = list->count++;
    for (; at > 0 && list->at[at - 1]->z > room->z; at--)
        list->at[at] = list->at[at - 1];
    list->at[at] = room;
}

bool pct_survey_bin(pct_survey *s, pct_bin *bin) {
    pct_cuboids *sorted = &s->parts;
    sorted->count = s->carriers.count = 0;
    PCT_TRY(list_tops(s, bin) && PCT_RESERVE(*sorted, bin->spaces.all.count));
    for (const pct_cuboid *space = bin->spaces.all.at; space < bin->spaces.all.at + bin->spaces.all.count; space++) {
        if (!is_roomy(*space, &s->outlook))
            continue;
        int at = sorted->count++;
        for (; at > 0 && sorted->at[at - 1].z > space->z; at--)
            sorted->at[at] = sorted->at[at - 1];
        sorted->at[at] = *space;
    }
    PCT_TRY(PCT_RESIZE(s->rooms, sorted->count));
    for (int i = 0; i < sorted->count; i++)
        PCT_TRY(measure(&s->rooms.at[i], s, sorted->at[i].rect, sorted->at[i].z));
    return true;
}

void pct_survey_known(pct_survey *s) {
    for (pct_room *room = s->rooms.at; room < s->rooms.at + s->rooms.count; room++)
        if (pct_is_platform(room, &s->outlook))
            probe(room, s, PCT_KNOWN);
}

unsigned pct_survey_probe(const pct_survey *s, const pct_probe_set *probes) {
    unsigned standing = 0;
    for (const pct_room *room = s->rooms.at; room < s->rooms.at + s->rooms.count && standing != UINT16_MAX; room++)
        if (pct_is_platform(room, &s->outlook))
            standing |= pct_probes_standing(probes, room, s->carriers.at + room->first_carrier, s->outlook.rules);
    return standing;
}

bool pct_survey_now(pct_room_list *now, const pct_survey *s) {
    PCT_TRY(PCT_RESIZE(*now, s->rooms.count));
    for (int i = 0; i < now->count; i++)
        now->at[i] = &s->rooms.at[i];
    return true;
}

/* Adds the rooms that are left on one side of the box, as pct_spaces_cut finds them. The parts start with the rooms
 * that it cuts, and go on with the others. */
static bool add_side(pct_room_list *list, pct_survey *s, pct_cuboid box, int side, int cut, int uncut) {
    pct_cuboid *rivals = s->parts.at + cut + uncut;
    int parts = 0;
    for (int i = 0; i < cut; i++) {
        rivals[parts] = pct_part_beside(s->parts.at[i], box, side);
        parts += is_roomy(rivals[parts], &s->outlook);
    }
    int count = parts;
    for (int i = cut; parts > 0 && i < cut + uncut; i++) {
        rivals[count] = s->parts.at[i];
        count += pct_space_touches(&s->parts.at[i], box, side);
    }
    for (int i = 0; i < parts; i++) {
        if (!pct_is_maximal(rivals, count, i))
            continue;
        pct_room *room = &s->fresh.at[s->fresh.count++];
        PCT_TRY(measure(room, s, rivals[i].rect, rivals[i].z));
        insert(list, room);
    }
    return true;
}

bool pct_survey_after(pct_room_list *after, pct_survey *s, pct_cuboid place, pct_reserve reserve) {
    const pct_rules *rules = s->outlook.rules;
    const pct_cuboid kept_clear = {pct_inflated(place.rect, rules->gap), place.z, place.top};
    const int count = s->rooms.count, carriers = s->carriers.count;
    after->count = s->fresh.count = 0;
    PCT_TRY(PCT_RESERVE(*after, PCT_SPACE_SIDES * count) && PCT_RESERVE(s->fresh, PCT_SPACE_SIDES * count) &&
            PCT_RESERVE(s->parts, 2 * count + 1));
    s->tops.at[s->tops.count++] = (pct_top){place.rect, place.top, reserve};
    int cut = 0, uncut = 0;
    bool ok = true;
    for (const pct_room *room = s->rooms.at; ok && room < s->rooms.at + count; room++) {
        const pct_cuboid space = {room->rect, room->z, rules->bin.height};
        const bool overlaps = pct_overlap(room->rect, kept_clear.rect), is_cut = overlaps && room->z < place.top;
        s->parts.at[is_cut ? cut++ : count - ++uncut] = space;
        if (is_cut)
            continue;
        const bool gains_a_carrier = overlaps && room->z <= place.top + rules->tolerance;
        ok = !gains_a_carrier || measure(&s->fresh.at[s->fresh.count++], s, room->rect, room->z);
        after->at[after->count++] = gains_a_carrier ? &PCT_LAST(s->fresh) : room;
    }
    for (int side = 0; ok && side < PCT_SPACE_SIDES; side++)
        ok = add_side(after, s, kept_clear, side, cut, uncut);
    s->tops.count--;
    s->carriers.count = carriers;
    return ok;
}

void pct_survey_free(pct_survey *s) {
    PCT_FREE(s->rooms);
    PCT_FREE(s->carriers);
    PCT_FREE(s->tops);
    PCT_FREE(s->reserves);
    PCT_FREE(s->is_listed);
    PCT_FREE(s->parts);
    PCT_FREE(s->fresh);
}

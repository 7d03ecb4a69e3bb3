/* These columns say what a second objective makes of each leaf. A policy never sees a category's name, only its order
 * of arrival. */
#include "actor/policy/pointer/descriptors/sets.h"

#include "actor/env/objectives.h"

enum { LEAF = 8, BOX = 4, MOST_GROUPS = 16 };

/* These are the packed boxes of one category, seen from above, in shares of the floor's sides. */
typedef struct {
    int32_t category;
    int boxes;
    float x, y;
} group;

typedef struct {
    group at[MOST_GROUPS + 1]; /* Later categories share the last. */
    int count;
} groups;

static group *group_of(groups *all, int32_t category) {
    int i = 0;
    while (i < all->count && all->at[i].category != category)
        i++;
    if (i == all->count && i < MOST_GROUPS)
        all->at[all->count++].category = category;
    return &all->at[i];
}

static group centre_of(pct_rect rect, pct_inverses per) {
    return (group){.x = (float)(rect.x0 + rect.x1) * per.x / 2, .y = (float)(rect.y0 + rect.y1) * per.y / 2};
}

static groups groups_in(const pct_stack *stack, pct_inverses per) {
    groups all = {0};
    for (int i = 0; i < stack->boxes.count; i++) {
        group *g = group_of(&all, stack->boxes.at[i].category);
        const group centre = centre_of(stack->boxes.at[i].place.rect, per);
        g->boxes++;
        g->x += (centre.x - g->x) / (float)g->boxes;
        g->y += (centre.y - g->y) / (float)g->boxes;
    }
    return all;
}

static bool describe(const pct_feature_input *input) {
    const pct_bin *bin = input->query->bin;
    const pct_item *item = input->query->item;
    const pct_inverses per = pct_inverses_of(&input->list->scene);
    groups all = groups_in(&bin->stack, per);
    const group *own = group_of(&all, item->category);
    const int arrival = (int)(own - all.at);
    const double mass_per_area = (bin->weight + item->weight) / pct_area(pct_floor_of(&bin->rules));
    float first_charge = 0, separation = 0;
    for (int i = 0; i < input->list->leaves.count; i++) {
        const pct_cuboid place = input->list->leaves.at[i].candidate.place;
        const group at = centre_of(place.rect, per);
        const float charge = (float)pct_objective_charge(bin, item, place);
        float stranger = 1;
        for (const group *g = all.at; g < all.at + all.count; g++)
            stranger = g == own ? stranger : pct_least(stranger, hypotf(g->x - at.x, g->y - at.y));
        first_charge = i ? first_charge : charge;
        PCT_WRITE_ROW(
            input->rows[PCT_LEAF], i, LEAF, charge, 4 * (charge - first_charge),
            own->boxes ? 2 * hypotf(own->x - at.x, own->y - at.y) : 0, 2 * stranger,
            (2 * at.x - 1) * (arrival & 1 ? 1.0F : -1), (2 * at.y - 1) * (arrival & 2 ? 1.0F : -1), own->boxes == 0,
            pct_least((float)(pct_mass_above(bin, place.rect) / pct_area(place.rect) / mass_per_area), 2) - 1);
    }
    for (const group *g = all.at; g < all.at + all.count; g++)
        separation += g->boxes ? hypotf(g->x - 0.5F, g->y - 0.5F) : 0;
    PCT_WRITE_ROW(input->rows[PCT_BOX], 0, BOX, first_charge, separation,
                  (float)own->boxes / (float)(bin->stack.boxes.count + 1),
                  (float)(bin->tally.charged / (bin->volume + pct_volume(item->size))));
    return true;
}

const pct_descriptors pct_objective_columns = {"objective", {{0, LEAF, BOX}}, NULL, describe};

#include "actor/env/spaces.h"

bool pct_spaces_reset(pct_spaces *spaces, pct_size bin) {
    spaces->all.count = 0;
    return PCT_PUSH(spaces->all, pct_cuboid_at(0, 0, 0, bin));
}

static bool is_cut(pct_cuboid space, pct_cuboid box) {
    return pct_overlap(space.rect, box.rect) && space.z < box.top;
}

static bool add_unless_flat(pct_cuboids *list, pct_cuboid part) {
    return part.rect.x0 >= part.rect.x1 || part.rect.y0 >= part.rect.y1 || part.z >= part.top || PCT_PUSH(*list, part);
}

/* A part on one side of the box can only lie inside a space that ends on the same face of the box: an uncut one, or
 * another such part. That keeps the comparisons few in a bin with thousands of spaces. */
static bool add_parts(pct_spaces *spaces, int uncut, pct_cuboid box, int side) {
    pct_cuboids *rivals = &spaces->rivals;
    rivals->count = 0;
    for (int i = 0; i < spaces->cut.count; i++)
        PCT_TRY(add_unless_flat(rivals, pct_part_beside(spaces->cut.at[i], box, side)));
    const int parts = rivals->count;
    for (int i = 0; parts > 0 && i < uncut; i++)
        if (pct_space_touches(&spaces->all.at[i], box, side))
            PCT_TRY(PCT_PUSH(*rivals, spaces->all.at[i]));
    for (int i = 0; i < parts; i++)
        PCT_TRY(!pct_is_maximal(rivals->at, rivals->count, i) || PCT_PUSH(spaces->all, rivals->at[i]));
    return true;
}

bool pct_spaces_cut(pct_spaces *spaces, pct_cuboid box) {
    int uncut = 0;
    spaces->cut.count = 0;
    for (int i = 0; i < spaces->all.count; i++) {
        const pct_cuboid space = spaces->all.at[i];
        if (is_cut(space, box))
            PCT_TRY(PCT_PUSH(spaces->cut, space));
        else
            spaces->all.at[uncut++] = space;
    }
    spaces->all.count = uncut;
    for (int side = 0; side < PCT_SPACE_SIDES; side++)
        PCT_TRY(add_parts(spaces, uncut, box, side));
    return true;
}

bool pct_spaces_parts(pct_cuboids *parts, const pct_spaces *spaces, pct_cuboid box) {
    parts->count = 0;
    for (const pct_cuboid *space = spaces->all.at; space < spaces->all.at + spaces->all.count; space++) {
        PCT_TRY(is_cut(*space, box) || PCT_PUSH(*parts, *space));
        for (int side = 0; is_cut(*space, box) && side < PCT_SPACE_SIDES; side++)
            PCT_TRY(add_unless_flat(parts, pct_part_beside(*space, box, side)));
    }
    return true;
}

void pct_spaces_free(pct_spaces *spaces) {
    PCT_FREE(spaces->all);
    PCT_FREE(spaces->cut);
    PCT_FREE(spaces->rivals);
}

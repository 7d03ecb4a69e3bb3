#include "actor/env/spaces.h"

typedef enum { LEFT, RIGHT, FRONT, BACK, ABOVE, SIDES } direction;

bool pct_spaces_reset(pct_spaces *spaces, pct_size bin) {
    spaces->all.count = 0;
    return PCT_PUSH(spaces->all, pct_cuboid_at(0, 0, 0, bin));
}

/* The space with the face that looks at the box moved onto the box. */
static pct_cuboid part_beside(pct_cuboid space, pct_cuboid box, direction side) {
    int32_t *const faces[SIDES] = {&space.rect.x1, &space.rect.x0, &space.rect.y1, &space.rect.y0, &space.z};
    const int32_t planes[SIDES] = {box.rect.x0, box.rect.x1, box.rect.y0, box.rect.y1, box.top};
    *faces[side] = planes[side];
    return space;
}

static bool is_cut(pct_cuboid space, pct_cuboid box) {
    return pct_overlap(space.rect, box.rect) && space.z < box.top;
}

static bool add_unless_flat(pct_cuboids *list, pct_cuboid part) {
    return part.rect.x0 >= part.rect.x1 || part.rect.y0 >= part.rect.y1 || part.z >= part.top || PCT_PUSH(*list, part);
}

static bool touches(const pct_cuboid *space, pct_cuboid box, direction side) {
    switch (side) {
    case LEFT:
        return space->rect.x1 == box.rect.x0;
    case RIGHT:
        return space->rect.x0 == box.rect.x1;
    case FRONT:
        return space->rect.y1 == box.rect.y0;
    case BACK:
        return space->rect.y0 == box.rect.y1;
    default:
        return space->z == box.top;
    }
}

static bool is_inside(pct_cuboid inner, pct_cuboid outer) {
    return pct_contains(outer.rect, inner.rect) & (outer.z <= inner.z);
}

/* A part on one side of the box can only lie inside a space that ends on the same face of the box: an uncut one, or
 * another such part. That keeps the comparisons few in a bin with thousands of spaces. */
static bool add_parts(pct_spaces *spaces, int uncut, pct_cuboid box, direction side) {
    pct_cuboids *rivals = &spaces->rivals;
    rivals->count = 0;
    for (int i = 0; i < spaces->cut.count; i++)
        PCT_TRY(add_unless_flat(rivals, part_beside(spaces->cut.at[i], box, side)));
    const int parts = rivals->count;
    for (int i = 0; parts > 0 && i < uncut; i++)
        if (touches(&spaces->all.at[i], box, side))
            PCT_TRY(PCT_PUSH(*rivals, spaces->all.at[i]));
    for (int i = 0; i < parts; i++) {
        bool maximal = true;
        for (int j = 0; j < rivals->count && maximal; j++) /* Of equal ones, the last survives. */
            maximal = !is_inside(rivals->at[i], rivals->at[j]) || (j <= i && is_inside(rivals->at[j], rivals->at[i]));
        PCT_TRY(!maximal || PCT_PUSH(spaces->all, rivals->at[i]));
    }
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
    for (int side = 0; side < SIDES; side++)
        PCT_TRY(add_parts(spaces, uncut, box, side));
    return true;
}

bool pct_spaces_parts(pct_cuboids *parts, const pct_spaces *spaces, pct_cuboid box) {
    parts->count = 0;
    for (const pct_cuboid *space = spaces->all.at; space < spaces->all.at + spaces->all.count; space++) {
        PCT_TRY(is_cut(*space, box) || PCT_PUSH(*parts, *space));
        for (int side = 0; is_cut(*space, box) && side < SIDES; side++)
            PCT_TRY(add_unless_flat(parts, part_beside(*space, box, side)));
    }
    return true;
}

void pct_spaces_free(pct_spaces *spaces) {
    PCT_FREE(spaces->all);
    PCT_FREE(spaces->cut);
    PCT_FREE(spaces->rivals);
}

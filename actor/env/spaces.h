/* The empty maximal spaces above a bin's surface. Nothing is packed under a box, so every space reaches the lid. */
#pragma once

#include "actor/env/geometry.h"

typedef PCT_ARRAY(pct_cuboid) pct_cuboids;

typedef struct {
    pct_cuboids all;
    pct_cuboids cut, rivals; /* Scratch. */
} pct_spaces;

bool pct_spaces_reset(pct_spaces *spaces, pct_size bin);

/* Takes out a box, and all that lies under it. */
bool pct_spaces_cut(pct_spaces *spaces, pct_cuboid box);

/* What would be left of the spaces after such a cut, with those that lie inside others too. */
bool pct_spaces_parts(pct_cuboids *parts, const pct_spaces *spaces, pct_cuboid box);

void pct_spaces_free(pct_spaces *spaces);

/* The sides of a box that a space is left on: low x, high x, low y, high y, and above. */
enum { PCT_SPACE_SIDES = 5 };

/* The space with the face that looks at the box moved onto the box. */
static inline pct_cuboid pct_part_beside(pct_cuboid space, pct_cuboid box, int side) {
    return (pct_cuboid){{side == 1 ? box.rect.x1 : space.rect.x0, side == 3 ? box.rect.y1 : space.rect.y0,
                         side == 0 ? box.rect.x0 : space.rect.x1, side == 2 ? box.rect.y0 : space.rect.y1},
                        side == 4 ? box.top : space.z,
                        space.top};
}

/* Whether the space ends on that face of the box. */
static inline bool pct_space_touches(const pct_cuboid *space, pct_cuboid box, int side) {
    return side == 0   ? space->rect.x1 == box.rect.x0
           : side == 1 ? space->rect.x0 == box.rect.x1
           : side == 2 ? space->rect.y1 == box.rect.y0
           : side == 3 ? space->rect.y0 == box.rect.y1
                       : space->z == box.top;
}

static inline bool pct_is_inside(pct_cuboid inner, pct_cuboid outer) {
    return pct_contains(outer.rect, inner.rect) & (outer.z <= inner.z);
}

/* Whether one of the spaces lies inside no other. Of equal ones, only the last is maximal. */
static inline bool pct_is_maximal(const pct_cuboid *spaces, int count, int i) {
    for (int j = 0; j < count; j++)
        if (pct_is_inside(spaces[i], spaces[j]) && (j > i || !pct_is_inside(spaces[j], spaces[i])))
            return false;
    return true;
}

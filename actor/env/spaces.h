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

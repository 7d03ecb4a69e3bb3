/* The top surface of a bin: disjoint rectangles that cover its floor, each with a height. */
#pragma once

#include "actor/env/geometry.h"

enum { PCT_FLOOR = -1 };

typedef struct {
    pct_rect rect;
    int32_t height;
    int32_t box; /* Whose top this is part of, or PCT_FLOOR. */
} pct_patch;

typedef struct {
    PCT_ARRAY(pct_patch) patches;
    double volume; /* Under it. */
} pct_surface;

bool pct_surface_reset(pct_surface *surface, pct_rect floor);

/* Raises to `top` whatever is lower within the rectangle. */
bool pct_surface_raise(pct_surface *surface, pct_rect rect, int32_t top, int32_t box);

/* Where a box with this footprint comes to rest. */
int32_t pct_surface_highest(const pct_surface *surface, pct_rect rect);

/* An outline is the rectangle of a level top. */
#pragma once

#include "common/depth/relief.h"

typedef struct {
    double height, yaw; /* The yaw is in radians. */
    /* Each side is this far from the plane's origin. The first faces along the yaw, and each next a quarter turn on. */
    double reach[4];
} pct_outline;

/* This finds the least one around the pixels, which are those of one top of the relief. Set the height first. Edges are
 * ragged, so it is too small. */
bool pct_outline_around(pct_outline *outline, const pct_relief *relief, const pct_ints *pixels);

/* This gives the share of it that the top fills. */
double pct_outline_fill(const pct_outline *outline, const pct_relief *relief, int top);

/* Moves each side to where the box really ends, and corrects the yaw. */
bool pct_outline_refine(pct_outline *outline, const pct_relief *relief, int top);

/* Corners go round from 0 to 3. */
pct_vector pct_outline_corner(const pct_outline *outline, int corner);

/* Axis 0 is along the yaw, and axis 1 across it. */
static inline double pct_outline_side(const pct_outline *o, int axis) {
    return o->reach[axis] + o->reach[axis + 2];
}

static inline pct_vector pct_outline_centre(const pct_outline *o) {
    return pct_scaled(pct_along(pct_outline_corner(o, 0), 1, pct_outline_corner(o, 2)), 0.5);
}

static inline pct_vector pct_heading(double angle) {
    return (pct_vector){cos(angle), sin(angle)};
}

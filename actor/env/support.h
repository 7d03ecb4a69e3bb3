/* The statics of one box say where its load may stand, and how that load passes to the boxes below. */
#pragma once

#include "actor/env/geometry.h"

/* This is a downward force, with its moments: it acts at (x / force, y / force). */
typedef struct {
    double force, x, y;
} pct_load;

typedef struct {
    pct_rect rect;
    int below;      /* It touches this box. */
    pct_load load;  /* It passes this down now. */
    pct_load trial; /* It would pass this down after the placement under test. */
} pct_contact;

/* A point p is inside by offset - normal · p. */
typedef struct {
    double normal_x, normal_y, offset;
} pct_edge;

typedef struct {
    int32_t x, y;
} pct_point;

typedef PCT_ARRAY(pct_contact) pct_contacts;
typedef PCT_ARRAY(pct_edge) pct_edges;
typedef PCT_ARRAY(pct_point) pct_points;

/* The hull of this many contacts needs so many points of scratch. */
static inline int pct_hull_scratch(int contacts) {
    return 12 * contacts + 1;
}

/* This tells whether a footprint's centre is in or on the convex hull of the centres of the contacts' cells. */
bool pct_cells_surround(pct_point *scratch, const pct_contact *contacts, int count, pct_rect footprint, int32_t cell);

/* Appends the edges of the support: the contacts' convex hull, shrunk to 0.9 about the mean of its vertices. */
bool pct_support_edges(pct_edges *edges, pct_points *scratch, const pct_contact *contacts, int count);

/* This tells how far inside the support the load acts, in ticks. It is negative outside. */
double pct_support_depth(const pct_edge *edges, int count, pct_load load);

/* This does the same for a box on the floor, whose support is its footprint, shrunk likewise. */
double pct_footprint_depth(pct_rect footprint, pct_load load);

/* This gives one of the four edges of that support. */
pct_edge pct_footprint_edge(pct_rect footprint, int side);

/* Takes a rectangle out of the contacts from `first` on. Each leaves up to four. */
bool pct_cover_contacts(pct_contacts *contacts, int first, pct_rect cover);

/* Sets each contact's `trial` to its share of a load that acts inside the support: non-negative forces at the corners,
 * with the load's total and moments, and the least sum of force² / area. False if no split is found. */
bool pct_split_load(pct_contact *contacts, int count, pct_load load);

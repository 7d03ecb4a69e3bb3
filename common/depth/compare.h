/* Compares a frame with the stack that it should show. The stack is ray-cast, and its boxes are taken from the highest
 * down, twice. A box is hidden if under 1,500 pixels of its top are in view, and missing if over 80% of those are far
 * too deep. It has drifted if sliding it fits the frame clearly better. A frame that matches under a third of the bin's
 * surface is refused. */
#pragma once

#include "common/depth/frame.h"

typedef struct {
    pct_vector low, high; /* These are in the bin's frame. */
    /* This is what is found. */
    enum { PCT_HIDDEN, PCT_IN_VIEW, PCT_GONE, PCT_LOST } state; /* A lost one has slid past the reach of the search. */
    double shift[2];
} pct_solid;

/* This is something that stands in the bin, above all that the solids explain. */
typedef struct {
    bool is_there;
    pct_vector top; /* This is the mean of the points that show it. */
} pct_stranger;

/* The frame's camera must have a pose. `deck` is the far corner of the bin's floor. */
bool pct_compare_stack(pct_solid *solids, int count, pct_stranger *stranger, pct_vector deck, const pct_frame *frame,
                       pct_error *error);

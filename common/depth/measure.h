/* Finds the boxes that stand on a belt or a table. docs/cameras.md has the method. */
#pragma once

#include "common/depth/outline.h"

typedef struct {
    double size[3]; /* The length is the longer level side. */
    double x, y;    /* Of its centre. */
    double yaw;     /* Of its length, in degrees from -90 to 90. */
    pct_outline outline;
    int top;
} pct_measured_box;

/* A zeroed one is ready. */
typedef struct {
    pct_relief relief;
    PCT_ARRAY(pct_measured_box) boxes; /* The largest top first. */
} pct_measurement;

/* The background, a frame of the empty belt, may be NULL. Finding no box is no failure. */
bool pct_measure(pct_measurement *measurement, const pct_frame *frame, const pct_frame *background, pct_error *error);

/* The members of a JSON object, with lengths in a unit of this many millimetres. */
void pct_measured_box_write(pct_text *out, const pct_measured_box *box, double unit);

/* The heights in grey, with the boxes drawn over them, as a PNG. */
bool pct_draw_measurement(pct_bytes *png, const pct_measurement *measurement);

/* Gives the frame's camera its pose, from an empty pallet of this size. Of the ways that the pallet could lie, it takes
 * the one whose x is nearest to `yaw` degrees anticlockwise from the image's right. */
bool pct_calibrate(pct_frame *frame, double length, double width, double yaw, pct_error *error);

void pct_measurement_free(pct_measurement *measurement);

#define PCT_NO_BOX "the frame shows no box: the belt is empty, or no level, rectangular top lies wholly in view"

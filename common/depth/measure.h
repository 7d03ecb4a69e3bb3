/* Finds the boxes that stand on a belt or a table.
 *
 * 1. The belt is the plane that most readings lie on, by seeded RANSAC. It comes from the background if there is one,
 *    and whatever the background shows too is ignored.
 * 2. Level patches over the belt grow into tops. One is dropped if it reaches the frame's border, fills under 85% of
 * its rectangle, or is under 25 cm².
 * 3. The rays of a top's pixels are met with the plane of its height, which removes the noise in depth.
 * 4. Edges are ragged, so each side is placed again. That goes by its face if that shows, or else by the share of a
 *    strip across it that is nearer to the box's height than to what lies beside it. */
#pragma once

#include "common/depth/outline.h"

typedef struct {
    double size[3]; /* The length is the longer level side. */
    double x, y;    /* Its centre is here. */
    double yaw;     /* This is the direction of its length, in degrees from -90 to 90. */
    double error;   /* The camera may have measured a level side this much too short. */
    pct_outline outline;
    int top;
} pct_measured_box;

/* A zeroed one is ready. */
typedef struct {
    pct_relief relief;
    PCT_ARRAY(pct_measured_box) boxes; /* The largest top comes first. */
    const char *doubt;                 /* If this is set, a box has more to it than was measured. */
    pct_vector doubted;                /* That box has its centre here. */
} pct_measurement;

/* The background, a frame of the empty belt, may be NULL. Finding no box is no failure. */
bool pct_measure(pct_measurement *measurement, const pct_frame *frame, const pct_frame *background, pct_error *error);

/* The last step of pct_measure sets the doubt. `is_raised` marks each pixel that stands on the belt. */
void pct_seek_doubt(pct_measurement *measurement, const uint8_t *is_raised);

/* This writes the members of a JSON object, with lengths in a unit of this many millimetres. */
void pct_measured_box_write(pct_text *out, const pct_measured_box *box, double unit);

/* This draws the heights in grey, with the boxes drawn over them, as a PNG. */
bool pct_draw_measurement(pct_bytes *png, const pct_measurement *measurement);

/* Gives the frame's camera its pose, from an empty pallet of this size. Of the ways that the pallet could lie, it takes
 * the one whose x is nearest to `yaw` degrees anticlockwise from the image's right. */
bool pct_calibrate(pct_frame *frame, double length, double width, double yaw, pct_error *error);

void pct_measurement_free(pct_measurement *measurement);

/* Refuses a measurement that has no box, or that leaves part of one unexplained. */
bool pct_check_measurement(const pct_measurement *measurement, pct_error *error);

/* This note takes the distance of the belt. */
#define PCT_DEPTH_UNIT_ASSUMED                                                                                         \
    "Note: The camera's file names no depth_scale, so a unit of depth is taken to be 1 mm. That puts the belt %.0f "   \
    "mm away."

/* A relief is a frame as heights over a plane. On the plane, x runs to the image's right and y to its top, from where
 * the optical axis meets it. */
#pragma once

#include "common/depth/frame.h"

typedef struct {
    pct_vector normal; /* It points towards the camera. */
    double distance;   /* The camera is this far from the plane. */
    double scatter;    /* The readings scatter so much about it. */
} pct_plane;

/* This finds the plane that most readings lie on. Only the pixels that `among` marks count, unless it is NULL. */
bool pct_find_plane(pct_plane *plane, const pct_frame *frame, const uint8_t *among, pct_error *error);

typedef struct {
    const pct_frame *frame;
    pct_pose pose; /* This is the camera's pose. */
    double scatter;
    pct_floats heights; /* Each pixel that has a reading has one. */
    pct_ints tops;      /* Each pixel belongs to this top, from 1, or has 0. */
} pct_relief;

bool pct_relief_set(pct_relief *relief, const pct_frame *frame, const pct_plane *plane);
void pct_relief_free(pct_relief *relief);

static inline pct_vector pct_relief_ray(const pct_relief *r, int pixel) {
    const pct_camera *c = &r->frame->camera;
    return pct_rotated(&r->pose, pct_ray(c, pixel % c->width, pixel / c->width));
}

/* This tells where a pixel's ray is at this height. That is free of the noise in its depth. */
static inline pct_vector pct_meet(const pct_relief *r, int pixel, double height) {
    const pct_vector ray = pct_relief_ray(r, pixel);
    return pct_along(r->pose.origin, (height - r->pose.origin.z) / fmin(ray.z, -1e-3), ray);
}

static inline bool pct_has_reading(const pct_relief *r, int pixel) {
    return r->frame->depth.at[pixel] > 0;
}

/* Reorders the values, of which there must be some. */
float pct_quantile(pct_floats *values, double share);

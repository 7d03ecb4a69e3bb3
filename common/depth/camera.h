/* A depth camera's x runs to the image's right, y down and z ahead. Lengths in this folder are millimetres. */
#pragma once

#include "common/base/text.h"

#include <math.h>

enum { PCT_WIDEST_FRAME = 4096, PCT_LENS_TERMS = 8 };

typedef struct {
    double x, y, z;
} pct_vector;

/* This is a frame of reference, as seen from another. */
typedef struct {
    pct_vector axes[3], origin;
} pct_pose;

typedef struct {
    int width, height;
    double fx, fy, cx, cy;
    double unit;                 /* This is the unit of a stored depth. */
    bool assumes_unit;           /* The file named none, so it is 1 mm. */
    bool has_lens;               /* Some coefficient is not 0. */
    double lens[PCT_LENS_TERMS]; /* This is the distortion, in OpenCV's order: k1, k2, p1, p2, k3, k4, k5 and k6. */
    bool has_pose;
    pct_pose pose; /* This is the camera's pose in the bin. */
} pct_camera;

/* Takes JSON as Open3D, RealSense or ROS write it, the YAML of ROS, or the CSV of RealSense Viewer. */
bool pct_camera_parse(pct_camera *camera, const char *bytes, size_t size, pct_error *error);
bool pct_camera_read(pct_camera *camera, const char *path, pct_error *error);
void pct_camera_write(pct_text *out, const pct_camera *camera);

static inline double pct_inner(pct_vector a, pct_vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline pct_vector pct_cross(pct_vector a, pct_vector b) {
    return (pct_vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* This goes from `a`, so many times along `b`. */
static inline pct_vector pct_along(pct_vector a, double times, pct_vector b) {
    return (pct_vector){a.x + times * b.x, a.y + times * b.y, a.z + times * b.z};
}

static inline pct_vector pct_scaled(pct_vector a, double times) {
    return pct_along((pct_vector){0}, times, a);
}

static inline pct_vector pct_normalized(pct_vector a) {
    return pct_scaled(a, 1 / sqrt(pct_inner(a, a)));
}

/* This turns a vector from the pose's own frame to the one that it is seen from. */
static inline pct_vector pct_rotated(const pct_pose *pose, pct_vector a) {
    return pct_along(pct_along(pct_scaled(pose->axes[0], a.x), a.y, pose->axes[1]), a.z, pose->axes[2]);
}

pct_pose pct_inverse(const pct_pose *pose);

/* Where the lens shows the point at depth 1. Everything else here takes a frame that has been made free of that. */
pct_vector pct_through_lens(const pct_camera *camera, pct_vector ray);

/* This gives the point at depth 1 that a pixel sees. */
static inline pct_vector pct_ray(const pct_camera *c, int u, int v) {
    return (pct_vector){(u - c->cx) / c->fx, (v - c->cy) / c->fy, 1};
}

/* This gives the column, the row and the depth of a point, for a camera at that pose. */
pct_vector pct_project(const pct_camera *camera, const pct_pose *pose, pct_vector point);

/* A window has the pixels from the first up to the second. */
typedef struct {
    int u0, v0, u1, v1;
} pct_window;

/* The window lies around the image of a cuboid. It is the whole frame if part of that is behind the camera. */
pct_window pct_window_around(const pct_camera *camera, const pct_pose *pose, pct_vector low, pct_vector high);

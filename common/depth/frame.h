/* A depth frame comes from a 16-bit PNG, a .raw file or a PLY point cloud. They are told apart by content. */
#pragma once

#include "common/depth/camera.h"

typedef struct {
    pct_camera camera;
    pct_floats depth; /* Depths are along the optical axis, row after row, with 0 for no reading. */
} pct_frame;

/* Set the camera first. */
bool pct_frame_parse(pct_frame *frame, const uint8_t *bytes, size_t size, pct_error *error);
bool pct_frame_read(pct_frame *frame, const char *path, pct_error *error);

/* Projects the points into a frame that is all 0. A NUL must follow the bytes. */
bool pct_frame_from_ply(pct_frame *frame, const uint8_t *bytes, size_t size, pct_error *error);

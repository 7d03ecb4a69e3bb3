/* A picture of what was measured. */
#include "common/depth/measure.h"

#include <png.h>

typedef struct {
    uint8_t red, green, blue;
} colour;

static void draw_line(colour *pixels, const pct_relief *r, pct_vector from, pct_vector to, colour ink) {
    const pct_camera *c = &r->frame->camera;
    const int steps = 2 * (c->width + c->height);
    for (int i = 0; i <= steps; i++) {
        const pct_vector p = pct_project(c, &r->pose, pct_along(from, (double)i / steps, pct_along(to, -1, from)));
        if (p.x >= 0 && p.y >= 0 && p.x < c->width - 1 && p.y < c->height - 1)
            pixels[lround(p.y) * c->width + lround(p.x)] = ink;
    }
}

static void draw_box(colour *pixels, const pct_relief *r, const pct_measured_box *box) {
    for (int i = 0; i < r->tops.count; i++)
        if (r->tops.at[i] == box->top)
            pixels[i] = (colour){90, 190, 120};
    for (int i = 0; i < 4; i++) {
        const pct_vector a = pct_outline_corner(&box->outline, i), b = pct_outline_corner(&box->outline, (i + 1) % 4);
        draw_line(pixels, r, (pct_vector){a.x, a.y}, (pct_vector){b.x, b.y}, (colour){255, 190, 0});
        draw_line(pixels, r, (pct_vector){a.x, a.y}, a, (colour){255, 190, 0});
        draw_line(pixels, r, a, b, (colour){230, 20, 20});
    }
}

bool pct_draw_measurement(pct_bytes *png, const pct_measurement *m) {
    const pct_relief *r = &m->relief;
    colour *pixels = malloc(r->heights.count * sizeof *pixels);
    PCT_TRY(pixels);
    for (int i = 0; i < r->heights.count; i++) {
        const uint8_t grey = (uint8_t)(110 + 140 * tanhf(r->heights.at[i] / 250) * (r->heights.at[i] < 0 ? 0.5F : 1));
        pixels[i] = pct_has_reading(r, i) ? (colour){grey, grey, grey} : (colour){10, 20, 70};
    }
    for (int i = 0; i < m->boxes.count; i++)
        draw_box(pixels, r, &m->boxes.at[i]);
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = r->frame->camera.width,
                       .height = r->frame->camera.height,
                       .format = PNG_FORMAT_RGB};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    const bool ok = PCT_RESIZE(*png, size) && png_image_write_to_memory(&image, png->at, &size, false, pixels, 0, NULL);
    png->count = ok ? (int)size : 0;
    free(pixels);
    return ok;
}

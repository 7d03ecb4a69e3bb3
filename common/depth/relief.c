#include "common/depth/relief.h"

#include "common/base/random.h"

enum { SAMPLES = 4000, TRIES = 200, REFITS = 4, LEAST_SAMPLES = 100 };
static const double near_plane = 6;

static double height_over(const pct_plane *plane, pct_vector point) {
    return pct_inner(plane->normal, point) + plane->distance;
}

static pct_plane plane_through(pct_vector point, pct_vector normal) {
    const pct_vector unit = pct_normalized(pct_inner(normal, point) > 0 ? pct_scaled(normal, -1) : normal);
    return (pct_plane){unit, -pct_inner(unit, point)};
}

/* This sets the level axes. The first is under the image's rows. */
static void span(pct_vector axes[2], pct_vector normal) {
    axes[0] = pct_normalized(pct_along((pct_vector){1, 0, 0}, -normal.x, normal));
    axes[1] = pct_cross(normal, axes[0]);
}

/* This fits by least squares, on the points near the plane. */
static void refit(pct_plane *plane, const pct_vector *points, int count) {
    const double band = fmax(near_plane, 3 * plane->scatter);
    pct_vector axes[2], mean = {0};
    double near = 0, xx = 0, xy = 0, yy = 0, xh = 0, yh = 0, hh = 0;
    span(axes, plane->normal);
    for (const pct_vector *p = points; p < points + count; p++)
        if (fabs(height_over(plane, *p)) < band)
            mean = pct_along(mean, 1 / ++near, pct_along(*p, -1, mean));
    for (const pct_vector *p = points; p < points + count; p++)
        if (fabs(height_over(plane, *p)) < band) {
            const pct_vector d = pct_along(*p, -1, mean);
            const double x = pct_inner(d, axes[0]), y = pct_inner(d, axes[1]), h = pct_inner(d, plane->normal);
            xx += x * x, xy += x * y, yy += y * y, xh += x * h, yh += y * h, hh += h * h;
        }
    const double determinant = xx * yy - xy * xy;
    if (!(determinant > 1))
        return;
    const double a = (xh * yy - yh * xy) / determinant, b = (yh * xx - xh * xy) / determinant;
    *plane = plane_through(mean, pct_along(pct_along(plane->normal, -a, axes[0]), -b, axes[1]));
    plane->scatter = sqrt(fmax(hh - a * xh - b * yh, 0) / near);
}

static int count_near(const pct_plane *plane, const pct_vector *points, int count) {
    int near = 0;
    for (int i = 0; i < count; i++)
        near += fabs(height_over(plane, points[i])) < near_plane;
    return near;
}

bool pct_find_plane(pct_plane *plane, const pct_frame *frame, const uint8_t *among, pct_error *error) {
    const pct_camera *c = &frame->camera;
    pct_vector *points = malloc(4 * SAMPLES * sizeof *points);
    PCT_TRY(points);
    pct_rng rng = {1};
    int count = 0, most = 0;
    for (int i = 0; i < 100 * SAMPLES && count < 4 * SAMPLES; i++) {
        const int pixel = pct_below(&rng, frame->depth.count);
        if (frame->depth.at[pixel] > 0 && (!among || among[pixel]))
            points[count++] = pct_scaled(pct_ray(c, pixel % c->width, pixel / c->width), frame->depth.at[pixel]);
    }
    for (int i = 0; count >= LEAST_SAMPLES && i < TRIES; i++) {
        const pct_vector p = points[pct_below(&rng, count)], q = points[pct_below(&rng, count)],
                         r = points[pct_below(&rng, count)];
        const pct_plane tried = plane_through(p, pct_cross(pct_along(q, -1, p), pct_along(r, -1, p)));
        /* One that is seen edge on, or not ahead, is no belt. */
        const int near = tried.normal.z < -0.2 ? count_near(&tried, points, PCT_MIN(count, SAMPLES)) : 0;
        *plane = near > most ? tried : *plane;
        most = PCT_MAX(most, near);
    }
    const bool is_found = most >= LEAST_SAMPLES;
    for (int i = 0; is_found && i < REFITS; i++)
        refit(plane, points, count);
    free(points);
    return (is_found && plane->normal.z < -0.1) ||
           PCT_REFUSE(error, "the frame shows no flat ground, with depths in units of %g mm", c->unit);
}

bool pct_relief_set(pct_relief *r, const pct_frame *frame, const pct_plane *plane) {
    pct_pose ground = {.axes[2] = plane->normal, .origin.z = -plane->distance / plane->normal.z};
    span(ground.axes, plane->normal);
    r->frame = frame;
    r->pose = pct_inverse(&ground);
    r->scatter = plane->scatter;
    PCT_TRY(PCT_RESIZE(r->heights, frame->depth.count) && PCT_RESIZE(r->tops, frame->depth.count));
    memset(r->tops.at, 0, r->tops.count * sizeof *r->tops.at);
    for (int i = 0; i < frame->depth.count; i++)
        r->heights.at[i] =
            pct_has_reading(r, i) ? (float)(plane->distance + frame->depth.at[i] * pct_relief_ray(r, i).z) : 0;
    return true;
}

void pct_relief_free(pct_relief *r) {
    PCT_FREE(r->heights);
    PCT_FREE(r->tops);
}

float pct_quantile(pct_floats *values, double share) {
    float *a = values->at;
    const int wanted = (int)(share * (values->count - 1) + 0.5);
    for (int low = 0, high = values->count - 1; low < high;) {
        const float pivot = a[wanted];
        int i = low, j = high;
        for (; i <= j; i++, j--) {
            while (a[i] < pivot)
                i++;
            while (pivot < a[j])
                j--;
            if (i > j)
                break;
            PCT_SWAP(float, a[i], a[j]);
        }
        low = j < wanted ? i : low;
        high = wanted < i ? j : high;
    }
    return a[wanted];
}

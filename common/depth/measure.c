#include "common/depth/measure.h"

enum { REACH = 3, LEAST_SEEDS = 60, MOST_TOPS = 200 }; /* A pixel is level with those at the reach, or is no seed. */
static const double least_side = 25, least_area = 2500, least_fill = 0.85;

typedef struct {
    int first, count; /* These are a range of the seeds. */
} patch;

typedef struct {
    pct_relief *relief;
    pct_bytes is_raised, is_seed;
    pct_ints seeds, pixels;
    PCT_ARRAY(patch) patches;
    pct_floats heights;
} finder;

static bool mark_raised(finder *f, const pct_frame *background) {
    const pct_relief *r = f->relief;
    const float least = (float)fmax(15, 5 * r->scatter), *depth = r->frame->depth.at;
    PCT_TRY(PCT_RESIZE(f->is_raised, r->heights.count));
    for (int i = 0; i < r->heights.count; i++)
        f->is_raised.at[i] = r->heights.at[i] > least &&
                             !(background && background->depth.at[i] > 0 && background->depth.at[i] < depth[i] + least);
    return true;
}

static bool mark_seeds(finder *f) {
    const pct_relief *r = f->relief;
    const pct_camera *c = &r->frame->camera;
    PCT_TRY(PCT_RESIZE(f->is_seed, r->heights.count));
    for (int v = REACH; v < c->height - REACH; v++)
        for (int i = v * c->width + REACH; i < (v + 1) * c->width - REACH; i++) {
            const float *h = r->heights.at + i;
            const double most = fmax(REACH * r->frame->depth.at[i] / c->fx, 2 * r->scatter);
            f->is_seed.at[i] = f->is_raised.at[i] && fabsf(h[REACH] - h[-REACH]) < most &&
                               fabsf(h[REACH * c->width] - h[-REACH * c->width]) < most &&
                               fabsf(h[REACH] - *h) < most && fabsf(h[REACH * c->width] - *h) < most;
        }
    return true;
}

static int largest_first(const void *left, const void *right) {
    const patch *a = left, *b = right;
    return a->count != b->count ? PCT_ORDER(b->count, a->count) : PCT_ORDER(a->first, b->first);
}

/* No seed is at the frame's border, so each has four neighbours. */
static bool gather_patches(finder *f) {
    const int width = f->relief->frame->camera.width, steps[] = {-1, 1, -width, width};
    for (int pixel = 0; pixel < f->is_seed.count; pixel++) {
        if (!f->is_seed.at[pixel])
            continue;
        const int first = f->seeds.count;
        f->is_seed.at[pixel] = false;
        PCT_TRY(PCT_PUSH(f->seeds, pixel));
        for (int i = first; i < f->seeds.count; i++)
            for (int k = 0; k < 4; k++) {
                const int next = f->seeds.at[i] + steps[k];
                PCT_TRY(!f->is_seed.at[next] || PCT_PUSH(f->seeds, next));
                f->is_seed.at[next] = false;
            }
        PCT_TRY(f->seeds.count - first < LEAST_SEEDS || PCT_PUSH(f->patches, (patch){first, f->seeds.count - first}));
    }
    PCT_SORT(f->patches, largest_first);
    return true;
}

static bool median_height(double *height, finder *f, const int32_t *pixels, int count) {
    PCT_TRY(PCT_RESIZE(f->heights, count));
    for (int i = 0; i < count; i++)
        f->heights.at[i] = f->relief->heights.at[pixels[i]];
    *height = pct_quantile(&f->heights, 0.5);
    return true;
}

static bool claim(finder *f, int pixel, int top, double height) {
    pct_relief *r = f->relief;
    if (!f->is_raised.at[pixel] || r->tops.at[pixel] || fabs(r->heights.at[pixel] - height) > fmax(4, 3 * r->scatter))
        return true;
    r->tops.at[pixel] = top;
    return PCT_PUSH(f->pixels, pixel);
}

/* Lists the pixels of a top. *is_whole is false if it reaches the frame's border, or is mostly part of an earlier one.
 */
static bool grow(bool *is_whole, double *height, finder *f, patch p, int top) {
    const pct_camera *c = &f->relief->frame->camera;
    const int steps[] = {-1, 1, -c->width, c->width};
    f->pixels.count = 0;
    PCT_TRY(median_height(height, f, f->seeds.at + p.first, p.count));
    for (int i = p.first; i < p.first + p.count; i++)
        PCT_TRY(claim(f, f->seeds.at[i], top, *height));
    *is_whole = 2 * f->pixels.count > p.count;
    for (int i = 0; i < f->pixels.count; i++) {
        const int pixel = f->pixels.at[i], u = pixel % c->width, v = pixel / c->width;
        const bool is_inside = u > 0 && v > 0 && u < c->width - 1 && v < c->height - 1;
        *is_whole &= is_inside;
        for (int k = 0; is_inside && k < 4; k++)
            PCT_TRY(claim(f, pixel + steps[k], top, *height));
    }
    return true;
}

static pct_measured_box box_of(const pct_outline *o, const pct_relief *r, int top) {
    const double pixels_of_error = 2, pixel = (r->pose.origin.z - o->height) / r->frame->camera.fx;
    const bool is_across = pct_outline_side(o, 1) > pct_outline_side(o, 0);
    const pct_vector centre = pct_outline_centre(o);
    return (pct_measured_box){{pct_outline_side(o, is_across), pct_outline_side(o, !is_across), o->height},
                              centre.x,
                              centre.y,
                              remainder(o->yaw * 180 / M_PI + 90 * is_across, 180),
                              pixels_of_error * pixel + r->scatter,
                              *o,
                              top};
}

static bool try_patch(pct_measurement *m, finder *f, patch p, int top) {
    pct_outline o = {0};
    bool is_whole;
    PCT_TRY(grow(&is_whole, &o.height, f, p, top));
    if (!is_whole || o.height > 0.9 * f->relief->pose.origin.z)
        return true;
    PCT_TRY(pct_outline_around(&o, f->relief, &f->pixels));
    if (fmin(pct_outline_side(&o, 0), pct_outline_side(&o, 1)) < least_side ||
        pct_outline_fill(&o, f->relief, top) < least_fill)
        return true;
    PCT_TRY(pct_outline_refine(&o, f->relief, top));
    return !(pct_outline_side(&o, 0) > 0 && pct_outline_side(&o, 0) * pct_outline_side(&o, 1) >= least_area) ||
           PCT_PUSH(m->boxes, box_of(&o, f->relief, top));
}

bool pct_measure(pct_measurement *m, const pct_frame *frame, const pct_frame *background, pct_error *error) {
    pct_plane plane = {0};
    finder f = {&m->relief};
    m->boxes.count = 0;
    m->doubt = NULL;
    bool ok = pct_find_plane(&plane, background ? background : frame, NULL, error) &&
              pct_relief_set(&m->relief, frame, &plane) && mark_raised(&f, background) && mark_seeds(&f) &&
              gather_patches(&f);
    for (int i = 0; ok && i < PCT_MIN(f.patches.count, MOST_TOPS); i++)
        ok = try_patch(m, &f, f.patches.at[i], i + 1);
    if (ok)
        pct_seek_doubt(m, f.is_raised.at);
    PCT_FREE(f.is_raised);
    PCT_FREE(f.is_seed);
    PCT_FREE(f.seeds);
    PCT_FREE(f.pixels);
    PCT_FREE(f.patches);
    PCT_FREE(f.heights);
    return ok;
}

void pct_measured_box_write(pct_text *out, const pct_measured_box *b, double unit) {
    static const char *const keys[] = {"length", "width", "height", "x", "y"};
    const double values[] = {b->size[0], b->size[1], b->size[2], b->x, b->y};
    for (int i = 0; i < PCT_COUNT(keys); i++)
        pct_text_format(out, "\"%s\":%.6g,", keys[i], round(10 * values[i]) / 10 / unit + 0.0);
    pct_text_format(out, "\"yaw\":%.1f", b->yaw);
}

void pct_measurement_free(pct_measurement *m) {
    pct_relief_free(&m->relief);
    PCT_FREE(m->boxes);
}

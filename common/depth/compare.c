#include "common/depth/compare.h"

#include "common/depth/relief.h"

enum { LEAST_PIXELS = 1500, LEAST_GAIN = 60, PASSES = 2, FLOOR = -1, FACE = -2, BEYOND = -3 };
static const float most_error = 60, farthest_slide = 48, in_front = 100;

/* These are the pixels that a box's sliding can change. For each: 1 over its ray's level directions, the depths of the
 * box's top and bottom, the depth that is seen, that of the rest of the stack, and the error that noise explains. */
enum { PER_X, PER_Y, TOP, BOTTOM, SEEN, REST, SLACK, COLUMNS };

typedef struct {
    const pct_frame *frame;
    pct_solid *solids;
    int count;
    pct_vector deck;
    float noise;         /* Times the square of a depth. */
    pct_floats per[3];   /* Each pixel has 1 over its ray's direction here. */
    pct_floats expected; /* This is the depth that it should have. */
    pct_ints shown;      /* It shows this solid's top, or one of the negative constants. */
    pct_floats columns[COLUMNS];
} comparison;

/* This is a solid, from the camera. */
typedef struct {
    float low[3], high[3];
} slab;

static slab slab_of(const comparison *c, const pct_solid *s, const double shift[2]) {
    const pct_vector o = c->frame->camera.pose.origin;
    return (slab){{(float)(s->low.x + shift[0] - o.x), (float)(s->low.y + shift[1] - o.y), (float)(s->low.z - o.z)},
                  {(float)(s->high.x + shift[0] - o.x), (float)(s->high.y + shift[1] - o.y), (float)(s->high.z - o.z)}};
}

/* This gives the depth at which a ray enters a slab, or infinity. It is at the top's level at depth `top`. */
static inline float entry(const slab *s, float per_x, float per_y, float top, float bottom) {
    const float x0 = s->low[0] * per_x, x1 = s->high[0] * per_x, y0 = s->low[1] * per_y, y1 = s->high[1] * per_y;
    const float x_in = PCT_MIN(x0, x1), y_in = PCT_MIN(y0, y1), x_out = PCT_MAX(x0, x1), y_out = PCT_MAX(y0, y1);
    const float side_in = PCT_MAX(x_in, y_in), side_out = PCT_MIN(x_out, y_out);
    const float in = PCT_MAX(side_in, top), out = PCT_MIN(side_out, bottom);
    return ((in < out) & (in > 0)) ? in : INFINITY;
}

static pct_window window_of(const comparison *c, const pct_solid *s, double room) {
    const pct_camera *camera = &c->frame->camera;
    return pct_window_around(camera, &camera->pose, pct_along(s->low, -room, (pct_vector){1, 1}),
                             pct_along(s->high, room, (pct_vector){1, 1}));
}

static void cast_solid(comparison *c, int index, pct_window within) {
    const pct_solid *solid = &c->solids[index];
    const slab s = slab_of(c, solid, solid->shift);
    const pct_window w = window_of(c, solid, fmax(fabs(solid->shift[0]), fabs(solid->shift[1])));
    for (int v = PCT_MAX(w.v0, within.v0); v < PCT_MIN(w.v1, within.v1); v++) {
        const int row = v * c->frame->camera.width, end = row + PCT_MIN(w.u1, within.u1);
#pragma omp simd
        for (int i = row + PCT_MAX(w.u0, within.u0); i < end; i++) {
            const float top = s.high[2] * c->per[2].at[i], before = c->expected.at[i];
            const float in = entry(&s, c->per[0].at[i], c->per[1].at[i], top, s.low[2] * c->per[2].at[i]);
            const int shown = c->shown.at[i], own = in == top ? index : FACE;
            c->shown.at[i] = in < before ? own : shown;
            c->expected.at[i] = PCT_MIN(in, before);
        }
    }
}

/* Beside the deck, the ground may be at any lower level. */
static void cast(comparison *c, pct_window w, int except) {
    const pct_vector o = c->frame->camera.pose.origin;
    const slab deck = slab_of(c, &(pct_solid){{0, 0, -1}, c->deck}, (double[]){0, 0});
    for (int v = w.v0; v < w.v1; v++)
        for (int i = v * c->frame->camera.width + w.u0; i < v * c->frame->camera.width + w.u1; i++) {
            const float level = (float)-o.z * c->per[2].at[i];
            const bool is_on_deck = entry(&deck, c->per[0].at[i], c->per[1].at[i], level, level + 1) < INFINITY;
            c->expected.at[i] = is_on_deck ? level : PCT_MAX(level, c->frame->depth.at[i]);
            c->shown.at[i] = is_on_deck ? FLOOR : BEYOND;
        }
    for (int i = 0; i < c->count; i++)
        if (i != except && c->solids[i].state != PCT_GONE)
            cast_solid(c, i, w);
}

static bool prepare(comparison *c) {
    const pct_camera *camera = &c->frame->camera;
    const int pixels = c->frame->depth.count;
    PCT_TRY(PCT_RESIZE(c->expected, pixels) && PCT_RESIZE(c->shown, pixels) && PCT_RESIZE(c->per[0], pixels) &&
            PCT_RESIZE(c->per[1], pixels) && PCT_RESIZE(c->per[2], pixels));
    for (int i = 0; i < pixels; i++) {
        const pct_vector ray = pct_rotated(&camera->pose, pct_ray(camera, i % camera->width, i / camera->width));
        c->per[0].at[i] = 1 / (float)(fabs(ray.x) > 1e-9 ? ray.x : 1e-9);
        c->per[1].at[i] = 1 / (float)(fabs(ray.y) > 1e-9 ? ray.y : 1e-9);
        c->per[2].at[i] = 1 / (float)fmin(ray.z, -1e-3);
    }
    cast(c, (pct_window){0, 0, camera->width, camera->height}, -1);
    return true;
}

/* This goes by pairs of pixels on one top, which err alike if that box is gone. They are far enough apart for their
 * noise not to. */
static bool estimate_noise(comparison *c) {
    enum { APART = 16 };
    const float *seen = c->frame->depth.at, *expected = c->expected.at;
    pct_floats *errors = &c->columns[0];
    for (int i = APART; i < c->shown.count; i += 7)
        if (c->shown.at[i] >= FLOOR && c->shown.at[i] == c->shown.at[i - APART] && seen[i] > 0 && seen[i - APART] > 0)
            PCT_TRY(PCT_PUSH(*errors, fabsf(seen[i] - expected[i] - seen[i - APART] + expected[i - APART]) /
                                          (seen[i] * seen[i])));
    c->noise = errors->count ? 1.05F * pct_quantile(errors, 0.5) : 0;
    return true;
}

static float noise_at(const comparison *c, float depth) {
    return fmaxf(c->noise * depth * depth, 1);
}

static float gross_error_at(const comparison *c, float depth) {
    return fmaxf(30, 4 * noise_at(c, depth));
}

/* A pixel that is far too near shows something else, such as the robot. */
static void judge_view(comparison *c, int index, pct_window w) {
    int in_view = 0, deeper = 0;
    for (int v = w.v0; v < w.v1; v++)
        for (int i = v * c->frame->camera.width + w.u0; i < v * c->frame->camera.width + w.u1; i++) {
            const float seen = c->frame->depth.at[i], off = seen - c->expected.at[i];
            if (c->shown.at[i] != index || seen == 0 || off < -in_front)
                continue;
            in_view++;
            deeper += off > gross_error_at(c, c->expected.at[i]);
        }
    c->solids[index].state = in_view < LEAST_PIXELS ? PCT_HIDDEN : deeper > 0.8 * in_view ? PCT_GONE : PCT_IN_VIEW;
}

/* Takes half of the pixels, as on a chessboard. The box must not have been cast. */
static bool gather(comparison *c, const pct_solid *solid, pct_window w) {
    const slab s = slab_of(c, solid, (double[]){0, 0});
    const float far = farthest_slide;
    const slab core = {{s.low[0] + far, s.low[1] + far},
                       {PCT_MAX(s.high[0] - far, s.low[0] + far), PCT_MAX(s.high[1] - far, s.low[1] + far)}};
    for (int k = 0; k < COLUMNS; k++)
        c->columns[k].count = 0;
    for (int v = w.v0; v < w.v1; v++)
        for (int u = w.u0 + (w.u0 + v) % 2; u < w.u1; u += 2) {
            const int i = v * c->frame->camera.width + u;
            const float seen = c->frame->depth.at[i], top = s.high[2] * c->per[2].at[i];
            const float row[COLUMNS] = {c->per[0].at[i],   c->per[1].at[i],      top, s.low[2] * c->per[2].at[i], seen,
                                        c->expected.at[i], 2 * noise_at(c, seen)};
            if (seen == 0 || row[REST] <= top || entry(&core, row[PER_X], row[PER_Y], top, top + 1) == top)
                continue;
            for (int k = 0; k < COLUMNS; k++)
                PCT_TRY(PCT_PUSH(c->columns[k], row[k]));
        }
    return true;
}

static float misfit(const comparison *c, const pct_solid *solid, const double shift[2]) {
    const slab s = slab_of(c, solid, shift);
    const pct_floats *k = c->columns;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < k->count; i++) {
        const float in = entry(&s, k[PER_X].at[i], k[PER_Y].at[i], k[TOP].at[i], k[BOTTOM].at[i]), rest = k[REST].at[i];
        const float off = fabsf(k[SEEN].at[i] - PCT_MIN(in, rest)) - k[SLACK].at[i], capped = PCT_MIN(off, most_error);
        sum += PCT_MAX(capped, 0);
    }
    return sum;
}

/* Among equals it takes the least shift, since a seam between level tops cannot be seen. */
static void sweep(const comparison *c, pct_solid *s, int axis, double from, double reach, double step) {
    double tried[] = {s->shift[0], s->shift[1]}, least = INFINITY;
    for (int i = -(int)(reach / step); i <= (int)(reach / step); i++) {
        tried[axis] = from + i * step;
        const double cost = misfit(c, s, tried) + most_error * fabs(tried[axis]) / 2;
        s->shift[axis] = cost < least ? tried[axis] : s->shift[axis];
        least = fmin(least, cost);
    }
}

static void slide(const comparison *c, pct_solid *s) {
    for (int i = 0; i < 3; i++)
        sweep(c, s, i % 2, 0, farthest_slide, 6);
    for (int axis = 1; axis >= 0; axis--)
        sweep(c, s, axis, s->shift[axis], 6, 1.5);
    const double least_gain = LEAST_GAIN / 2.0 * most_error * c->frame->camera.fx / 600;
    for (int axis = 0; axis < 2; axis++) {
        const double without[] = {axis ? s->shift[0] : 0, axis ? 0 : s->shift[1]};
        if (misfit(c, s, without) - misfit(c, s, s->shift) < least_gain)
            s->shift[axis] = 0;
    }
}

static bool examine(comparison *c, int index) {
    pct_solid *s = &c->solids[index];
    const pct_window w = window_of(c, s, farthest_slide + 6);
    judge_view(c, index, w);
    if (s->state == PCT_HIDDEN)
        return true;
    cast(c, w, index);
    if (s->state == PCT_GONE)
        return true;
    PCT_TRY(gather(c, s, w));
    slide(c, s);
    if (fmax(fabs(s->shift[0]), fabs(s->shift[1])) > farthest_slide + 3)
        s->state = PCT_LOST;
    cast_solid(c, index, w);
    return true;
}

/* Otherwise a camera that was knocked, or the wrong frame, would have all the boxes missing. */
static bool check_agreement(const comparison *c, pct_error *error) {
    int in_bin = 0, agreeing = 0;
    for (int i = 0; i < c->shown.count; i++)
        if (c->shown.at[i] >= FLOOR && c->frame->depth.at[i] > 0) {
            in_bin++;
            agreeing += fabsf(c->frame->depth.at[i] - c->expected.at[i]) < gross_error_at(c, c->expected.at[i]);
        }
    return 3 * agreeing > in_bin || PCT_REFUSE(error,
                                               "the frame does not show this bin: only %d%% of its surface is where it "
                                               "should be. Check the camera's pose",
                                               100 * agreeing / PCT_MAX(in_bin, 1));
}

/* Blur and a box's own error put thin lines of pixels above the record. So a pixel counts only if those around it do.
 */
static bool find_stranger(pct_stranger *stranger, const comparison *c) {
    enum { AROUND = 4 };
    const double least_area = 1000; /* This is in square millimetres, without the patch's rim. */
    const pct_camera *camera = &c->frame->camera;
    const int width = camera->width, steps[] = {-AROUND,
                                                AROUND,
                                                -AROUND * width,
                                                AROUND * width,
                                                -AROUND * (width + 1),
                                                AROUND * (width + 1),
                                                AROUND * (width - 1),
                                                AROUND * (1 - width)};
    const float *seen = c->frame->depth.at;
    pct_bytes is_above = {0};
    PCT_TRY(PCT_RESIZE(is_above, c->shown.count));
    for (int i = 0; i < is_above.count; i++)
        is_above.at[i] = seen[i] > 0 && c->expected.at[i] - seen[i] > gross_error_at(c, seen[i]);
    double area = 0, points = 0;
    *stranger = (pct_stranger){0};
    for (int i = AROUND * (width + 1); i < is_above.count - AROUND * (width + 1); i++) {
        bool is_inside = is_above.at[i];
        for (int k = 0; is_inside && k < PCT_COUNT(steps); k++)
            is_inside = is_above.at[i + steps[k]];
        if (!is_inside)
            continue;
        const pct_vector p =
            pct_along(camera->pose.origin, seen[i], pct_rotated(&camera->pose, pct_ray(camera, i % width, i / width)));
        if (p.x < 0 || p.y < 0 || p.x > c->deck.x || p.y > c->deck.y)
            continue;
        area += seen[i] * seen[i] / (camera->fx * camera->fy);
        stranger->top = pct_along(stranger->top, 1 / ++points, pct_along(p, -1, stranger->top));
    }
    stranger->is_there = area > least_area;
    PCT_FREE(is_above);
    return true;
}

static int highest_first(const void *left, const void *right) {
    const pct_solid *a = *(pct_solid *const *)left, *b = *(pct_solid *const *)right;
    return a->high.z != b->high.z ? PCT_ORDER(b->high.z, a->high.z) : PCT_ORDER(a, b);
}

bool pct_compare_stack(pct_solid *solids, int count, pct_stranger *stranger, pct_vector deck, const pct_frame *frame,
                       pct_error *error) {
    comparison c = {frame, solids, count, deck};
    PCT_ARRAY(pct_solid *) order = {0};
    bool ok = prepare(&c) && estimate_noise(&c);
    for (int i = 0; ok && i < count; i++)
        ok = PCT_PUSH(order, &solids[i]);
    PCT_SORT(order, highest_first);
    for (int pass = 0; pass < PASSES; pass++)
        for (int i = 0; ok && i < order.count; i++)
            ok = order.at[i]->state == PCT_GONE || examine(&c, (int)(order.at[i] - solids));
    ok = ok && check_agreement(&c, error) && find_stranger(stranger, &c);
    for (int k = 0; k < COLUMNS; k++)
        PCT_FREE(c.columns[k]);
    for (int k = 0; k < 3; k++)
        PCT_FREE(c.per[k]);
    PCT_FREE(c.expected);
    PCT_FREE(c.shown);
    PCT_FREE(order);
    return ok;
}

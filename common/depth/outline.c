#include "common/depth/outline.h"

#include "common/base/random.h"

enum { STRIP = 8, TALL_FACE = 6, LEAST_POINTS = 12 }; /* The first two are in pixels. */

static pct_vector facing(const pct_outline *o, int side) {
    return pct_heading(o->yaw + side * M_PI / 2);
}

pct_vector pct_outline_corner(const pct_outline *o, int corner) {
    const int next = (corner + 1) % 4;
    return pct_along(pct_along((pct_vector){.z = o->height}, o->reach[corner], facing(o, corner)), o->reach[next],
                     facing(o, next));
}

/* This tells how many of the four pixels beside this one belong to the top. */
static int neighbours_in(const pct_relief *r, int pixel, int top) {
    const int width = r->frame->camera.width, steps[] = {-1, 1, -width, width};
    int count = 0;
    for (int i = 0; i < 4; i++)
        count += pixel + steps[i] >= 0 && pixel + steps[i] < r->tops.count && r->tops.at[pixel + steps[i]] == top;
    return count;
}

typedef PCT_ARRAY(pct_vector) points;

static bool enclose(pct_outline *o, pct_floats *reaches, const points *all, double share) {
    PCT_TRY(PCT_RESIZE(*reaches, all->count));
    for (int axis = 0; axis < 2; axis++) {
        const pct_vector out = facing(o, axis);
        for (int i = 0; i < all->count; i++)
            reaches->at[i] = (float)pct_inner(all->at[i], out);
        o->reach[axis] = pct_quantile(reaches, share);
        o->reach[axis + 2] = -pct_quantile(reaches, 1 - share);
    }
    return true;
}

bool pct_outline_around(pct_outline *o, const pct_relief *r, const pct_ints *pixels) {
    enum { MOST_POINTS = 3000 };
    points sample = {0};
    pct_floats reaches = {0};
    pct_rng rng = {1};
    bool ok = true;
    for (int i = 0; ok && i < PCT_MIN(pixels->count, MOST_POINTS); i++)
        ok = PCT_PUSH(sample, pct_meet(r, pixels->at[pixels->count > MOST_POINTS ? pct_below(&rng, pixels->count) : i],
                                       o->height));
    double least = INFINITY, best = 0, found = 0;
    for (int tried = 0; ok && tried < 30 + 13; tried++) { /* It turns by 3 degrees, and then by halves. */
        o->yaw = tried < 30 ? 3 * tried * M_PI / 180 : best + (tried - 36) * M_PI / 360;
        ok = enclose(o, &reaches, &sample, 0.995);
        const double area = pct_outline_side(o, 0) * pct_outline_side(o, 1);
        if (area < least)
            least = area, found = o->yaw;
        best = tried < 30 ? found : best;
    }
    o->yaw = found;
    ok = ok && enclose(o, &reaches, &sample, 0.995);
    PCT_FREE(sample);
    PCT_FREE(reaches);
    return ok;
}

/* The window lies around the part of the box between two corners of its top, and `room` beyond it. */
static pct_window window_of(const pct_relief *r, const pct_vector *corners, int count, double room, double bottom) {
    pct_vector low = corners[0], high = low;
    for (const pct_vector *p = corners; p < corners + count; p++) {
        low = (pct_vector){fmin(low.x, p->x - room), fmin(low.y, p->y - room), bottom};
        high = (pct_vector){fmax(high.x, p->x + room), fmax(high.y, p->y + room), p->z};
    }
    return pct_window_around(&r->frame->camera, &r->pose, low, high);
}

double pct_outline_fill(const pct_outline *o, const pct_relief *r, int top) {
    const pct_vector corners[] = {pct_outline_corner(o, 0), pct_outline_corner(o, 1), pct_outline_corner(o, 2),
                                  pct_outline_corner(o, 3)};
    const pct_vector centre = pct_outline_centre(o), along = facing(o, 0), across = facing(o, 1);
    const pct_window w = window_of(r, corners, 4, 0, o->height);
    double inside = 1, filled = 0;
    for (int v = w.v0; v < w.v1; v++)
        for (int u = w.u0; u < w.u1; u++) {
            const int pixel = v * r->frame->camera.width + u;
            const pct_vector p = pct_along(pct_meet(r, pixel, o->height), -1, centre);
            const double x = 2 * pct_inner(p, along) / pct_outline_side(o, 0),
                         y = 2 * pct_inner(p, across) / pct_outline_side(o, 1);
            if (fmax(fabs(x), fabs(y)) > 1)
                continue;
            inside++; /* A hole counts as filled, but not where a round top would leave the corners empty. */
            filled += r->tops.at[pixel] == top || (!pct_has_reading(r, pixel) && x * x + y * y < 1);
        }
    return filled / inside;
}

/* This is a stretch of one side of a top. */
typedef struct {
    const pct_relief *relief;
    int top;
    pct_vector middle, out, along;
    double half_length, pixel; /* The second is a pixel's size there. */
    double depth;              /* The top reaches this far behind the side. */
    double foot;               /* The face comes down to this height: 0, or that of a box which touches it. */
    pct_window window;
} stretch;

/* This finds a neighbour's top, if one fills the band just beyond the side. A face does not, nor do stray points in a
 * shadow. */
static bool find_foot(stretch *s) {
    const pct_relief *r = s->relief;
    pct_floats heights = {0};
    bool ok = true;
    for (int v = s->window.v0; v < s->window.v1; v++)
        for (int u = s->window.u0; ok && u < s->window.u1; u++) {
            const int pixel = v * r->frame->camera.width + u;
            const pct_vector p = pct_along(pct_meet(r, pixel, r->heights.at[pixel]), -1, s->middle);
            const double out = pct_inner(p, s->out) / s->pixel;
            if (pct_has_reading(r, pixel) && fabs(pct_inner(p, s->along)) < s->half_length && out > STRIP &&
                out < 2 * STRIP)
                ok = PCT_PUSH(heights, r->heights.at[pixel]);
        }
    const double band = STRIP * 2 * s->half_length / s->pixel, least = fmax(15, 5 * r->scatter);
    const double beyond = heights.count > band / 3 ? pct_quantile(&heights, 0.5) : 0;
    const bool is_top = beyond > least && pct_quantile(&heights, 0.8) - pct_quantile(&heights, 0.2) < least;
    s->foot = is_top ? beyond : 0;
    PCT_FREE(heights);
    return ok;
}

/* This finds how far out its face is, by the median of the points halfway up. That is NAN if too few are there. */
static bool place_by_face(double *shift, const stretch *s) {
    const pct_relief *r = s->relief;
    pct_floats shifts = {0};
    bool ok = true;
    for (int v = s->window.v0; v < s->window.v1; v++)
        for (int u = s->window.u0; ok && u < s->window.u1; u++) {
            const int pixel = v * r->frame->camera.width + u;
            const double height = r->heights.at[pixel];
            if (fabs(height - (s->foot + s->middle.z) / 2) > fabs(s->middle.z - s->foot) / 4)
                continue;
            const pct_vector p = pct_along(pct_meet(r, pixel, height), -1, s->middle);
            if (fabs(pct_inner(p, s->along)) < s->half_length && fabs(pct_inner(p, s->out)) < 1.5 * STRIP * s->pixel)
                ok = PCT_PUSH(shifts, (float)pct_inner(p, s->out));
        }
    *shift = shifts.count >= LEAST_POINTS ? pct_quantile(&shifts, 0.5) : NAN;
    PCT_FREE(shifts);
    return ok;
}

/* This tells how far out the edge is, by the share of a strip across it that is nearer to the box's height than to its
 * foot's. Blur leaves that as it is. */
static double place_by_strip(const stretch *s, double level) {
    const pct_relief *r = s->relief;
    const double half_width = STRIP * s->pixel, inward = fmin(half_width, s->depth / 2);
    double all = 0, high = 0;
    for (int v = s->window.v0; v < s->window.v1; v++)
        for (int u = s->window.u0; u < s->window.u1; u++) {
            const int pixel = v * r->frame->camera.width + u;
            const pct_vector p = pct_along(pct_meet(r, pixel, level), -1, s->middle);
            const double out = pct_inner(p, s->out);
            if (fabs(pct_inner(p, s->along)) > s->half_length || out > half_width || out < -inward)
                continue;
            all++;
            high += pct_has_reading(r, pixel)
                        ? fabs(r->heights.at[pixel] - s->middle.z) < fabs(r->heights.at[pixel] - s->foot)
                        : out < 0 || neighbours_in(r, pixel, s->top) > 0;
        }
    return all > 0 ? (half_width + inward) * high / all - inward : 0;
}

/* `at` and `share` say which part of the side: its middle, from the side's, and its length. */
static bool place_stretch(double *shift, const pct_outline *o, const pct_relief *r, int top, int side, double at,
                          double share) {
    const pct_camera *c = &r->frame->camera;
    const pct_vector ends[] = {pct_outline_corner(o, (side + 3) % 4), pct_outline_corner(o, side)};
    stretch s = {r,
                 top,
                 pct_along(ends[0], 0.5 + at, pct_along(ends[1], -1, ends[0])),
                 facing(o, side),
                 facing(o, side + 1),
                 share * pct_outline_side(o, (side + 1) % 2) / 2,
                 .depth = pct_outline_side(o, side % 2)};
    s.pixel = pct_project(c, &r->pose, s.middle).z / c->fx;
    s.window = window_of(r, ends, 2, 2 * STRIP * s.pixel, 0);
    /* This is how far the foot of the face seems from its top, across the edge. It is negative if the face is turned
     * away. */
    const pct_vector to_camera = pct_along(r->pose.origin, -1, s.middle);
    PCT_TRY(find_foot(&s));
    const double face = pct_inner(to_camera, s.out) * (o->height - s.foot) / r->pose.origin.z / s.pixel;
    *shift = NAN;
    PCT_TRY(face < TALL_FACE || place_by_face(shift, &s));
    /* Where the face is hidden, the edge that shows is the higher one's. */
    *shift = isnan(*shift) ? place_by_strip(&s, face > 0 ? (o->height + s.foot) / 2 : fmax(o->height, s.foot)) : *shift;
    return true;
}

bool pct_outline_refine(pct_outline *o, const pct_relief *r, int top) {
    double shifts[4], turning = 0, weights = 0;
    for (int side = 0; side < 4; side++) {
        double first, second;
        PCT_TRY(place_stretch(&first, o, r, top, side, -0.2, 0.4) && place_stretch(&second, o, r, top, side, 0.2, 0.4));
        const double apart = 0.4 * pct_outline_side(o, (side + 1) % 2);
        shifts[side] = (first + second) / 2;
        turning += (first - second) * apart * apart;
        weights += apart * apart * apart;
    }
    for (int side = 0; side < 4; side++)
        o->reach[side] += shifts[side];
    const pct_vector centre = pct_outline_centre(o);
    const double sides[] = {pct_outline_side(o, 0), pct_outline_side(o, 1)};
    o->yaw += atan2(turning, weights);
    for (int side = 0; side < 4; side++)
        o->reach[side] = pct_inner(centre, facing(o, side)) + sides[side % 2] / 2;
    return true;
}

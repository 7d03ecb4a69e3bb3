/* A box is measured by its level top. So anything of it that lies beyond that top, or above it, must be noticed. */
#include "common/depth/measure.h"

/* These are in pixels. Blur and shadows reach the first from an edge, and the band that is searched has the second. */
enum { BLUR = 5, BAND = 8 };

/* A projector stands beside its camera, so a box casts a shadow with no readings, up to this share of its height. */
static const double shadow_slope = 0.1;

/* A part counts once it shows this many square millimetres. Less is noise. */
static const double least_area = 600;

/* This tells where a point lies beside a box, along its yaw and across it. Each is negative within the box. */
static pct_vector beyond(const pct_measured_box *box, pct_vector point) {
    const pct_outline *o = &box->outline;
    const pct_vector p = pct_along(point, -1, (pct_vector){box->x, box->y});
    return (pct_vector){fabs(pct_inner(p, pct_heading(o->yaw))) - pct_outline_side(o, 0) / 2,
                        fabs(pct_inner(p, pct_heading(o->yaw + M_PI / 2))) - pct_outline_side(o, 1) / 2};
}

/* This tells whether a pixel's ray passes through a box that is grown by `room`. */
static bool is_behind_or_on(const pct_measurement *m, const pct_measured_box *box, int pixel, double room) {
    enum { LEVELS = 12 };
    for (int level = 0; level <= LEVELS; level++) {
        const pct_vector off = beyond(box, pct_meet(&m->relief, pixel, box->size[2] * level / LEVELS));
        if (fmax(off.x, off.y) < room)
            return true;
    }
    return false;
}

static bool is_explained(const pct_measurement *m, int pixel, double room) {
    for (const pct_measured_box *box = m->boxes.at; box < m->boxes.at + m->boxes.count; box++)
        if (is_behind_or_on(m, box, pixel, room))
            return true;
    return false;
}

/* These are areas within a band along each of the two pairs of sides, on each hand. */
typedef struct {
    double all[4], dark[4];
    double above, beside; /* These are in square millimetres. */
} tally;

static void look_around(tally *t, const pct_measurement *m, const pct_measured_box *box, const uint8_t *is_raised) {
    const pct_relief *r = &m->relief;
    const pct_camera *c = &r->frame->camera;
    const double height = box->size[2], pixel_size = (r->pose.origin.z - height) / c->fx, blur = BLUR * pixel_size;
    const double rise = fmax(15, 6 * r->scatter), shadow = height * shadow_slope + blur;
    const double reach = hypot(box->size[0], box->size[1]) / 2 + shadow + BAND * pixel_size;
    const pct_window w = pct_window_around(c, &r->pose, (pct_vector){box->x - reach, box->y - reach, 0},
                                           (pct_vector){box->x + reach, box->y + reach, height});
    for (int v = w.v0; v < w.v1; v++)
        for (int pixel = v * c->width + w.u0; pixel < v * c->width + w.u1; pixel++) {
            if (is_raised[pixel] && r->tops.at[pixel] != box->top) {
                const double own = r->heights.at[pixel];
                const pct_vector off = beyond(box, pct_meet(r, pixel, own));
                const double out = fmax(off.x, off.y);
                if (out < -blur && own > height + rise)
                    t->above += pixel_size * pixel_size;
                if (out > blur && out < blur + BAND * pixel_size && own > rise && !is_explained(m, pixel, blur))
                    t->beside += pixel_size * pixel_size;
            }
            const pct_vector point = pct_meet(r, pixel, height), off = beyond(box, point);
            const double out = fmax(off.x, off.y);
            if (out < shadow || out > shadow + BAND * pixel_size || fmin(off.x, off.y) > 0)
                continue;
            const pct_vector from_centre = pct_along(point, -1, (pct_vector){box->x, box->y});
            const int axis = off.y > off.x;
            const int side = axis + 2 * (pct_inner(from_centre, pct_heading(box->outline.yaw + axis * M_PI / 2)) < 0);
            t->all[side]++;
            t->dark[side] += !pct_has_reading(r, pixel) && !is_explained(m, pixel, shadow);
        }
}

static const char *doubt_about(const pct_measurement *m, const pct_measured_box *box, const uint8_t *is_raised) {
    const double most_dark = 0.5;
    tally t = {0};
    look_around(&t, m, box, is_raised);
    for (const pct_measured_box *other = m->boxes.at; other < m->boxes.at + m->boxes.count; other++) {
        const pct_vector off = beyond(box, (pct_vector){other->x, other->y});
        if (other != box && fmax(off.x, off.y) < 0)
            return "has something on its top";
    }
    if (t.above > least_area)
        return "has something on its top";
    if (t.beside > least_area)
        return "has a lower part, or touches something that is no whole box";
    for (int side = 0; side < 4; side++)
        if (t.dark[side] > most_dark * t.all[side])
            return "borders on a patch that gives no readings, which may be a dark part of it";
    return NULL;
}

void pct_seek_doubt(pct_measurement *m, const uint8_t *is_raised) {
    for (const pct_measured_box *box = m->boxes.at; !m->doubt && box < m->boxes.at + m->boxes.count; box++) {
        m->doubt = doubt_about(m, box, is_raised);
        m->doubted = (pct_vector){box->x, box->y};
    }
}

bool pct_check_measurement(const pct_measurement *m, pct_error *error) {
    if (m->boxes.count == 0)
        return PCT_REFUSE(error,
                          "the frame shows no box: the belt is empty, or no level, rectangular top lies wholly in "
                          "view. With depths in units of %g mm, the belt is %.0f mm away",
                          m->relief.frame->camera.unit, m->relief.pose.origin.z);
    return !m->doubt || PCT_REFUSE(error, "the box at x %.0f and y %.0f mm %s, so it cannot be measured whole",
                                   m->doubted.x, m->doubted.y, m->doubt);
}

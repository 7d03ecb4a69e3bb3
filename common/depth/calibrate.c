/* Finds a camera's pose from a frame of the empty pallet. Its deck may be of separate boards. */
#include "common/depth/measure.h"

static const double lowest_deck = 40, most_misfit = 0.06;

typedef struct {
    pct_relief relief;
    pct_bytes among;
    pct_ints pixels;
    pct_plane deck, floor;
} survey;

/* Marks the pixels whose heights over a plane are in a range, and gives their share of the frame. */
static bool mark(double *share, survey *s, const pct_frame *frame, const pct_plane *plane, double low, double high) {
    PCT_TRY(pct_relief_set(&s->relief, frame, plane) && PCT_RESIZE(s->among, frame->depth.count));
    *share = 0;
    for (int i = 0; i < s->among.count; i++) {
        s->among.at[i] =
            pct_has_reading(&s->relief, i) && s->relief.heights.at[i] > low && s->relief.heights.at[i] < high;
        *share += (double)s->among.at[i] / s->among.count;
    }
    return true;
}

/* Either may be the larger in the frame. */
static bool find_deck_and_floor(survey *s, const pct_frame *frame, pct_error *error) {
    double above, below;
    PCT_TRY(pct_find_plane(&s->deck, frame, NULL, error));
    s->floor = s->deck;
    const double step = fmax(lowest_deck, 5 * s->deck.scatter);
    PCT_TRY(mark(&below, s, frame, &s->deck, -INFINITY, -step) && mark(&above, s, frame, &s->deck, step, INFINITY));
    PCT_TRY(above > below || mark(&below, s, frame, &s->deck, -INFINITY, -step));
    return (fmax(above, below) > 0.02 &&
            pct_find_plane(above > below ? &s->deck : &s->floor, frame, s->among.at, error) &&
            pct_inner(s->deck.normal, s->floor.normal) > 0.99) ||
           PCT_REFUSE(error, "the frame shows no level deck that stands at least %g mm above a floor", step);
}

static bool outline_deck(pct_outline *o, survey *s, const pct_frame *frame) {
    /* The floor is taken to be parallel to the deck, since it is the deck that must be level. */
    pct_plane under = s->deck;
    const double near = fmax(6, 3 * s->deck.scatter);
    o->height = s->floor.distance * s->deck.normal.z / s->floor.normal.z - s->deck.distance;
    under.distance += o->height;
    PCT_TRY(mark(&(double){0}, s, frame, &under, o->height - near, o->height + near));
    for (int i = 0; i < s->among.count; i++) {
        s->relief.tops.at[i] = s->among.at[i];
        PCT_TRY(!s->among.at[i] || PCT_PUSH(s->pixels, i));
    }
    return s->pixels.count == 0 ||
           (pct_outline_around(o, &s->relief, &s->pixels) && pct_outline_refine(o, &s->relief, 1));
}

static bool set_pose(pct_camera *camera, const pct_pose *over_floor, const pct_outline *o, const double size[2],
                     double yaw, pct_error *error) {
    double angle = NAN;
    for (int side = 0; side < 4; side++) {
        const double tried = o->yaw + side * M_PI / 2;
        const bool fits = fabs(pct_outline_side(o, side % 2) / size[0] - 1) < most_misfit &&
                          fabs(pct_outline_side(o, !(side % 2)) / size[1] - 1) < most_misfit;
        /* The nudge settles a pallet that lies square to the yaw. */
        angle = fits && !(cos(angle - yaw - 0.3) > cos(tried - yaw - 0.3)) ? tried : angle;
    }
    if (isnan(angle))
        return PCT_REFUSE(
            error,
            "the deck in the frame measures %.0f x %.0f mm, not %g x %g; it must be empty, alone and wholly in view",
            pct_outline_side(o, 0), pct_outline_side(o, 1), size[0], size[1]);
    pct_pose bin = {{pct_heading(angle), pct_heading(angle + M_PI / 2), {0, 0, 1}}};
    bin.origin = pct_along(pct_along(pct_outline_centre(o), -size[0] / 2, bin.axes[0]), -size[1] / 2, bin.axes[1]);
    const pct_pose into_bin = pct_inverse(&bin);
    for (int i = 0; i < 3; i++)
        camera->pose.axes[i] = pct_rotated(&into_bin, over_floor->axes[i]);
    camera->pose.origin = pct_along(into_bin.origin, 1, pct_rotated(&into_bin, over_floor->origin));
    camera->has_pose = true;
    return true;
}

bool pct_calibrate(pct_frame *frame, double length, double width, double yaw, pct_error *error) {
    survey s = {0};
    pct_outline deck = {0};
    const bool ok = find_deck_and_floor(&s, frame, error) && outline_deck(&deck, &s, frame) &&
                    set_pose(&frame->camera, &s.relief.pose, &deck, (double[]){length, width}, yaw * M_PI / 180, error);
    pct_relief_free(&s.relief);
    PCT_FREE(s.among);
    PCT_FREE(s.pixels);
    return ok;
}

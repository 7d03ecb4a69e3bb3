#include "actor/env/support.h"

#include <math.h>

static const double shrink = 0.9;

static pct_point corner_of(pct_rect r, int corner) { /* Corners go anticlockwise. */
    return (pct_point){corner == 1 || corner == 2 ? r.x1 : r.x0, corner >= 2 ? r.y1 : r.y0};
}

static bool turns_left(pct_point a, pct_point b, pct_point c) {
    return (int64_t)(b.x - a.x) * (c.y - a.y) > (int64_t)(b.y - a.y) * (c.x - a.x);
}

static void insert_sorted(pct_point *points, int count, pct_point point) {
    for (; count > 0 &&
           (points[count - 1].x > point.x || (points[count - 1].x == point.x && points[count - 1].y > point.y));
         count--)
        points[count] = points[count - 1];
    points[count] = point;
}

/* This is Andrew's monotone chain. It returns the number of vertices, which run anticlockwise and end with the first
 * again. */
static int convex_hull(pct_point *hull, const pct_point *sorted, int count) {
    int size = 0;
    for (int i = 0; i < count; i++) {
        while (size >= 2 && !turns_left(hull[size - 2], hull[size - 1], sorted[i]))
            size--;
        hull[size++] = sorted[i];
    }
    for (int i = count - 2, lower = size; i >= 0; i--) {
        while (size > lower && !turns_left(hull[size - 2], hull[size - 1], sorted[i]))
            size--;
        hull[size++] = sorted[i];
    }
    return size - 1;
}

bool pct_support_edges(pct_edges *edges, pct_points *scratch, const pct_contact *contacts, int count) {
    const int corners = 4 * count;
    PCT_TRY(PCT_RESERVE(*scratch, pct_hull_scratch(count)) && PCT_RESERVE(*edges, edges->count + corners));
    pct_point *hull = scratch->at + corners;
    int vertices = 4;
    if (count == 1) {
        for (int i = 0; i <= vertices; i++)
            hull[i] = corner_of(contacts->rect, i % 4);
    } else {
        for (int i = 0; i < corners; i++)
            insert_sorted(scratch->at, i, corner_of(contacts[i / 4].rect, i % 4));
        vertices = convex_hull(hull, scratch->at, corners);
    }
    double sum_x = 0, sum_y = 0;
    for (int i = 0; i < vertices; i++) {
        sum_x += hull[i].x;
        sum_y += hull[i].y;
    }
    const double anchor_x = (1 - shrink) * sum_x / vertices, anchor_y = (1 - shrink) * sum_y / vertices;
    for (int i = 0; i < vertices; i++) {
        const double dx = hull[i + 1].x - hull[i].x, dy = hull[i + 1].y - hull[i].y;
        const double inverse_length = 1 / sqrt(dx * dx + dy * dy);
        const double normal_x = dy * inverse_length, normal_y = -dx * inverse_length;
        const double offset = normal_x * (anchor_x + shrink * hull[i].x) + normal_y * (anchor_y + shrink * hull[i].y);
        edges->at[edges->count++] = (pct_edge){normal_x, normal_y, offset};
    }
    return true;
}

/* The cell centres of a contact span this rectangle, in half ticks. */
static pct_rect cell_centres(pct_rect r, int32_t cell) {
    const int32_t x = PCT_MIN(cell, r.x1 - r.x0), y = PCT_MIN(cell, r.y1 - r.y0);
    return (pct_rect){2 * r.x0 + x, 2 * r.y0 + y, 2 * r.x1 - x, 2 * r.y1 - y};
}

bool pct_cells_surround(pct_point *scratch, const pct_contact *contacts, int count, pct_rect footprint, int32_t cell) {
    const pct_point centre = {footprint.x0 + footprint.x1, footprint.y0 + footprint.y1};
    const int corners = 4 * count;
    bool below = false, above = false;
    for (int i = 0; i < corners; i++) {
        const pct_point corner = corner_of(cell_centres(contacts[i / 4].rect, cell), i % 4);
        insert_sorted(scratch, i, corner);
        below |= corner.y <= centre.y;
        above |= corner.y >= centre.y;
    }
    /* A hull that is a line or a point has too few edges to tell. */
    PCT_TRY(below && above && scratch[0].x <= centre.x && centre.x <= scratch[corners - 1].x);
    pct_point *hull = scratch + corners;
    for (int i = convex_hull(hull, scratch, corners); i > 0; i--)
        PCT_TRY(!turns_left(hull[i], hull[i - 1], centre));
    return true;
}

double pct_support_depth(const pct_edge *edges, int count, pct_load load) {
    double least = INFINITY;
    for (int i = 0; i < count; i++) {
        const double depth = edges[i].offset * load.force - edges[i].normal_x * load.x - edges[i].normal_y * load.y;
        least = PCT_MIN(least, depth);
    }
    return least / load.force;
}

double pct_footprint_depth(pct_rect r, pct_load load) {
    return fmin(shrink * (r.x1 - r.x0) / 2 - fabs(load.x / load.force - (r.x0 + r.x1) / 2.0),
                shrink * (r.y1 - r.y0) / 2 - fabs(load.y / load.force - (r.y0 + r.y1) / 2.0));
}

pct_edge pct_footprint_edge(pct_rect r, int side) {
    const bool faces_x = side < 2;
    const double sign = side % 2 ? 1 : -1, from = faces_x ? r.x0 : r.y0, to = faces_x ? r.x1 : r.y1;
    return (pct_edge){.normal_x = faces_x ? sign : 0,
                      .normal_y = faces_x ? 0 : sign,
                      .offset = sign * (from + to) / 2 + shrink * (to - from) / 2};
}

bool pct_cover_contacts(pct_contacts *contacts, int first, pct_rect cover) {
    for (int i = contacts->count - 1; i >= first; i--) {
        const pct_contact whole = contacts->at[i];
        if (!pct_overlap(whole.rect, cover))
            continue;
        const pct_rect r = whole.rect, hole = pct_intersection(r, cover);
        const pct_rect parts[] = {{r.x0, r.y0, hole.x0, r.y1},
                                  {hole.x1, r.y0, r.x1, r.y1},
                                  {hole.x0, r.y0, hole.x1, hole.y0},
                                  {hole.x0, hole.y1, hole.x1, r.y1}};
        contacts->at[i] = contacts->at[--contacts->count];
        for (int k = 0; k < PCT_COUNT(parts); k++)
            PCT_TRY(pct_area(parts[k]) == 0 ||
                    PCT_PUSH(*contacts, (pct_contact){.rect = parts[k], .below = whole.below}));
    }
    return true;
}

/* The least split has the form force = area · max(0, pressure), the pressure being a plane over (x, y). The plane
 * maximizes a concave, piecewise quadratic dual. Below, the load is 1 and acts at the origin. */
typedef struct {
    double at_origin, along_x, along_y;
} plane;

typedef struct {
    const pct_contact *contacts;
    int count;
    double x, y; /* The load acts here. */
} split;

/* These are sums of area · {1, x, y}² over the corners that a plane presses on. They are the dual's Hessian, negated.
 */
typedef struct {
    double a, x, y, xx, xy, yy;
} moments;

static double pressure_at(plane p, double x, double y) {
    return p.at_origin + p.along_x * x + p.along_y * y;
}

static moments pressed_moments(const split *s, plane p) {
    moments m = {0};
    for (int i = 0; i < s->count; i++) {
        const pct_rect r = s->contacts[i].rect;
        const double area = pct_area(r), xs[2] = {r.x0 - s->x, r.x1 - s->x}, ys[2] = {r.y0 - s->y, r.y1 - s->y};
#pragma GCC unroll 4
        for (int corner = 0; corner < 4; corner++) {
            const double x = xs[corner & 1], y = ys[corner >> 1], a = pressure_at(p, x, y) > 0 ? area : 0;
            m = (moments){m.a + a, m.x + a * x, m.y + a * y, m.xx + a * x * x, m.xy + a * x * y, m.yy + a * y * y};
        }
    }
    return m;
}

/* This gives the total and the two moments of the forces that a plane gives. */
static pct_load resultant(moments m, plane p) {
    return (pct_load){pressure_at((plane){p.at_origin * m.a, p.along_x, p.along_y}, m.x, m.y),
                      pressure_at((plane){p.at_origin * m.x, p.along_x, p.along_y}, m.xx, m.xy),
                      pressure_at((plane){p.at_origin * m.y, p.along_x, p.along_y}, m.xy, m.yy)};
}

static double dual_value(moments m, plane p) {
    const pct_load r = resultant(m, p);
    return p.at_origin - 0.5 * (p.at_origin * r.force + p.along_x * r.x + p.along_y * r.y);
}

static bool balances(moments m, plane p) {
    const pct_load r = resultant(m, p);
    return fabs(r.force - 1) < 1e-9 && fabs(r.x) + fabs(r.y) < 1e-5; /* The moments are in ticks. */
}

/* This finds the plane that gives the wanted total and moments while the same corners stay pressed, by Cramer's rule.
 */
static bool solve(plane *p, moments m, pct_load wanted) {
    const double c0 = m.xx * m.yy - m.xy * m.xy, c1 = m.y * m.xy - m.x * m.yy, c2 = m.x * m.xy - m.y * m.xx;
    const double c3 = m.a * m.yy - m.y * m.y, c4 = m.x * m.y - m.a * m.xy, c5 = m.a * m.xx - m.x * m.x;
    const double determinant = m.a * c0 + m.x * c1 + m.y * c2;
    PCT_TRY(determinant > 1e-13 * m.a * m.xx * m.yy);
    const double inverse = 1 / determinant;
    *p = (plane){(c0 * wanted.force + c1 * wanted.x + c2 * wanted.y) * inverse,
                 (c1 * wanted.force + c3 * wanted.x + c4 * wanted.y) * inverse,
                 (c2 * wanted.force + c4 * wanted.x + c5 * wanted.y) * inverse};
    return true;
}

/* This finds where a Newton step from `p` leads. If the pressed corners lie on a line they leave the plane free to
 * tilt, and a trace of all the corners' stiffness decides which way. */
static bool newton_target(plane *next, plane p, moments m, moments all) {
    if (solve(next, m, (pct_load){1, 0, 0}))
        return true;
    const double trace = 1e-4;
    const pct_load held = resultant(all, p);
    m = (moments){m.a + trace * all.a,   m.x + trace * all.x,   m.y + trace * all.y,
                  m.xx + trace * all.xx, m.xy + trace * all.xy, m.yy + trace * all.yy};
    return solve(next, m, (pct_load){1 + trace * held.force, trace * held.x, trace * held.y});
}

static bool find_plane(plane *p, const split *s) {
    enum { MOST_EVALUATIONS = 200 };
    const moments all = pressed_moments(s, (plane){1, 0, 0});
    PCT_TRY(solve(p, all, (pct_load){1, 0, 0}));
    moments m = pressed_moments(s, *p);
    for (int evaluations = 0; !balances(m, *p);) {
        plane next;
        PCT_TRY(newton_target(&next, *p, m, all));
        const double value = dual_value(m, *p);
        /* A whole step can cycle for ever, so halve it until it gains. */
        for (m = pressed_moments(s, next); !balances(m, next) && !(dual_value(m, next) > value);
             m = pressed_moments(s, next)) {
            PCT_TRY(++evaluations < MOST_EVALUATIONS);
            next = (plane){(next.at_origin + p->at_origin) / 2, (next.along_x + p->along_x) / 2,
                           (next.along_y + p->along_y) / 2};
        }
        PCT_TRY(++evaluations < MOST_EVALUATIONS);
        *p = next;
    }
    return true;
}

bool pct_split_load(pct_contact *contacts, int count, pct_load load) {
    if (count == 1) {
        contacts->trial = load;
        return true;
    }
    const split s = {contacts, count, load.x / load.force, load.y / load.force};
    plane p;
    PCT_TRY(find_plane(&p, &s));
    for (int i = 0; i < count; i++) {
        const pct_rect r = contacts[i].rect;
        const double scale = load.force * pct_area(r), xs[2] = {r.x0, r.x1}, ys[2] = {r.y0, r.y1};
        pct_load share = {0};
#pragma GCC unroll 4
        for (int corner = 0; corner < 4; corner++) {
            const double x = xs[corner & 1], y = ys[corner >> 1], pressure = pressure_at(p, x - s.x, y - s.y);
            const double force = scale * PCT_MAX(pressure, 0);
            share = (pct_load){share.force + force, share.x + force * x, share.y + force * y};
        }
        contacts[i].trial = share;
    }
    return true;
}

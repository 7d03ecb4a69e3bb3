#include "actor/env/levers.h"

#include <math.h>

typedef struct {
    double x, y;
} point;

static point centre_of(const pct_contact *contact) {
    return (point){(contact->rect.x0 + contact->rect.x1) / 2.0, (contact->rect.y0 + contact->rect.y1) / 2.0};
}

/* The load lies this far beyond each of two contacts, along the line from the second to the first, times its length. */
static point arms_of(const pct_contact *first, const pct_contact *second, point load) {
    const point a = centre_of(first), b = centre_of(second), d = {a.x - b.x, a.y - b.y};
    const double beyond_first = (load.x - a.x) * d.x + (load.y - a.y) * d.y, square = d.x * d.x + d.y * d.y;
    return (point){fabs(beyond_first) > 1e-9 * square ? beyond_first : 0, beyond_first + square};
}

/* Multiplies by the matrix of the normal equations: the shares add up to 1, and each pair keeps its ratio. */
static void multiply(double *product, const double *shares, const pct_contact *contacts, int count, point load) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += shares[i];
    for (int i = 0; i < count; i++)
        product[i] = sum;
    for (int i = 0; i < count; i++)
        for (int j = i + 1; j < count; j++) {
            const point arms = arms_of(&contacts[i], &contacts[j], load);
            if (arms.x == 0)
                continue;
            const double ratio = fabs(arms.y) / arms.x, miss = shares[i] - ratio * shares[j];
            product[i] += miss;
            product[j] -= ratio * miss;
        }
}

static double dot(const double *a, const double *b, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Conjugate gradients that start from zero end at the least-squares solution of least norm. */
static void solve_shares(double *shares, const pct_contact *contacts, int count, point load) {
    double *rest = shares + count, *direction = rest + count, *product = direction + count, left = count;
    for (int i = 0; i < count; i++) {
        shares[i] = 0;
        rest[i] = direction[i] = 1;
    }
    for (int round = 0; round < 4 * count && left > 1e-22; round++) {
        multiply(product, direction, contacts, count, load);
        const double step = left / dot(direction, product, count), before = left;
        for (int i = 0; i < count; i++) {
            shares[i] += step * direction[i];
            rest[i] -= step * product[i];
        }
        left = dot(rest, rest, count);
        for (int i = 0; i < count; i++)
            direction[i] = rest[i] + left / before * direction[i];
    }
}

static bool is_strictly_inside(point p, pct_rect r) {
    const double rounding = 1e-6;
    return fmin(fmin(p.x - r.x0, r.x1 - p.x), fmin(p.y - r.y0, r.y1 - p.y)) > rounding;
}

void pct_split_by_levers(pct_contact *contacts, int count, pct_load load, double *scratch) {
    const point at = {load.x / load.force, load.y / load.force};
    int under = count - 1;
    while (under >= 0 && count > 1 && !is_strictly_inside(at, contacts[under].rect))
        under--;
    if (under >= 0) {
        for (int i = 0; i < count; i++)
            contacts[i].trial = i == under ? load : (pct_load){0};
        return;
    }
    double *shares = scratch;
    if (count == 2) {
        const point arms = arms_of(&contacts[0], &contacts[1], at);
        shares[0] = fabs(arms.y) / (arms.y - arms.x);
        shares[1] = fabs(arms.x) / (arms.y - arms.x);
    } else {
        solve_shares(shares, contacts, count, at);
    }
    for (int i = 0; i < count; i++) {
        const point centre = centre_of(&contacts[i]);
        const double force = shares[i] * load.force;
        contacts[i].trial = (pct_load){force, force * centre.x, force * centre.y};
    }
}

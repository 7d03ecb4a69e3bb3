#include "actor/env/support.h"
#include "common/base/random.h"
#include "tests/testing.h"

/* The least split by another method: ascent on the dual, one coordinate at a time, with the origin at the load. */
static void split_slowly(double *forces, const pct_contact *contacts, int count, double x, double y) {
    double plane[3] = {0};
    for (int round = 0; round < 300000; round++) {
        double slope = round % 3 == 0, curvature = 0;
        memset(forces, 0, count * sizeof *forces);
        for (int i = 0; i < 4 * count; i++) {
            const pct_rect r = contacts[i / 4].rect;
            const double lever[3] = {1, (i & 1 ? r.x1 : r.x0) - x, (i & 2 ? r.y1 : r.y0) - y};
            const double force = pct_area(r) * fmax(0, plane[0] + plane[1] * lever[1] + plane[2] * lever[2]);
            forces[i / 4] += force;
            slope -= force * lever[round % 3];
            curvature += pct_area(r) * lever[round % 3] * lever[round % 3];
        }
        plane[round % 3] += slope / curvature;
    }
}

static void check_balance(pct_contact *contacts, int count, double x, double y) {
    pct_load sum = {0};
    REQUIRE(pct_split_load(contacts, count, (pct_load){1, x, y}));
    for (const pct_contact *c = contacts; c < contacts + count; c++) {
        const pct_load l = c->trial;
        REQUIRE(l.force >= 0 && l.x >= l.force * c->rect.x0 - 1e-9 && l.x <= l.force * c->rect.x1 + 1e-9);
        REQUIRE(l.y >= l.force * c->rect.y0 - 1e-9 && l.y <= l.force * c->rect.y1 + 1e-9);
        sum = (pct_load){sum.force + l.force, sum.x + l.x, sum.y + l.y};
    }
    REQUIRE(fabs(sum.force - 1) < 1e-8 && fabs(sum.x - x) < 1e-4 && fabs(sum.y - y) < 1e-4);
}

static void the_split_on_which_whole_newton_steps_cycle(void **state) {
    pct_contact contacts[] = {{{569, 513, 584, 533}}, {{254, 284, 415, 378}}};
    check_balance(contacts, 2, 470, 457);
}

static void random_loads_inside_the_support_are_balanced_by_the_least_forces(void **state) {
    pct_rng rng = {3};
    pct_edges edges = {0};
    pct_points scratch = {0};
    for (int tested = 0; tested < 50000;) {
        pct_contact contacts[5];
        const int count = 1 + pct_below(&rng, 5);
        for (int i = 0; i < count; i++) {
            const int x = 200 * i + pct_below(&rng, 100), y = pct_below(&rng, 600);
            contacts[i] = (pct_contact){{x, y, x + 1 + pct_below(&rng, 100), y + 1 + pct_below(&rng, 400)}};
        }
        const double x = pct_between(&rng, 0, 200 * count), y = pct_between(&rng, 0, 1000);
        edges.count = 0;
        REQUIRE(pct_support_edges(&edges, &scratch, contacts, count));
        if (pct_support_depth(edges.at, edges.count, (pct_load){1, x, y}) <= 0)
            continue;
        check_balance(contacts, count, x, y);
        if (tested++ < 20) {
            double forces[5];
            split_slowly(forces, contacts, count, x, y);
            for (int i = 0; i < count; i++)
                REQUIRE(fabs(forces[i] - contacts[i].trial.force) < 1e-3);
        }
    }
    PCT_FREE(edges);
    PCT_FREE(scratch);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_split_on_which_whole_newton_steps_cycle),
        cmocka_unit_test(random_loads_inside_the_support_are_balanced_by_the_least_forces)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

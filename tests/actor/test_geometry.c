/* The surface, the spaces, the schemes and the measures, against brute force on a grid of heights. */
#include "actor/policy/shortlist.h"
#include "tests/testing.h"

enum { MOST = 9 };

typedef struct {
    pct_bin bin;
    int heights[MOST][MOST];
    pct_history history;
    pct_item item;
} world;

#define EACH_CELL(x, y, r)                                                                                             \
    for (int x = (r).x0; (x) < (r).x1; (x)++)                                                                          \
        for (int y = (r).y0; (y) < (r).y1; (y)++)

/* Outside the bin it is higher than any lid. */
static int highest(const world *w, pct_rect r) {
    int top = 0;
    if (!pct_contains(pct_floor_of(&w->bin.rules), r))
        return 100;
    EACH_CELL(x, y, r) {
        top = PCT_MAX(top, w->heights[x][y]);
    }
    return top;
}

static void check_spaces(world *w) {
    const pct_rect floor = pct_floor_of(&w->bin.rules);
    int count = 0;
    EACH_CELL(x0, y0, floor) {
        const pct_rect ends = {x0 + 1, y0 + 1, floor.x1 + 1, floor.y1 + 1};
        EACH_CELL(x1, y1, ends) {
            const pct_rect r = {x0, y0, x1, y1};
            const int z = highest(w, r);
            assert_int_equal(pct_surface_highest(&w->bin.surface, r), z);
            const bool maximal = z < w->bin.rules.bin.height && highest(w, (pct_rect){x0 - 1, y0, x1, y1}) > z &&
                                 highest(w, (pct_rect){x0, y0 - 1, x1, y1}) > z &&
                                 highest(w, (pct_rect){x0, y0, x1 + 1, y1}) > z &&
                                 highest(w, (pct_rect){x0, y0, x1, y1 + 1}) > z;
            int found = 0;
            for (int i = 0; i < w->bin.spaces.all.count; i++)
                found += memcmp(&w->bin.spaces.all.at[i], &(pct_cuboid){r, z, w->bin.rules.bin.height},
                                sizeof(pct_cuboid)) == 0;
            assert_int_equal(found, maximal);
            count += maximal;
        }
    }
    assert_int_equal(w->bin.spaces.all.count, count);
}

static bool is_space_corner(const world *w, pct_rect r, int level) {
    for (const pct_cuboid *s = w->bin.spaces.all.at; s < w->bin.spaces.all.at + w->bin.spaces.all.count; s++)
        if (s->z == level && pct_contains(s->rect, r) && (r.x0 == s->rect.x0 || r.x1 == s->rect.x1) &&
            (r.y0 == s->rect.y0 || r.y1 == s->rect.y1))
            return true;
    return false;
}

#define EACH_BOX(b, w)                                                                                                 \
    for (const pct_packed_box *b = (w)->bin.stack.boxes.at;                                                            \
         (b) < (w)->bin.stack.boxes.at + (w)->bin.stack.boxes.count; (b)++)

static bool is_event(const world *w, pct_rect r, int level) {
    bool on_x = r.x0 == 0 || r.x1 == w->bin.rules.bin.length, on_y = r.y0 == 0 || r.y1 == w->bin.rules.bin.width,
         inside = false;
    EACH_BOX(b, w) {
        const pct_rect e = b->place.rect;
        const bool counts = b->place.z <= level && level <= b->place.top;
        on_x |= counts && (r.x0 == e.x0 || r.x0 == e.x1 || r.x1 == e.x0 || r.x1 == e.x1);
        on_y |= counts && (r.y0 == e.y0 || r.y0 == e.y1 || r.y1 == e.y0 || r.y1 == e.y1);
    }
    for (int i = 0; i < w->bin.spaces.all.count; i++)
        inside |= w->bin.spaces.all.at[i].z == level && pct_contains(w->bin.spaces.all.at[i].rect, r);
    return on_x && on_y && inside;
}

static bool is_under_envelope(const world *w, int x, int y, int level) {
    const pct_rect floor = pct_floor_of(&w->bin.rules);
    return x < 0 || y < 0 || highest(w, (pct_rect){x, y, floor.x1, floor.y1}) > level;
}

static bool is_corner(const world *w, pct_rect r, int level) {
    return !is_under_envelope(w, r.x0, r.y0, level) && is_under_envelope(w, r.x0 - 1, r.y0, level) &&
           is_under_envelope(w, r.x0, r.y0 - 1, level);
}

/* Whether a footprint above the level ends just before the point, on its way along x or y to the origin. */
static bool stops_at(const world *w, int x, int y, bool along_x, int level) {
    bool stops = (along_x ? x : y) == 0;
    EACH_BOX(b, w) {
        const pct_rect e = b->place.rect;
        stops |=
            b->place.top > level && (along_x ? e.x1 == x && e.y0 <= y && y < e.y1 : e.y1 == y && e.x0 <= x && x < e.x1);
    }
    return stops;
}

static bool is_extreme(const world *w, pct_rect r, int level) {
    bool found = w->bin.height <= level && r.x0 == 0 && r.y0 == 0;
    EACH_BOX(b, w) {
        int x = b->place.rect.x0, y = b->place.rect.y0;
        while (!stops_at(w, x, b->place.rect.y1, true, level))
            x--;
        while (!stops_at(w, b->place.rect.x1, y, false, level))
            y--;
        found |= b->place.top > level &&
                 ((r.x0 == x && r.y0 == b->place.rect.y1) || (r.x0 == b->place.rect.x1 && r.y0 == y));
    }
    return found;
}

static bool is_anywhere(const world *w, pct_rect r, int level) {
    return true;
}

static void check_scheme(world *w, const char *name, bool (*is_proposed)(const world *, pct_rect, int)) {
    const pct_size size = w->item.size, bin = w->bin.rules.bin;
    const pct_rect starts = {0, 0, bin.length - size.length + 1, bin.width - size.width + 1};
    pct_proposals proposals = {0};
    REQUIRE(pct_scheme_named(name, NULL)->expand(&proposals, &(pct_expansion){&w->bin, size, .high = bin.height}));
    int count = 0;
    EACH_CELL(x, y, starts) {
        bool expected = false, found = false;
        for (int i = -1; i < w->bin.stack.boxes.count; i++) {
            const int level = i < 0 ? 0 : w->bin.stack.tops.at[i];
            expected |= level + size.height <= bin.height && is_proposed(w, pct_cuboid_at(x, y, 0, size).rect, level);
        }
        for (int i = 0; i < proposals.positions.count; i++)
            found |= proposals.positions.at[i].x == x && proposals.positions.at[i].y == y;
        if (found != expected)
            fail_msg("%s at (%d, %d): proposed %d, expected %d", name, x, y, found, expected);
        count += expected;
    }
    assert_int_equal(proposals.positions.count, count);
    pct_proposals_free(&proposals);
}

static void check_schemes(world *w) {
    check_scheme(w, "ems", is_space_corner);
    check_scheme(w, "ev", is_event);
    check_scheme(w, "cp", is_corner);
    check_scheme(w, "ep", is_extreme);
    check_scheme(w, "fc", is_anywhere);
}

/* The history starts with a side of 5, so that a slab is one cell thick. */
static void check_leaf(const world *w, const pct_leaf *leaf, const pct_side_measures *side_measures) {
    const int lane = leaf->index % PCT_LANES;
    const pct_cuboid c = leaf->candidate.place;
    const pct_rect r = c.rect, slabs[] = {{r.x0 - 1, r.y0, r.x0, r.y1},
                                          {r.x1, r.y0, r.x1 + 1, r.y1},
                                          {r.x0, r.y0 - 1, r.x1, r.y0},
                                          {r.x0, r.y1, r.x1, r.y1 + 1}};
    double trapped = 0, support = 0;
    assert_int_equal(c.z, highest(w, r));
    EACH_CELL(x, y, r) {
        trapped += c.z - w->heights[x][y];
        support += (w->heights[x][y] == c.z) / pct_area(r);
    }
    REQUIRE(leaf->candidate.trapped == trapped && fabs(leaf->candidate.support - support) < 1e-6);
    for (int side = 0; side < PCT_SIDES; side++) {
        double contact = 0, flush = 0;
        EACH_CELL(x, y, slabs[side]) {
            const int height = highest(w, (pct_rect){x, y, x + 1, y + 1});
            contact += fmax(0, fmin(height, c.top) - c.z) / (c.top - c.z) / pct_area(slabs[side]);
            flush += (height == c.top) / pct_area(slabs[side]);
        }
        const int dx = (side == 1) - (side == 0), dy = (side == 3) - (side == 2);
        int gap = 0;
        while (highest(w, (pct_rect){slabs[side].x0 + gap * dx, slabs[side].y0 + gap * dy, slabs[side].x1 + gap * dx,
                                     slabs[side].y1 + gap * dy}) <= c.z)
            gap++;
        REQUIRE(fabs(side_measures->contact[side][lane] - contact) < 1e-5);
        REQUIRE(fabs(side_measures->flush[side][lane] - flush) < 1e-5 && side_measures->gap[side][lane] == (float)gap);
    }
}

static void check_measures(world *w) {
    const pct_recipe recipe = pct_recipe_defaults();
    pct_shortlist list = {0};
    REQUIRE(pct_shortlist_fill(&list, &recipe, pct_scheme_named("ems", NULL), NULL,
                               &(pct_query){&w->bin, &w->item, &w->history, .most_leaves = 1000}));
    for (int i = 0; i < list.leaves.count; i++)
        check_leaf(w, &list.leaves.at[i], &list.side_measures.at[list.leaves.at[i].index / PCT_LANES]);
    REQUIRE(list.leaves.count > 0 || w->bin.stack.boxes.count > 0);
    pct_shortlist_free(&list);
}

/* Without statics a probe stands wherever it fits, so its clearance is that of its lowest place on the new surface. */
static int clearance_after(const world *w, pct_cuboid placed, pct_size probe) {
    const pct_size bin = w->bin.rules.bin;
    int lowest = bin.height;
    for (int turn = 0; turn < 2; turn++) {
        const pct_size size = pct_turned(probe, turn);
        const pct_rect starts = {0, 0, bin.length - size.length + 1, bin.width - size.width + 1};
        EACH_CELL(x, y, starts) {
            const pct_rect r = pct_cuboid_at(x, y, 0, size).rect;
            lowest = (int)fmin(lowest, fmax(highest(w, r), pct_overlap(r, placed.rect) ? placed.top : 0));
        }
    }
    return bin.height - lowest;
}

static void check_prospects(world *w) {
    const pct_recipe recipe = pct_recipe_defaults();
    const pct_probes probes = {{4, 4, 3, 2, 1}, {4, 2, 3, 1, 1}, 5, .reach = 1e6F};
    pct_shortlist list = {0};
    pct_places places = {0};
    pct_clearances found;
    REQUIRE(pct_shortlist_fill(&list, &recipe, pct_scheme_named("ems", NULL), NULL,
                               &(pct_query){&w->bin, &w->item, &w->history, .most_leaves = PCT_LANES}) &&
            pct_supported_spaces_set(&list.supported_spaces, &list.scene));
    for (int i = 0; i < list.leaves.count; i++)
        pct_places_set(&places, i, list.leaves.at[i].candidate.place);
    pct_measure_clearances(&found, &places, &list.supported_spaces, &list.scene, &probes);
    for (int i = 0; i < list.leaves.count; i++)
        for (int k = 0; k < probes.count; k++) {
            const pct_size probe = {(int)probes.longer[k], (int)probes.shorter[k], 1};
            assert_int_equal((int)found.standing[k][i], clearance_after(w, list.leaves.at[i].candidate.place, probe));
            REQUIRE(found.flat[k][i] <= found.standing[k][i]);
        }
    pct_shortlist_free(&list);
}

/* Drops boxes at random into random bins, and checks before each. */
static void in_random_bins(void **state) {
    void (*check)(world *) = *(void (**)(world *)) * state;
    for (int seed = 0; seed < 60; seed++) {
        pct_rng rng = {seed};
        world w = {0};
        pct_rules rules = {.ticks_per_unit = 1, .max_weight = INFINITY};
        rules.bin = (pct_size){4 + seed % 6, 4 + seed / 6 % 6, 5 + seed % 7};
        REQUIRE(pct_bin_reset(&w.bin, &rules));
        pct_history_add(&w.history, &(pct_item){{5, 1, 1}, 2, 1});
        for (int i = 0; i < 25; i++) {
            const pct_size size = {1 + pct_below(&rng, 4), 1 + pct_below(&rng, 4), 1 + pct_below(&rng, 3)};
            w.item = (pct_item){size, 6 - 4 * (seed % 2), 1, INFINITY};
            check(&w);
            pct_cuboid place = pct_cuboid_at(pct_below(&rng, rules.bin.length - size.length + 1),
                                             pct_below(&rng, rules.bin.width - size.width + 1), 0, size);
            place = pct_cuboid_at(place.rect.x0, place.rect.y0, highest(&w, place.rect), size);
            if (place.top > rules.bin.height)
                continue;
            REQUIRE(pct_bin_add(&w.bin, &w.item, place));
            EACH_CELL(x, y, place.rect) {
                w.heights[x][y] = place.top;
            }
        }
        pct_bin_free(&w.bin);
    }
}

int main(void) {
    void (*checks[])(world *) = {check_spaces, check_schemes, check_measures, check_prospects};
    const struct CMUnitTest tests[] = {{"spaces_and_resting_heights", in_random_bins, NULL, NULL, &checks[0]},
                                       {"schemes", in_random_bins, NULL, NULL, &checks[1]},
                                       {"measures", in_random_bins, NULL, NULL, &checks[2]},
                                       {"prospects", in_random_bins, NULL, NULL, &checks[3]}};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "actor/policy/value/places.h"

#include "actor/policy/lanes.h"
#include "actor/policy/value/probes.h"

#include <math.h>

enum { MOST_OFFSETS = 8 };

/* This is one box in one platform, along one axis. */
typedef struct {
    int32_t side, low, high; /* These are the box's side, and the range of its position. */
    int32_t at[MOST_OFFSETS];
    int count;
} axis;

typedef struct {
    pct_shortlist *list;
    const pct_survey *survey;
    int32_t grain;
    int platform, turn;
    pct_size size;
    float need;        /* This is the least area that must carry it. */
    bool is_crosswise; /* This is about the gripper's plate. */
    bool centres;      /* Under a lean, or for large boxes, the middle of any deck or carrier is tried too. */
    int least_sides;   /* A box must touch this many sides of its platform. */
} proposal;

static void add_offset(axis *a, int32_t at) {
    at = PCT_MAX(PCT_MIN(at, a->high), a->low);
    bool is_new = a->count < MOST_OFFSETS;
    for (int i = 0; i < a->count; i++)
        is_new &= a->at[i] != at;
    if (is_new)
        a->at[a->count++] = at;
}

static void line_up(axis *a, int32_t from, int32_t to) {
    a->count = 0;
    add_offset(a, from);
    add_offset(a, to - a->side);
}

static void centre(axis *a, int32_t from, int32_t to, int32_t grain) {
    add_offset(a, from - (a->side - (to - from)) / 2 / grain * grain);
}

/* `breadth` is the most that can be carried across the axis. */
static void spread(axis *a, const proposal *p, int32_t from, int32_t to, int32_t breadth) {
    const pct_rules *rules = p->survey->forecast.rules;
    const float side = (float)a->side, grain = (float)p->grain;
    const float allowed =
        pct_least(side - p->need / (float)breadth, side / 2 - (float)PCT_MIN(rules->margin, a->side / 5) - 1);
    const int32_t overhang = p->grain * PCT_MIN((int32_t)(allowed / grain), (int32_t)(0.36F * side / grain + 0.5F));
    line_up(a, from, to);
    add_offset(a, a->low);
    add_offset(a, a->high);
    if (!pct_needs_support(rules))
        return;
    add_offset(a, from - overhang);
    add_offset(a, to - a->side + overhang);
    if (a->side > to - from || p->centres)
        centre(a, from, to, p->grain);
}

/* area[j][i] is what carries the box at the i-th x and the j-th y. */
KERNEL carry(float area[MOST_OFFSETS][MOST_OFFSETS], const axis *x, const axis *y, const pct_float_rect *carriers,
             int count) {
    memset(area, 0, y->count * sizeof *area);
    for (const pct_float_rect *c = carriers; c < carriers + count; c++)
        for (int j = 0; j < y->count; j++) {
            const float across = pct_shared((float)y->at[j], (float)(y->at[j] + y->side), c->y0, c->y1, 0);
#pragma omp simd
            for (int i = 0; i < MOST_OFFSETS; i++)
                area[j][i] += across * pct_shared((float)x->at[i], (float)(x->at[i] + x->side), c->x0, c->x1, 0);
        }
}

static bool has_its_corners(const proposal *p, float x, float y, float area) {
    const pct_platform *platform = &p->survey->platforms.at[p->platform];
    const float length = (float)p->size.length, width = (float)p->size.width;
    float corners = 0;
    for (int i = 0; i < platform->carrier_count; i++) {
        const pct_float_rect c = p->survey->carriers.at[platform->first_carrier + i];
        corners += pct_ends_within(x, x + length, c.x0, c.x1) * pct_ends_within(y, y + width, c.y0, c.y1);
    }
    return platform->z == 0 || pct_stands_on_corners(corners, area, length * width);
}

/* Counts the ends of its range that a box is near at its i-th offset. */
static int sides_touched(const axis *a, int i, float scale) {
    const float near = 30; /* This is in nominal millimetres. */
    return ((float)(a->at[i] - a->low) * scale < near) + ((float)(a->high - a->at[i]) * scale < near);
}

/* Judges a place by its platform alone: it should be low, well carried, and up against the platform's sides. */
static float promise_of(float carried_share, int sides, float nominal_z) {
    const float per_side = 0.4F, per_millimetre = -0.001F;
    return carried_share + per_side * (float)sides + per_millimetre * nominal_z;
}

static bool cross(const proposal *p, const axis *x, const axis *y) {
    const pct_platform *platform = &p->survey->platforms.at[p->platform];
    pct_shortlist *list = p->list;
    const float footprint = (float)p->size.length * (float)p->size.width, scale = p->survey->forecast.scale;
    float area[MOST_OFFSETS][MOST_OFFSETS];
    carry(area, x, y, p->survey->carriers.at + platform->first_carrier, platform->carrier_count);
    PCT_TRY(PCT_RESERVE(list->candidates, list->candidates.count + x->count * y->count));
    for (int j = 0; j < y->count; j++)
        for (int i = 0; i < x->count; i++) {
            const int sides = sides_touched(x, i, scale) + sides_touched(y, j, scale);
            if (area[j][i] < p->need || sides < p->least_sides ||
                (p->survey->forecast.rules->corners &&
                 !has_its_corners(p, (float)x->at[i], (float)y->at[j], area[j][i])))
                continue;
            PCT_TRY(pct_propose(&list->proposals, (pct_position){x->at[i], y->at[j], p->turn}));
            list->candidates.at[list->candidates.count] =
                (pct_candidate){pct_cuboid_at(x->at[i], y->at[j], 0, p->size), p->turn, p->platform,
                                .score = promise_of(area[j][i] / footprint, sides, (float)platform->z * scale)};
            list->candidates.count = list->proposals.positions.count;
        }
    return true;
}

/* A corner must be carried, so a box lines up with one carrier along x and with any other along y. */
static bool cross_carriers(const proposal *p, axis *x, axis *y) {
    const pct_platform *platform = &p->survey->platforms.at[p->platform];
    x->count = y->count = 0;
    for (int i = 0; i < platform->carrier_count; i++) {
        const pct_float_rect c = p->survey->carriers.at[platform->first_carrier + i];
        add_offset(x, (int32_t)c.x0);
        add_offset(x, (int32_t)c.x1 - x->side);
        add_offset(y, (int32_t)c.y0);
        add_offset(y, (int32_t)c.y1 - y->side);
    }
    return cross(p, x, y);
}

/* Adds the positions at which a plate just clears what stands at the ends of the platform. */
static void stand_off(axis *a, int32_t from, int32_t to, int32_t plate, const pct_rules *rules) {
    const int32_t reach = PCT_MAX((plate - a->side + 1) / 2 + 2 * rules->placement_error - rules->gap, 0);
    line_up(a, from, to);
    add_offset(a, a->low + reach);
    add_offset(a, a->high - reach);
}

static float need_of(pct_size size, const pct_rules *rules, float share) {
    return pct_needs_support(rules) ? share * (float)size.length * (float)size.width : 1;
}

static bool may_hold(const pct_platform *platform, pct_size size, float need) {
    const pct_rect r = platform->rect, deck = platform->deck;
    return platform->carried >= need && r.x1 - r.x0 >= size.length && r.y1 - r.y0 >= size.width &&
           (float)PCT_MIN(size.length, deck.x1 - deck.x0) * (float)PCT_MIN(size.width, deck.y1 - deck.y0) >= need;
}

static bool propose_on_platform(const proposal *p) {
    const pct_platform *platform = &p->survey->platforms.at[p->platform];
    const pct_rect r = platform->rect, deck = platform->deck;
    const int32_t length = PCT_MIN(p->size.length, deck.x1 - deck.x0),
                  width = PCT_MIN(p->size.width, deck.y1 - deck.y0);
    if (!may_hold(platform, p->size, p->need))
        return true;
    axis x = {p->size.length, r.x0, r.x1 - p->size.length}, y = {p->size.width, r.y0, r.y1 - p->size.width};
    const pct_rules *rules = p->survey->forecast.rules;
    if (rules->gripper_length > 0) {
        stand_off(&x, deck.x0, deck.x1, p->is_crosswise ? rules->gripper_width : rules->gripper_length, rules);
        stand_off(&y, deck.y0, deck.y1, p->is_crosswise ? rules->gripper_length : rules->gripper_width, rules);
        PCT_TRY(cross(p, &x, &y));
    }
    if (rules->corners)
        return cross_carriers(p, &x, &y);
    spread(&x, p, deck.x0, deck.x1, width);
    spread(&y, p, deck.y0, deck.y1, length);
    PCT_TRY(cross(p, &x, &y));
    for (int i = 0; platform->carrier_count > 1 && i < platform->carrier_count; i++) {
        const pct_float_rect c = p->survey->carriers.at[platform->first_carrier + i];
        line_up(&x, (int32_t)c.x0, (int32_t)c.x1);
        line_up(&y, (int32_t)c.y0, (int32_t)c.y1);
        if (p->centres) {
            centre(&x, (int32_t)c.x0, (int32_t)c.x1, p->grain);
            centre(&y, (int32_t)c.y0, (int32_t)c.y1, p->grain);
        }
        PCT_TRY(cross(p, &x, &y));
    }
    return true;
}

static bool propose(pct_shortlist *list, const pct_survey *survey, const pct_item *item, int least_sides) {
    const pct_rules *rules = survey->forecast.rules;
    const float share =
        pct_most((float)rules->min_support - 1e-6F, rules->tolerance > 0 && rules->stability ? 0.1F : 0.03F);
    int turns[6];
    pct_proposals_clear(&list->proposals);
    list->candidates.count = 0;
    for (int i = 0, count = pct_distinct_turns(turns, item); i < count; i++) {
        const pct_size size = pct_turned(item->size, turns[i]);
        proposal p = {.list = list,
                      .survey = survey,
                      .grain = pct_grain_of(rules, item->size),
                      .turn = turns[i],
                      .size = size,
                      .need = need_of(size, rules, share),
                      .is_crosswise = pct_plate_is_crosswise(item, size),
                      .least_sides = least_sides,
                      .centres = survey->forecast.expected == PCT_ANY_BOXES &&
                                 (rules->lean > 0 || survey->forecast.stretch > 0)};
        for (; p.platform < survey->platforms.count &&
               survey->platforms.at[p.platform].z + size.height <= rules->bin.height;
             p.platform++)
            PCT_TRY(propose_on_platform(&p));
    }
    return true;
}

bool pct_propose_places(pct_shortlist *list, const pct_survey *survey, const pct_item *item) {
    return propose(list, survey, item, 0);
}

bool pct_propose_promising_places(pct_shortlist *list, const pct_survey *survey, const pct_item *item) {
    enum { SIDES_OF_A_CORNER = 2, MOST_PLACES = 128 };
    PCT_TRY(propose(list, survey, item, SIDES_OF_A_CORNER));
    const int count = list->candidates.count, kept = PCT_MIN(count, MOST_PLACES);
    pct_candidate best[MOST_PLACES];
    PCT_TRY(PCT_RESIZE(list->ranking, count));
    for (int i = 0; i < count; i++)
        list->ranking.at[i] = (pct_ranked){list->candidates.at[i].score, i};
    pct_ranking_build(&list->ranking);
    for (int i = 0; i < kept; i++)
        best[i] = list->candidates.at[pct_ranking_pop(&list->ranking)];
    return PCT_ASSIGN(list->candidates, best, kept);
}

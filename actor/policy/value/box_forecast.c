#include "actor/policy/value/box_forecast.h"

#include <math.h>

/* These are the length, width and height in nominal millimetres, by rising footprint. Stored models depend on them. */
typedef const short sizes[PCT_LANES][3];

static sizes carton_footprints = {{200, 135}, {290, 135}, {260, 195}, {305, 200}, {390, 195}, {305, 240},
                                  {345, 260}, {400, 230}, {320, 300}, {390, 265}, {450, 265}, {405, 305},
                                  {505, 270}, {465, 310}, {535, 335}, {600, 400}};
static sizes any_footprints = {{200, 135}, {290, 135}, {260, 195}, {305, 200}, {390, 195}, {305, 240},
                               {345, 260}, {400, 230}, {320, 300}, {390, 265}, {450, 265}, {405, 305},
                               {505, 270}, {535, 335}, {600, 400}, {510, 500}};
static sizes uniform_footprints = {{100, 100}, {200, 100}, {300, 100}, {200, 200}, {400, 100}, {500, 100},
                                   {300, 200}, {400, 200}, {300, 300}, {500, 200}, {400, 300}, {500, 300},
                                   {400, 400}, {500, 400}, {500, 500}, {600, 600}};
static sizes field_footprints = {{200, 200, 200}, {300, 200, 200}, {200, 300, 200}, {400, 200, 200},
                                 {200, 400, 200}, {300, 300, 200}, {500, 200, 200}, {200, 500, 200},
                                 {400, 300, 200}, {300, 400, 200}, {500, 300, 200}, {300, 500, 200},
                                 {400, 400, 200}, {500, 400, 200}, {400, 500, 200}, {500, 500, 200}};
static sizes uniform_boxes = {{100, 100, 300}, {200, 100, 100}, {200, 100, 400}, {300, 100, 200},
                              {200, 200, 300}, {400, 100, 500}, {500, 100, 200}, {300, 200, 400},
                              {400, 200, 100}, {300, 300, 300}, {500, 200, 500}, {400, 300, 200},
                              {500, 300, 400}, {400, 400, 100}, {500, 400, 300}, {500, 500, 500}};

static void set_lane(pct_probe_set *probes, int lane, pct_size size, int orientations) {
    for (int turn = 0; turn < probes->turns; turn++) {
        const pct_size turned = turn && turn < orientations ? pct_turned(size, turn) : size;
        probes->length[turn][lane] = (float)turned.length;
        probes->width[turn][lane] = (float)turned.width;
        probes->height[turn][lane] = (float)turned.height;
    }
}

void pct_load_probes(pct_probe_set *probes, const pct_item *items, int count) {
    const pct_item giant = {{2 * PCT_MOST_TICKS, 2 * PCT_MOST_TICKS, 2 * PCT_MOST_TICKS}};
    probes->turns = 0;
    for (int i = 0; i < count; i++)
        probes->turns = PCT_MAX(probes->turns, items[i].orientations);
    for (int i = 0; i < PCT_LANES; i++) {
        set_lane(probes, i, (i < count ? items[i] : giant).size, i < count ? items[i].orientations : 1);
        probes->weight[i] = i < count ? (float)items[i].weight : 0;
    }
}

static void set_nominal(pct_probe_set *probes, sizes list, int turns, float scale) {
    const float ticks = 1 / scale;
    probes->turns = turns;
    for (int i = 0; i < PCT_LANES; i++)
        set_lane(probes, i,
                 (pct_size){(int32_t)(list[i][0] * ticks + 0.5F), (int32_t)(list[i][1] * ticks + 0.5F),
                            (int32_t)(list[i][2] * ticks + 0.5F)},
                 turns);
}

static float mean_footprint(const pct_history *history) {
    const int count = pct_recent_count(history);
    float sum = 0;
    for (int i = 0; i < count; i++)
        sum += history->longer[i] * history->shorter[i];
    return sum / (float)count;
}

float pct_nominal_scale(const pct_rules *rules, const pct_history *history, pct_expectation expected) {
    const float floor = sqrtf((float)pct_area(pct_floor_of(rules)));
    if (pct_expects_benchmark(expected))
        return 1000 / floor;
    const float side = sqrtf(mean_footprint(history)), doubt = 1 + 1 / (float)pct_recent_count(history);
    return pct_clamp(980 / floor, 225 / doubt / side, 375 * doubt / side);
}

pct_size pct_window_size(const pct_rules *rules, float scale, pct_expectation expected) {
    /* These are in nominal millimetres. A side that is little longer than the window's is seen whole. */
    const float most_height = 2300, most_area = 2e6F, height = 1800, side = 1000, longest_whole_side = 1300;
    pct_size size = rules->bin;
    if (expected != PCT_ANY_BOXES)
        return size;
    if ((float)size.height * scale > most_height)
        size.height = (int32_t)(height / scale);
    if (pct_area(pct_floor_of(rules)) * scale * scale > most_area) {
        size.length = (float)size.length * scale > longest_whole_side ? (int32_t)(side / scale) : size.length;
        size.width = (float)size.width * scale > longest_whole_side ? (int32_t)(side / scale) : size.width;
    }
    return size;
}

/* Boxes of over a tenth of the floor, such as boards, outgrow every carton. So the largest fixed probes then grow
 * towards these shares of the floor's longer and shorter side, which they reach when a mean box covers a sixth. */
static void stretch_probes(pct_box_forecast *o) {
    static const float shares[][2] = {{0.6F, 0.25F},  {0.45F, 0.7F},  {0.85F, 0.3F},
                                      {0.65F, 0.55F}, {0.85F, 0.55F}, {0.8F, 0.8F}};
    const pct_size bin = o->window;
    const float covered = o->mean_side * o->mean_side / ((float)bin.length * (float)bin.width);
    const float stretch = o->stretch = pct_clamp((covered - 1 / 10.F) / (1 / 6.F - 1 / 10.F), 0, 1);
    pct_probe_set *probes = &o->probes[PCT_FIXED];
    for (int i = 0; stretch > 0 && i < PCT_COUNT(shares); i++) {
        const int lane = PCT_LANES - PCT_COUNT(shares) + i;
        float length = probes->length[0][lane], width = probes->width[0][lane];
        length += stretch * (shares[i][0] * (float)PCT_MAX(bin.length, bin.width) - length);
        width += stretch * (shares[i][1] * (float)PCT_MIN(bin.length, bin.width) - width);
        set_lane(probes, lane, (pct_size){(int32_t)length, (int32_t)width, 0}, probes->turns);
    }
}

/* Each probe has the mean density, and a footprint has the mean height too. */
static void weigh_probes(pct_box_forecast *o) {
    const pct_history *h = o->history;
    const int count = pct_recent_count(h);
    const float density = (float)(h->density_sum / (double)h->seen);
    float volume = 0, height = 0;
    for (int i = 0; i < count; i++) {
        volume += h->longer[i] * h->shorter[i] * h->height[i];
        height += h->height[i];
    }
    o->mean_height = height / (float)count;
    o->mean_weight = density * volume / (float)count;
    pct_probe_set *fixed = &o->probes[PCT_FIXED], *typical = &o->probes[PCT_TYPICAL];
    for (int i = 0; i < PCT_LANES; i++) {
        fixed->weight[i] = density * fixed->length[0][i] * fixed->width[0][i] * o->mean_height;
        typical->weight[i] = density * typical->length[0][i] * typical->width[0][i] * typical->height[0][i];
    }
}

static void choose_typical(pct_box_forecast *o) {
    const pct_history *h = o->history;
    const int count = pct_recent_count(h);
    float areas[PCT_RECENT];
    int order[PCT_RECENT] = {0};
    for (int i = 0; i < PCT_RECENT; i++) {
        areas[i] = h->longer[i] * h->shorter[i];
        o->heights[i] = h->height[i < count ? i : i % count];
    }
    for (int i = 0; i < count; i++) {
        int rank = 0;
#pragma omp simd reduction(+ : rank)
        for (int j = 0; j < count; j++)
            rank += (areas[j] < areas[i]) | ((areas[j] == areas[i]) & (j < i));
        order[rank] = i;
    }
    pct_probe_set *probes = &o->probes[PCT_TYPICAL];
    probes->turns = PCT_MAX(o->rules->orientations, 2); /* The history forgets which way a box lay. */
    for (int lane = 0; lane < PCT_LANES; lane++) {
        const int i = order[lane == PCT_LANES - 1 ? count - 1 : (2 * lane + 1) * count / (2 * PCT_LANES)];
        set_lane(probes, lane, (pct_size){(int32_t)h->longer[i], (int32_t)h->shorter[i], (int32_t)h->height[i]},
                 probes->turns);
    }
}

static void summarize(pct_box_forecast *o) {
    const pct_history *h = o->history;
    const int count = pct_recent_count(h);
    const float per_box = 1 / (float)count, mm = o->scale, alike = (float)o->rules->tolerance / 2;
    float height = 0, width = 0, spread = 0;
    int level = 0, equal = 0;
    for (int i = 0; i < count; i++) {
        height += per_box * h->height[i];
        width += per_box * h->shorter[i];
#pragma omp simd reduction(+ : level, equal)
        for (int j = 0; j < PCT_RECENT; j++) {
            level += (j < i) & (fabsf(h->height[i] - h->height[j]) <= alike);
            equal += (j < i) & (h->height[i] == h->height[j]) & (h->longer[i] == h->longer[j]);
        }
    }
    for (int i = 0; i < count; i++)
        spread += per_box * fabsf(h->height[i] - height);
    const pct_probe_set *typical = &o->probes[PCT_TYPICAL];
    const float largest = typical->length[0][PCT_LANES - 1] * typical->width[0][PCT_LANES - 1];
    const float statistics[PCT_STATISTICS] = {mean_footprint(h) * mm * mm / 4e4F - 2,
                                              6 * (float)level * per_box * per_box,
                                              pct_least(largest * mm * mm / 8e4F - 2, 5),
                                              pct_least(height * mm / 80 - 2.2F, 5),
                                              pct_least(spread * mm / 60, 4),
                                              2 / sqrtf((float)PCT_MIN(h->seen, 100)),
                                              width * mm / 50 - 4.6F,
                                              3 * sqrtf((float)equal) * per_box};
    memcpy(o->statistics, statistics, sizeof statistics);
}

void pct_box_forecast_set(pct_box_forecast *o, const pct_rules *rules, const pct_history *history,
                          pct_expectation expected) {
    o->expected = expected;
    o->rules = rules;
    o->history = history;
    o->scale = pct_nominal_scale(rules, history, expected);
    o->window = pct_window_size(rules, o->scale, expected);
    o->least_width = (int32_t)pct_least(history->narrowest, 99 / o->scale);
    o->least_height = (int32_t)pct_least(history->lowest, 55 / o->scale);
    if (expected == PCT_FIELD_BOXES) {
        o->least_width = (int32_t)pct_least(history->narrowest, 199 / o->scale);
        o->least_height = (int32_t)pct_least(history->lowest, 199 / o->scale);
        set_nominal(&o->probes[PCT_FIXED], field_footprints, PCT_MIN(rules->orientations, 2), o->scale);
    } else {
        static sizes *const footprints[] = {[PCT_ANY_BOXES] = &any_footprints,
                                            [PCT_ANY_CARTONS] = &carton_footprints,
                                            [PCT_UNIFORM_BOXES] = &uniform_footprints};
        set_nominal(&o->probes[PCT_FIXED], *footprints[expected], 2, o->scale);
    }
    pct_box_forecast_know(o, NULL, 0);
    if (expected != PCT_UNIFORM_BOXES) {
        choose_typical(o);
        summarize(o);
        if (expected == PCT_ANY_BOXES) {
            o->mean_side = sqrtf(mean_footprint(history));
            stretch_probes(o);
            weigh_probes(o);
        }
        return;
    }
    set_nominal(&o->probes[PCT_TYPICAL], uniform_boxes, rules->orientations, o->scale);
    for (int i = 0; i < PCT_RECENT; i++)
        o->heights[i] = o->probes[PCT_TYPICAL].height[0][i % PCT_LANES];
    memset(o->statistics, 0, sizeof o->statistics);
}

void pct_box_forecast_know(pct_box_forecast *o, const pct_item *items, int count) {
    o->known = PCT_MIN(count, PCT_LANES);
    pct_load_probes(&o->probes[PCT_KNOWN], items, o->known);
}

#include "actor/policy/value/inputs.h"

#include "actor/policy/lanes.h"
#include "actor/policy/rows.h"

#include <math.h>

enum { GRID_COLUMNS = 60, GRID_ROWS = 40, QUARTILES = 4 };

/* A platform's row has its shape, what stands on it, and then the steps to its neighbours. */
enum { MARGINS = 8, SHAPE = 7 + MARGINS, USE = 17, STEPS = SHAPE + USE, STEP_CLASSES = 5 };
enum {
    STEP_UP = STEPS,
    FILLABLE_UP = STEP_UP + STEP_CLASSES,
    KNOWN_UP,
    LEDGE_DOWN,
    STEP_DOWN,
    DEPTH_DOWN,
    FILLABLE_DOWN,
    PLATFORM_END
};
_Static_assert((int)PLATFORM_END == (int)PCT_PLATFORM_INPUTS, "a platform's row has another width");

/* These lay out the bin's row. */
enum { SURFACE = 8, RULES = 11, BUFFER = 10 };
enum {
    LOWEST = SURFACE,
    AMPLE = LOWEST + PCT_LANES,
    QUARTILE = AMPLE + PCT_LANES,
    SEEN = QUARTILE + 2 * QUARTILES,
    KNOWN = SEEN + PCT_STATISTICS,
    TRACE = KNOWN + BUFFER,
    RULE = TRACE + PCT_TRACED,
    BIN_END = RULE + RULES
};
_Static_assert((int)BIN_END == (int)PCT_BIN_INPUTS, "the bin's row has another width");

/* This holds what the platforms so far, from the lowest up, add up to. Areas are in tenths of a nominal square metre.
 */
typedef struct {
    uint64_t under_rooms[GRID_ROWS], under_decks[GRID_ROWS];
    float exposed[PCT_MOST_PLATFORMS]; /* This is the share of each deck that lies over no lower one. */
    unsigned standing[PCT_PROBE_SETS]; /* These probes stand on some platform. */
    unsigned known;                    /* These are the known boxes that are left. */
    float useful_z; /* This is the lowest level that a middling box stands on. It is negative until there is one. */
    float deck_area, deck_height, deck_height_squared, room_area, room_volume;
    float known_headroom, known_area;
    pct_lanes lowest, ample;
    float quartiles[2][QUARTILES];
} tally;

#define INLINE static inline __attribute__((always_inline))

INLINE float count_of(unsigned bits) {
    return (float)__builtin_popcount(bits);
}

/* Marks a rectangle on a coarse grid of the floor, and gives the share of it that was not marked before. */
INLINE float claim(uint64_t grid[GRID_ROWS], pct_float_rect r, float per_x, float per_y) {
    const int x0 = (int)(r.x0 * per_x + 0.501F), x1 = (int)(r.x1 * per_x + 0.501F);
    const int y0 = (int)(r.y0 * per_y + 0.501F), y1 = (int)(r.y1 * per_y + 0.501F);
    if (x1 <= x0 || y1 <= y0)
        return 0;
    const uint64_t columns = (((uint64_t)1 << (x1 - x0)) - 1) << x0;
    int fresh = 0;
    for (int y = y0; y < y1; y++) {
        fresh += __builtin_popcountll(columns & ~grid[y]);
        grid[y] |= columns;
    }
    return (float)fresh / (float)((x1 - x0) * (y1 - y0));
}

INLINE pct_float_rect nominal(pct_rect r, int32_t z, float mm, bool turned) {
    const pct_float_rect f = {(float)r.x0 * mm, (float)r.y0 * mm, (float)r.x1 * mm, (float)r.y1 * mm, (float)z * mm};
    return turned ? (pct_float_rect){f.y0, f.x0, f.y1, f.x1, f.height} : f;
}

/* The deck's longer side comes first, whichever way it lies. */
INLINE void write_shape(pct_matrix rows, int index, const pct_platform *p, const pct_box_forecast *o, float rise,
                        float headroom) {
    static const float caps[MARGINS] = {250, 250, 250, 250, 400, 400, 2400, 1000};
    const bool turned = p->deck.x1 - p->deck.x0 < p->deck.y1 - p->deck.y0;
    const pct_float_rect deck = nominal(p->deck, 0, o->scale, turned), room = nominal(p->rect, 0, o->scale, turned),
                         floor = nominal(pct_floor_of(o->rules), 0, o->scale, turned);
    const float before = deck.x0 - room.x0, after = room.x1 - deck.x1, left = deck.y0 - room.y0,
                right = room.y1 - deck.y1;
    const float margins[MARGINS] = {pct_least(before, after),
                                    pct_least(left, right),
                                    pct_most(before, after),
                                    pct_most(left, right),
                                    pct_least(deck.x0, floor.x1 - deck.x1),
                                    pct_least(deck.y0, floor.y1 - deck.y1),
                                    p->carried * o->scale * o->scale / 400,
                                    o->rules->lean > 0 ? 5 * p->reserve.depth * o->scale : 0};
    PCT_WRITE_ROW(rows, index, SHAPE - MARGINS, rise, pct_least(headroom, 2700) / 900 - 1,
                  pct_least(headroom, 500) / 225 - 1, pct_least(deck.x1 - deck.x0, 900) / 250 - 1,
                  pct_least(deck.y1 - deck.y0, 900) / 250 - 1, pct_least(room.x1 - room.x0, 800) / 300 - 1.5F,
                  pct_least(room.y1 - room.y0, 800) / 300 - 1.5F);
    float *roots = pct_row(rows, index) + SHAPE - MARGINS;
#pragma omp simd
    for (int i = 0; i < MARGINS; i++)
        roots[i] = sqrtf(pct_clamp(margins[i], 0, caps[i]) * (1 / 150.F));
}

/* The floor's longer side comes first. */
INLINE void write_bearing(pct_matrix rows, int index, const pct_platform *p, pct_size bin) {
    const float along_x = (float)(p->rect.x1 - p->rect.x0) / (float)bin.length,
                along_y = (float)(p->rect.y1 - p->rect.y0) / (float)bin.width;
    const bool turned = bin.length < bin.width;
    PCT_WRITE_ROW(rows, index, PCT_BEARING_INPUTS, p->strain.least, p->strain.mean, p->strain.of_column,
                  (float)p->strain.probes_lost / 6, 3 * (turned ? along_y : along_x) - 1.5F,
                  3 * (turned ? along_x : along_y) - 1.5F);
}

INLINE void add_probes(tally *t, const pct_platform *p, float headroom, float deck_area) {
    const float depth = pct_least(headroom, 2700) / 600, weight = deck_area * pct_least(depth, 1);
    const unsigned fixed = p->standing[PCT_FIXED], typical = p->standing[PCT_TYPICAL] & ~t->standing[PCT_TYPICAL];
    EACH_LANE {
        const float stands = (float)(int)(fixed >> i & 1);
        t->lowest[i] = pct_most(t->lowest[i], stands * depth);
        t->ample[i] += stands * weight;
    }
    for (int k = 0; typical && k < QUARTILES; k++) {
        const float share = count_of(typical >> 4 * k & 15) / 4;
        t->quartiles[0][k] += share;
        t->quartiles[1][k] += share * depth;
    }
    t->known_headroom += count_of(p->standing[PCT_KNOWN] & t->known & ~t->standing[PCT_KNOWN]) * depth;
    t->known_area += count_of(p->standing[PCT_KNOWN] & t->known) * weight;
    for (int set = 0; set < PCT_PROBE_SETS; set++)
        t->standing[set] |= p->standing[set];
}

KERNEL write_platforms(pct_matrix rows, tally *t, const pct_afterstate *a, const pct_box_forecast *o) {
    const pct_size bin = o->rules->bin;
    const float mm = o->scale, per_area = mm * mm * 1e-5F;
    const float per_x = GRID_COLUMNS / (float)bin.length, per_y = GRID_ROWS / (float)bin.width;
    const float per_box = (float)((double)o->history->seen / o->history->density_sum) * mm * mm * mm / 1.4e7F;
    for (int i = 0; i < rows.rows; i++) {
        const pct_platform *p = a->platforms->at[i];
        const float z = (float)p->z * mm, headroom = (float)(bin.height - p->z) * mm,
                    rise = pct_clamp((z - a->level * mm) / 300, -5, 5);
        const float depth = pct_least(headroom, 2700) / 900;
        const float room_area =
            claim(t->under_rooms, pct_float_rect_of(p->rect, 0), per_x, per_y) * (float)pct_area(p->rect) * per_area;
        t->exposed[i] = claim(t->under_decks, pct_float_rect_of(p->deck, 0), per_x, per_y);
        const float deck_area = t->exposed[i] * p->carried * per_area;
        const unsigned fixed = p->standing[PCT_FIXED], typical = p->standing[PCT_TYPICAL],
                       known = p->standing[PCT_KNOWN] & t->known;
        t->useful_z = t->useful_z < 0 && fixed >> 5 ? z : t->useful_z;
        write_shape(rows, i, p, o, rise, headroom);
        PCT_WRITE_ROW(pct_columns(rows, SHAPE, USE), i, USE, 3 - 3 * p->carried / (float)pct_area(p->deck),
                      p->unevenness * mm / 4, count_of(fixed) / 8, count_of(fixed & ~t->standing[PCT_FIXED]) / 6,
                      count_of(typical) / 8, count_of(typical >> 12) / 3, pct_least(count_of(known), 8) / 2,
                      pct_least(count_of(known & ~t->standing[PCT_KNOWN]), 8) / 2, pct_least(room_area, 4),
                      pct_least(room_area, 12) * depth * 0.75F, pct_least(deck_area, 10),
                      pct_least(deck_area, 10) * depth, t->exposed[i],
                      t->useful_z < 0 ? -0.5F : pct_least(z - t->useful_z, 900) / 400,
                      2 / (1 + p->reserve.load * per_box), o->statistics[0], o->statistics[1]);
        memset(pct_row(rows, i) + STEPS, 0, (PLATFORM_END - STEPS) * sizeof(float));
        if (o->expected == PCT_ANY_BOXES)
            write_bearing(pct_columns(rows, PLATFORM_END, PCT_BEARING_INPUTS), i, p, bin);
        pct_row(rows, i)[rows.columns - 1] = 1;
        t->deck_area += deck_area;
        t->deck_height += deck_area * rise;
        t->deck_height_squared += deck_area * rise * rise;
        t->room_area += room_area;
        t->room_volume += room_area * depth;
        add_probes(t, p, headroom, deck_area);
    }
}

/* A step matters most if a likely box, or a known one, would bring the lower platform level with the higher. */
INLINE void add_step(float *lower, float *higher, const pct_platform *low, float step, float up, float down,
                     unsigned known, const pct_box_forecast *o) {
    const float tolerance = (float)o->rules->tolerance + 1, mm = step * o->scale;
    const float *known_heights = o->probes[PCT_KNOWN].height[0];
    int levelling = 0;
#pragma omp simd reduction(+ : levelling)
    for (int i = 0; i < PCT_RECENT; i++)
        levelling += fabsf(o->heights[i] - step) <= tolerance;
    bool is_known = false;
    for (unsigned left = known & low->standing[PCT_KNOWN]; left; left &= left - 1)
        is_known |= fabsf(known_heights[__builtin_ctz(left)] - step) <= tolerance;
    const float fillable = (float)levelling * (4.F / PCT_RECENT);
    lower[STEP_UP + (mm >= 60) + (mm >= 135) + (mm >= 240) + (mm >= 350)] += up;
    lower[FILLABLE_UP] += up * fillable;
    lower[KNOWN_UP] += is_known ? 2 * up : 0;
    higher[LEDGE_DOWN] += mm < 60 ? down : 0;
    higher[STEP_DOWN] += mm < 150 ? down : 0;
    higher[DEPTH_DOWN] += down * pct_least(mm, 500) / 400;
    higher[FILLABLE_DOWN] += low->standing[PCT_TYPICAL] ? down * fillable : 0;
}

KERNEL write_steps(pct_matrix rows, const tally *t, const pct_afterstate *a, const pct_box_forecast *o) {
    const float mm = o->scale, near = 130 / mm;
    float x0[PCT_MOST_PLATFORMS + PCT_LANES], y0[PCT_COUNT(x0)], x1[PCT_COUNT(x0)], y1[PCT_COUNT(x0)], z[PCT_COUNT(x0)];
    for (int i = 0; i < rows.rows + PCT_LANES; i++) {
        const pct_float_rect r =
            i < rows.rows ? pct_float_rect_of(a->platforms->at[i]->deck, a->platforms->at[i]->z) : (pct_float_rect){0};
        x0[i] = r.x0, y0[i] = r.y0, x1[i] = r.x1, y1[i] = r.y1, z[i] = r.height;
    }
    for (int low = 0; low < rows.rows; low++)
        for (int first = low + 1; first < rows.rows; first += PCT_LANES) {
            const float above = z[low] + (float)o->rules->tolerance;
            pct_lanes border;
            unsigned neighbours = 0;
#pragma omp simd reduction(| : neighbours)
            for (int i = 0; i < PCT_LANES; i++) {
                const float x = pct_least(x1[low], x1[first + i]) - pct_most(x0[low], x0[first + i]);
                const float y = pct_least(y1[low], y1[first + i]) - pct_most(y0[low], y0[first + i]);
                const float along = pct_most(x, y), across = pct_least(x, y);
                border[i] = pct_least(along * mm, 400) * (1 / 250.F) * (1 + pct_least(across, 0) * mm * (1 / 130.F));
                neighbours |= (unsigned)((along > 0) & (across > -near) & (z[first + i] > above)) << i;
            }
            for (; neighbours; neighbours &= neighbours - 1) {
                const int lane = __builtin_ctz(neighbours), high = first + lane;
                add_step(pct_row(rows, low), pct_row(rows, high), a->platforms->at[low], z[high] - z[low],
                         border[lane] * t->exposed[high], border[lane] * t->exposed[low], t->known, o);
            }
        }
}

static void write_buffer(pct_matrix bin, const tally *t, const pct_box_forecast *o, float per_floor) {
    const pct_probe_set *boxes = &o->probes[PCT_KNOWN];
    const float count = count_of(t->known), per_box = count ? 1 / count : 0;
    float area = 0, largest = 0, smallest = count ? 9 : 0, volume = 0, level = 0;
    for (unsigned left = t->known; left; left &= left - 1) {
        const int i = __builtin_ctz(left);
        const float footprint = boxes->length[0][i] * boxes->width[0][i] * o->scale * o->scale / 8e4F;
        area += footprint;
        largest = pct_most(largest, footprint);
        smallest = pct_least(smallest, footprint);
        volume += footprint * boxes->height[0][i] * o->scale / 160;
        for (unsigned other = left & (left - 1); other; other &= other - 1)
            level += (float)(fabsf(boxes->height[0][i] - boxes->height[0][__builtin_ctz(other)]) <=
                             (float)o->rules->tolerance);
    }
    PCT_WRITE_ROW(pct_columns(bin, KNOWN, BUFFER), 0, BUFFER, sqrtf(count) / 2, t->known_headroom * per_box,
                  0.4F * t->known_area * per_box * per_floor, area * per_box, pct_least(largest, 6), smallest,
                  pct_least(volume * per_box, 6), pct_least(2 * level * per_box, 4),
                  2 * count_of(t->known & ~t->standing[PCT_KNOWN]) * per_box,
                  (float)(count && !(t->known & t->standing[PCT_KNOWN])));
}

static void write_bin(pct_matrix bin, const tally *t, const pct_afterstate *a, const pct_box_forecast *o) {
    const pct_rules *rules = o->rules;
    const float mm = o->scale, length = (float)rules->bin.length * mm, width = (float)rules->bin.width * mm;
    const float level = a->level * mm, headroom = pct_least((float)rules->bin.height * mm - level, 2700),
                per_floor = 9.6e5F / (length * width);
    const float per_deck = 1 / (t->deck_area + 1e-6F), rise = t->deck_height * per_deck;
    float *inputs = bin.data;
    PCT_WRITE_ROW(bin, 0, SURFACE, 1.5F - headroom / 600, pct_least(headroom, 600) / 300 - 1,
                  pct_least(level, 600) / 300 - 1, rise,
                  sqrtf(pct_most(t->deck_height_squared * per_deck - rise * rise, 0)),
                  t->room_volume * per_floor / 6.4F - 1.5F, t->room_area * per_floor / 4.8F - 1.5F,
                  t->deck_area * per_floor / 4.8F - 1);
    EACH_LANE {
        inputs[LOWEST + i] = t->lowest[i] - headroom / 600;
        inputs[AMPLE + i] = 0.6F * sqrtf(t->ample[i] * per_floor) - 0.7F;
    }
    for (int k = 0; k < QUARTILES; k++) {
        inputs[QUARTILE + k] = t->quartiles[0][k];
        inputs[QUARTILE + QUARTILES + k] = t->quartiles[1][k] - headroom / 600;
    }
    memcpy(inputs + SEEN, o->statistics, sizeof o->statistics);
    memcpy(inputs + TRACE, a->trace, sizeof a->trace);
    write_buffer(bin, t, o, per_floor);
    PCT_WRITE_ROW(pct_columns(bin, RULE, RULES), 0, RULES, (float)(4 * rules->min_support * rules->min_support - 1),
                  pct_least((float)rules->tolerance * mm / 10, 3) - 1, pct_least((float)rules->margin * mm / 25, 3),
                  pct_least((float)rules->min_contact * mm / 60, 2), pct_least((float)rules->gap * mm / 10, 3),
                  pct_least(8 * (float)rules->lean, 4), (float)(rules->orientations - 2) / 3,
                  (float)(!pct_needs_balance(rules) && !rules->corners), 2 * sqrtf(per_floor) - 2,
                  2 - 3 * pct_least(length, width) / pct_most(length, width),
                  pct_least((float)(rules->bin.height - o->bottom) * mm, 4500) / 900 - 2);
    inputs[BIN_END] = 1;
}

bool pct_describe_afterstate(pct_states *states, const pct_afterstate *a, const pct_box_forecast *o) {
    pct_state state = {.counts = {a->platforms->count, 0, 1}};
    PCT_TRY(pct_states_add(states, &state));
    const int width = states->widths.of[PCT_CONTEXT];
    const pct_matrix rows = {state.features[PCT_CONTEXT], a->platforms->count, width, width};
    tally t = {.known = ((1U << o->known) - 1) & ~(a->gone >= 0 && a->gone < o->known ? 1U << a->gone : 0),
               .useful_z = -1};
    write_platforms(rows, &t, a, o);
    write_steps(rows, &t, a, o);
    write_bin((pct_matrix){state.features[PCT_BOX], 1, BIN_END + 1, BIN_END + 1}, &t, a, o);
    return true;
}

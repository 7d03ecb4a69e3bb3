#include "actor/policy/value/platforms.h"

#include "actor/policy/lanes.h"
#include "actor/policy/value/probes.h"

static const pct_reserve boundless = {PCT_MOST_TICKS, (float)PCT_HEAVIEST};

enum { NO_HEIGHT = -4 * PCT_MOST_TICKS };

static void add_top(pct_survey *s, pct_top top) {
    s->top_heights.at[s->tops.count] = top.height;
    s->tops.at[s->tops.count++] = top;
}

/* Leaves room for the top of one more box. */
static bool clear_tops(pct_survey *s, int most) {
    s->tops.count = 0;
    return PCT_RESERVE(s->tops, most + 1) && PCT_RESERVE(s->top_heights, most + 1 + 2 * PCT_LANES);
}

static void end_tops(pct_survey *s) {
    for (int i = 0; i <= 2 * PCT_LANES; i++)
        s->top_heights.at[s->tops.count + i] = NO_HEIGHT;
}

/* The floor is the first top. */
static bool list_tops(pct_survey *s, pct_bin *bin) {
    s->boxes = bin->stack.boxes.count;
    PCT_TRY(pct_stack_reserves(&s->reserves, &bin->stack, &bin->rules) && PCT_RESIZE(s->is_listed, s->boxes + 1) &&
            clear_tops(s, s->boxes + 1));
    memset(s->is_listed.at, 0, s->boxes * sizeof *s->is_listed.at);
    add_top(s, (pct_top){pct_deck_of(&bin->rules), NO_HEIGHT, boundless, PCT_FLOOR});
    for (int i = 0; i < bin->surface.patches.count; i++) {
        const int box = bin->surface.patches.at[i].box;
        if (box == PCT_FLOOR || s->is_listed.at[box]++)
            continue;
        const pct_cuboid place = bin->stack.boxes.at[box].place;
        add_top(s, (pct_top){place.rect, place.top, s->reserves.at[box], box});
    }
    end_tops(s);
    return true;
}

inline unsigned pct_standing(const pct_survey *s, pct_platform *platform, int set) {
    if (!(platform->probed >> set & 1))
        platform->standing[set] = pct_probes_standing(&s->forecast.probes[set], platform,
                                                      s->carriers.at + platform->first_carrier, &s->forecast);
    platform->probed |= 1 << set;
    return platform->standing[set];
}

/* This gives a bit for each of 32 heights that is within the tolerance under z. */
KERNEL find_level(uint32_t *level, const int32_t *heights, int32_t z, int32_t tolerance) {
    uint32_t bits = 0;
#pragma omp simd reduction(| : bits)
    for (int i = 0; i < 2 * PCT_LANES; i++)
        bits |= (uint32_t)((uint32_t)(z - heights[i]) <= (uint32_t)tolerance) << i;
    *level = bits;
}

static inline void add_carrier(pct_platform *platform, pct_survey *s, const pct_top *top, int32_t sliver) {
    const pct_rect r = pct_intersection(top->rect, platform->rect), deck = platform->deck;
    if (PCT_MIN(r.x1 - r.x0, r.y1 - r.y0) <= sliver)
        return;
    const float area = (float)(r.x1 - r.x0) * (float)(r.y1 - r.y0);
    platform->deck =
        (pct_rect){PCT_MIN(deck.x0, r.x0), PCT_MIN(deck.y0, r.y0), PCT_MAX(deck.x1, r.x1), PCT_MAX(deck.y1, r.y1)};
    platform->carried += area;
    platform->unevenness += platform->z ? area * (float)(platform->z - top->height) : 0;
    platform->reserve.depth += area * top->reserve.depth;
    platform->reserve.load = pct_least(platform->reserve.load, top->reserve.load);
    s->carrier_boxes.at[platform->first_carrier + platform->carrier_count] = top->box;
    s->carriers.at[platform->first_carrier + platform->carrier_count++] = pct_float_rect_of(r, 0);
}

static bool measure(pct_platform *platform, pct_survey *s, pct_rect rect, int32_t z) {
    const pct_rules *rules = s->forecast.rules;
    const int32_t sliver = pct_sliver_of(&s->forecast);
    *platform = (pct_platform){rect,
                               z,
                               {rect.x1, rect.y1, rect.x0, rect.y0},
                               .reserve.load = boundless.load,
                               .first_carrier = s->carriers.count};
    PCT_TRY(PCT_RESERVE(s->carriers, s->carriers.count + s->tops.count) &&
            PCT_RESERVE(s->carrier_boxes, s->carriers.count + s->tops.count));
    if (z == 0)
        add_carrier(platform, s, s->tops.at, 0);
    for (int first = 0; first < s->tops.count; first += 2 * PCT_LANES) {
        uint32_t level;
        find_level(&level, s->top_heights.at + first, z, rules->tolerance);
        for (; level; level &= level - 1)
            add_carrier(platform, s, &s->tops.at[first + __builtin_ctz(level)], sliver);
    }
    s->carriers.count += platform->carrier_count;
    platform->unevenness /= platform->carried + 1;
    platform->reserve.depth /= platform->carried + 1;
    return true;
}

static bool is_roomy(pct_cuboid space, const pct_box_forecast *o) {
    const pct_size size = pct_size_of(space);
    return (PCT_MIN(size.length, size.width) >= o->least_width) & (size.height >= o->least_height);
}

/* Keeps the list in rising order. It must have the capacity. */
static void insert(pct_platform_list *list, pct_platform *platform) {
    int at = list->count++;
    for (; at > 0 && list->at[at - 1]->z > platform->z; at--)
        list->at[at] = list->at[at - 1];
    list->at[at] = platform;
}

/* Makes a platform of each of the parts. */
static bool measure_parts(pct_survey *s) {
    s->carriers.count = 0;
    PCT_TRY(PCT_RESIZE(s->platforms, s->parts.count));
    for (int i = 0; i < s->parts.count; i++)
        PCT_TRY(measure(&s->platforms.at[i], s, s->parts.at[i].rect, s->parts.at[i].z));
    return true;
}

bool pct_survey_bin(pct_survey *s, pct_bin *bin) {
    pct_cuboids *sorted = &s->parts;
    sorted->count = 0;
    PCT_TRY(list_tops(s, bin) && PCT_RESERVE(*sorted, bin->spaces.all.count));
    for (const pct_cuboid *space = bin->spaces.all.at; space < bin->spaces.all.at + bin->spaces.all.count; space++) {
        if (!is_roomy(*space, &s->forecast))
            continue;
        int at = sorted->count++;
        for (; at > 0 && sorted->at[at - 1].z > space->z; at--)
            sorted->at[at] = sorted->at[at - 1];
        sorted->at[at] = *space;
    }
    return measure_parts(s);
}

/* Adds a space unless another holds it, and drops those that it holds. No other is higher. */
static bool add_if_maximal(pct_cuboids *spaces, pct_cuboid space) {
    for (int i = spaces->count - 1; i >= 0; i--)
        if (pct_contains(spaces->at[i].rect, space.rect))
            return true;
    for (int i = spaces->count - 1; i >= 0 && spaces->at[i].z == space.z; i--)
        if (pct_contains(space.rect, spaces->at[i].rect))
            spaces->at[i] = spaces->at[--spaces->count];
    return PCT_PUSH(*spaces, space);
}

bool pct_survey_window(pct_survey *s, const pct_survey *whole, pct_rect frame) {
    s->origin = (pct_point){frame.x0, frame.y0};
    s->boxes = whole->boxes;
    s->parts.count = 0;
    PCT_TRY(clear_tops(s, whole->tops.count));
    for (const pct_top *top = whole->tops.at; top < whole->tops.at + whole->tops.count; top++)
        if (top->box == PCT_FLOOR || pct_overlap(top->rect, frame))
            add_top(s, (pct_top){pct_seen_through(frame, top->rect), top->height, top->reserve, top->box});
    end_tops(s);
    for (const pct_platform *p = whole->platforms.at; p < whole->platforms.at + whole->platforms.count; p++) {
        const pct_cuboid part = {pct_seen_through(frame, p->rect), p->z, s->forecast.rules->bin.height};
        if (pct_overlap(p->rect, frame) && is_roomy(part, &s->forecast))
            PCT_TRY(add_if_maximal(&s->parts, part));
    }
    return measure_parts(s);
}

void pct_survey_forget(pct_survey *s, int set) {
    for (int i = 0; i < s->platforms.count; i++)
        s->platforms.at[i].probed &= ~(1 << set);
}

static bool outdoes(const pct_survey *s, pct_platform *a, pct_platform *b) {
    return pct_contains(a->deck, b->deck) && !(pct_standing(s, b, PCT_FIXED) & ~pct_standing(s, a, PCT_FIXED));
}

/* Of platforms at one height, one whose deck and probes another has as well says nothing new. */
static void keep_useful(pct_platform_list *list, const pct_survey *s) {
    pct_platform **kept = list->at;
    int count = 0;
    for (int i = 0; i < list->count && count < PCT_MOST_PLATFORMS; i++) {
        pct_platform *platform = list->at[i];
        bool is_new = pct_can_carry_a_box(platform, &s->forecast);
        for (int j = count - 1; is_new && j >= 0 && kept[j]->z == platform->z; j--) {
            const bool wins = outdoes(s, platform, kept[j]);
            is_new = !outdoes(s, kept[j], platform) || (wins && pct_area(platform->rect) > pct_area(kept[j]->rect));
            if (is_new && wins)
                memmove(kept + j, kept + j + 1, (--count - j) * sizeof(pct_platform *));
        }
        kept[count] = platform;
        count += is_new;
    }
    list->count = count;
    for (int i = 0; i < count; i++)
        for (int set = 0; set < PCT_PROBE_SETS; set++)
            pct_standing(s, kept[i], set);
}

bool pct_survey_now(pct_platform_list *now, const pct_survey *s) {
    PCT_TRY(PCT_RESIZE(*now, s->platforms.count));
    for (int i = 0; i < now->count; i++)
        now->at[i] = &s->platforms.at[i];
    keep_useful(now, s);
    return true;
}

enum { ABOVE = 4, FACES };

/* These are spaces as columns, in whole blocks of lanes. Each face is signed so that a space within another has none
 * less. */
typedef struct {
    int32_t *face[FACES];
    int count;
} columns;

/* The faces are in the order of the sides of a box that they would be moved onto. */
static void set_faces(int32_t faces[FACES], pct_rect r, int32_t z) {
    faces[0] = -r.x1, faces[1] = r.x0, faces[2] = -r.y1, faces[3] = r.y0, faces[4] = z;
}

/* Flags the parts on one side of the box that lie inside no other part, and no uncut platform. Of equal ones, the last
 * counts. The parts share their face on that side, so it is not compared among them. */
KERNEL find_maximal(int32_t *restrict is_maximal, const columns *cut, const columns *uncut, int side, int32_t plane,
                    int32_t limit) {
    const int32_t *restrict a = cut->face[(side + 1) % FACES], *restrict b = cut->face[(side + 2) % FACES];
    const int32_t *restrict c = cut->face[(side + 3) % FACES], *restrict d = cut->face[(side + 4) % FACES];
    for (int first = 0; first < cut->count; first += PCT_LANES) {
        int32_t left[PCT_LANES];
        EACH_LANE {
            left[i] = side == ABOVE ? limit >= 0 : cut->face[side ^ 1][first + i] <= limit;
        }
        for (int j = 0; j < cut->count; j++)
            EACH_LANE {
                const int k = first + i;
                const bool is_inside = (a[j] <= a[k]) & (b[j] <= b[k]) & (c[j] <= c[k]) & (d[j] <= d[k]);
                left[i] &= !(is_inside & (a[j] + b[j] + c[j] + d[j] - (j > k) < a[k] + b[k] + c[k] + d[k]));
            }
        for (int j = 0; j < uncut->count; j++) {
            if (uncut->face[side][j] != plane)
                continue;
            const int32_t p = uncut->face[(side + 1) % FACES][j], q = uncut->face[(side + 2) % FACES][j],
                          r = uncut->face[(side + 3) % FACES][j], t = uncut->face[(side + 4) % FACES][j];
            EACH_LANE {
                left[i] &= !((p <= a[first + i]) & (q <= b[first + i]) & (r <= c[first + i]) & (t <= d[first + i]));
            }
        }
        memcpy(is_maximal + first, left, sizeof left);
    }
}

/* Adds what is left of the cut platforms on each side of the box. */
static bool add_parts(pct_platform_list *list, pct_survey *s, pct_cuboid box, const columns *cut, const columns *uncut,
                      int32_t *is_maximal) {
    const pct_box_forecast *o = &s->forecast;
    const int32_t planes[FACES] = {-box.rect.x0, box.rect.x1, -box.rect.y0, box.rect.y1, box.top};
    for (int side = 0; side < FACES; side++) {
        find_maximal(is_maximal, cut, uncut, side, planes[side],
                     side == ABOVE ? o->rules->bin.height - box.top - o->least_height : -planes[side] - o->least_width);
        for (int i = 0; i < cut->count; i++) {
            if (!is_maximal[i])
                continue;
            int32_t f[FACES];
            for (int k = 0; k < FACES; k++)
                f[k] = k == side ? planes[k] : cut->face[k][i];
            pct_platform *platform = &s->fresh.at[s->fresh.count++];
            PCT_TRY(measure(platform, s, (pct_rect){f[1], f[3], -f[0], -f[2]}, f[ABOVE]));
            if (pct_can_carry_a_box(platform, o))
                insert(list, platform);
        }
    }
    return true;
}

bool pct_survey_after(pct_platform_list *after, pct_survey *s, pct_cuboid place, pct_reserve reserve) {
    const pct_rules *rules = s->forecast.rules;
    const pct_cuboid kept_clear = {pct_inflated(place.rect, rules->gap), place.z, place.top};
    const int count = s->platforms.count, carriers = s->carriers.count, stride = count + PCT_LANES;
    after->count = s->fresh.count = 0;
    PCT_TRY(PCT_RESERVE(*after, FACES * count) && PCT_RESERVE(s->fresh, FACES * count) &&
            PCT_RESIZE(s->faces, (2 * FACES + 1) * stride));
    columns kinds[2] = {0}, *uncut = &kinds[0], *cut = &kinds[1];
    for (int i = 0; i < 2 * FACES; i++)
        kinds[i % 2].face[i / 2] = s->faces.at + (i + 1) * stride;
    add_top(s, (pct_top){place.rect, place.top, reserve, s->boxes});
    bool ok = true;
    for (pct_platform *platform = s->platforms.at; ok && platform < s->platforms.at + count; platform++) {
        const bool overlaps = pct_overlap(platform->rect, kept_clear.rect),
                   is_cut = overlaps & (platform->z < place.top);
        int32_t faces[FACES];
        set_faces(faces, platform->rect, platform->z);
        for (int side = 0; side < FACES; side++)
            kinds[is_cut].face[side][kinds[is_cut].count] = faces[side];
        kinds[is_cut].count++;
        after->at[after->count] = platform;
        if (overlaps & ((uint32_t)(platform->z - place.top) <= (uint32_t)rules->tolerance))
            ok = measure(after->at[after->count] = &s->fresh.at[s->fresh.count++], s, platform->rect, platform->z);
        after->count += !is_cut & pct_can_carry_a_box(after->at[after->count], &s->forecast);
    }
    ok = ok && add_parts(after, s, kept_clear, cut, uncut, s->faces.at);
    keep_useful(after, s);
    s->top_heights.at[--s->tops.count] = NO_HEIGHT;
    s->carriers.count = carriers;
    return ok;
}

void pct_survey_free(pct_survey *s) {
    PCT_FREE(s->platforms);
    PCT_FREE(s->carriers);
    PCT_FREE(s->carrier_boxes);
    PCT_FREE(s->tops);
    PCT_FREE(s->reserves);
    PCT_FREE(s->is_listed);
    PCT_FREE(s->parts);
    PCT_FREE(s->faces);
    PCT_FREE(s->top_heights);
    PCT_FREE(s->fresh);
}

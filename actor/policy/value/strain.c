#include "actor/policy/value/strain.h"

#include "actor/policy/lanes.h"
#include "actor/policy/value/probes.h"

#include <math.h>

/* A box is tried at three positions along each side of a deck. */
enum { POSITIONS = 3, POINTS = POSITIONS * POSITIONS };

/* A box of one mean weight uses this share of a limit's slack, as a linear function of its centre. That is in the
 * survey's ticks, and its height counts from the deck. */
typedef struct {
    float at_origin, along_x, along_y, along_z;
} usage;

typedef struct {
    usage at[PCT_MOST_LIMITS];
    int count;
} usages;

/* Lists the limits that a column of three mean boxes could reach from the middle three fifths of the deck. */
KERNEL find_usages(usages *list, const pct_bearing *b, const pct_influence *f, const pct_survey *survey,
                   pct_rect deck) {
    /* The first order can put a slack below 0 where the exact statics do not. */
    const float least_slack = 1e-3F, per = b->per_tick;
    const float reach_x = 0.3F * (float)(deck.x1 - deck.x0) * per, reach_y = 0.3F * (float)(deck.y1 - deck.y0) * per;
    const float origin_x = (float)survey->origin.x * per, origin_y = (float)survey->origin.y * per;
    const float x = origin_x + (float)(deck.x0 + deck.x1) * per / 2,
                y = origin_y + (float)(deck.y0 + deck.y1) * per / 2;
    const float z = 1.5F * survey->forecast.mean_height * per;
    list->count = 0;
    for (int first = 0; first < b->limits; first += PCT_OWN_LIMITS) {
        unsigned is_near = 0;
#pragma omp simd reduction(| : is_near)
        for (int lane = 0; lane < PCT_OWN_LIMITS; lane++) {
            const int i = first + lane;
            const float most = f->at_origin[i] + f->along_x[i] * (x + z * b->pull_x[i]) +
                               f->along_y[i] * (y + z * b->pull_y[i]) + fabsf(f->along_x[i]) * reach_x +
                               fabsf(f->along_y[i]) * reach_y;
            is_near |= (unsigned)(3 * most > pct_most(b->slack[i], least_slack)) << lane;
        }
        for (; is_near; is_near &= is_near - 1) {
            const int i = first + __builtin_ctz(is_near);
            const float share = 1 / pct_most(b->slack[i], least_slack), p = f->along_x[i], q = f->along_y[i];
            list->at[list->count++] = (usage){.at_origin = share * (f->at_origin[i] + p * origin_x + q * origin_y),
                                              .along_x = share * p * per,
                                              .along_y = share * q * per,
                                              .along_z = share * (p * b->pull_x[i] + q * b->pull_y[i]) * per};
        }
    }
}

/* Gives the centres at which boxes with these sides are tried: in the middle of the deck, and a fifth over each end. */
IN_KERNEL spread_centres(pct_lanes *restrict centres, const float *sides, float deck_from, float deck_to, float from,
                         float to) {
    for (int k = 0; k < POSITIONS; k++)
        EACH_LANE {
            const float reach = pct_most((deck_to - deck_from - sides[i]) / 2 + sides[i] / 5, 0);
            centres[k][i] =
                pct_clamp((deck_from + deck_to) / 2 + (float)(k - 1) * reach, from + sides[i] / 2, to - sides[i] / 2);
        }
}

/* Gives a bit for each probe that, in some turn and at some point of the deck, reaches no limit. It may leave out
 * probes that are not wanted. */
KERNEL bear(unsigned *borne, unsigned wanted, const pct_probe_set *p, const pct_platform *platform, const usages *list,
            float per_weight, float mean_height) {
    const pct_float_rect room = pct_float_rect_of(platform->rect, 0), deck = pct_float_rect_of(platform->deck, 0);
    unsigned mask = 0;
    for (int turn = 0; turn < p->turns && wanted & ~mask; turn++) {
        const float *length = p->length[turn], *width = p->width[turn], *height = p->height[turn];
        pct_lanes x[POSITIONS], y[POSITIONS], z, worst[POINTS] = {{0}};
        spread_centres(x, length, deck.x0, deck.x1, room.x0, room.x1);
        spread_centres(y, width, deck.y0, deck.y1, room.y0, room.y1);
        EACH_LANE {
            z[i] = (height[i] > 0 ? height[i] : mean_height) / 2;
        }
        for (const usage *u = list->at; u < list->at + list->count; u++)
            EACH_LANE {
                const float base = u->at_origin + u->along_z * z[i];
#pragma GCC unroll 9
                for (int k = 0; k < POINTS; k++)
                    worst[k][i] = pct_most(worst[k][i],
                                           base + u->along_x * x[k / POSITIONS][i] + u->along_y * y[k % POSITIONS][i]);
            }
        for (int k = 1; k < POINTS; k++)
            EACH_LANE {
                worst[0][i] = pct_least(worst[0][i], worst[k][i]);
            }
#pragma omp simd reduction(| : mask)
        for (int i = 0; i < PCT_LANES; i++)
            mask |= (unsigned)((worst[0][i] * p->weight[i] * per_weight < 1) & (length[i] <= room.x1 - room.x0) &
                               (width[i] <= room.y1 - room.y0))
                    << i;
    }
    *borne = mask & wanted;
}

/* Turns a share of a slack, which has no bound, into an input from 0 to 3. */
static inline float squashed(float share) {
    return 3 * share / (1 + share);
}

KERNEL measure_strain(pct_strain *strain, pct_rect rect, const usages *list, float height) {
    static const pct_lanes quarters_along = {1, 1, 1, 2, 2, 2, 3, 3, 3}, quarters_across = {1, 2, 3, 1, 2, 3, 1, 2, 3};
    const pct_float_rect deck = pct_float_rect_of(rect, 0);
    pct_lanes x, y, box = {0}, column = {0};
    EACH_LANE {
        x[i] = deck.x0 + (deck.x1 - deck.x0) * quarters_along[i] / 4;
        y[i] = deck.y0 + (deck.y1 - deck.y0) * quarters_across[i] / 4;
    }
    for (const usage *u = list->at; u < list->at + list->count; u++)
        EACH_LANE {
            const float on_deck = u->at_origin + u->along_x * x[i] + u->along_y * y[i];
            box[i] = pct_most(box[i], on_deck + u->along_z * height / 2);
            column[i] = pct_most(column[i], 3 * (on_deck + u->along_z * 3 * height / 2));
        }
    float least_box = far, least_column = far, sum = 0;
    for (int k = 0; k < POINTS; k++) {
        least_box = pct_least(least_box, box[k]);
        least_column = pct_least(least_column, column[k]);
        sum += squashed(box[k]);
    }
    *strain = (pct_strain){.least = squashed(least_box), .mean = sum / POINTS, .of_column = squashed(least_column)};
}

static bool is_strained(usages *list, const pct_bearing *b, const pct_survey *survey, const pct_platform *platform) {
    pct_influence scratch;
    if (b->limits == 0 || platform->z == 0)
        return false;
    find_usages(list, b, pct_influence_of(&scratch, b, survey, platform), survey, platform->deck);
    return list->count > 0;
}

void pct_strain_platforms(pct_platform_list *list, pct_platform copies[PCT_MOST_PLATFORMS], const pct_bearing *b,
                          const pct_survey *survey) {
    const pct_box_forecast *forecast = &survey->forecast;
    for (int i = 0; i < list->count; i++) {
        const pct_platform *platform = list->at[i];
        const uint16_t *standing = platform->standing;
        usages near;
        if (!(standing[PCT_FIXED] | standing[PCT_TYPICAL] | standing[PCT_KNOWN]) ||
            !is_strained(&near, b, survey, platform))
            continue;
        pct_platform *copy = list->at[i] = &copies[i];
        *copy = *platform;
        for (int set = 0; set < PCT_PROBE_SETS; set++) {
            unsigned borne;
            bear(&borne, standing[set], &forecast->probes[set], platform, &near, b->per_weight, forecast->mean_height);
            copy->standing[set] = borne;
        }
        measure_strain(&copy->strain, platform->deck, &near, forecast->mean_height);
        copy->strain.probes_lost = __builtin_popcount(standing[PCT_FIXED] ^ copy->standing[PCT_FIXED]);
    }
}

unsigned pct_probes_borne(pct_bearing *b, const pct_survey *s, const pct_probe_set *probes) {
    unsigned all = 0;
    pct_bearing_try_none(b);
    for (const pct_platform *p = s->platforms.at; p < s->platforms.at + s->platforms.count && all != UINT16_MAX; p++) {
        if (!pct_can_carry_a_box(p, &s->forecast))
            continue;
        unsigned more = pct_probes_standing(probes, p, s->carriers.at + p->first_carrier, &s->forecast) & ~all;
        usages near;
        if (more && is_strained(&near, b, s, p))
            bear(&more, more, probes, p, &near, b->per_weight, s->forecast.mean_height);
        all |= more;
    }
    return all;
}

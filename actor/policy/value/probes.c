#include "actor/policy/value/probes.h"

#include "actor/policy/lanes.h"

/* With less under it, a box is seldom stable, whatever the minimum support. */
static const float least_share = 0.45F;

/* But on a single top, a box stands wherever its centre is carried. Long boards depend on that. */
static const float least_share_on_one_top = 0.1F;

IN_KERNEL carry_at_corners(float *restrict best, const float *length, const float *width, pct_float_rect platform,
                           pct_float_rect deck, const pct_float_rect *carriers, int count, float sliver) {
    pct_lanes area[4] = {{0}};
    for (const pct_float_rect *c = carriers; c < carriers + count; c++)
        EACH_LANE {
            const float left = pct_least(deck.x0, platform.x1 - length[i]),
                        right = pct_most(deck.x1 - length[i], platform.x0);
            const float front = pct_least(deck.y0, platform.y1 - width[i]),
                        back = pct_most(deck.y1 - width[i], platform.y0);
            const float x0 = pct_shared(left, left + length[i], c->x0, c->x1, sliver),
                        x1 = pct_shared(right, right + length[i], c->x0, c->x1, sliver);
            const float y0 = pct_shared(front, front + width[i], c->y0, c->y1, sliver),
                        y1 = pct_shared(back, back + width[i], c->y0, c->y1, sliver);
            area[0][i] += x0 * y0;
            area[1][i] += x0 * y1;
            area[2][i] += x1 * y0;
            area[3][i] += x1 * y1;
        }
    EACH_LANE {
        best[i] = pct_most(pct_most(area[0][i], area[1][i]), pct_most(area[2][i], area[3][i]));
    }
}

/* Under the rule `corners`, this gives the whole footprint if the probe stands with a corner on that of a carrier, and
 * otherwise 0. */
IN_KERNEL carry_by_corners(float *restrict best, const float *length, const float *width, pct_float_rect platform,
                           const pct_float_rect *carriers, int count) {
    memset(best, 0, sizeof(pct_lanes));
    for (int anchor = 0; anchor < 4 * count; anchor++) {
        const pct_float_rect *a = &carriers[anchor / 4];
        pct_lanes x, y, area = {0}, corners = {0};
        EACH_LANE {
            x[i] = pct_most(pct_least(anchor & 1 ? a->x1 - length[i] : a->x0, platform.x1 - length[i]), platform.x0);
            y[i] = pct_most(pct_least(anchor & 2 ? a->y1 - width[i] : a->y0, platform.y1 - width[i]), platform.y0);
        }
        for (const pct_float_rect *c = carriers; c < carriers + count; c++)
            EACH_LANE {
                area[i] += pct_shared(x[i], x[i] + length[i], c->x0, c->x1, 0) *
                           pct_shared(y[i], y[i] + width[i], c->y0, c->y1, 0);
                corners[i] += pct_ends_within(x[i], x[i] + length[i], c->x0, c->x1) *
                              pct_ends_within(y[i], y[i] + width[i], c->y0, c->y1);
            }
        EACH_LANE {
            const float whole = length[i] * width[i];
            best[i] = pct_stands_on_corners(corners[i], area[i], whole) ? whole : best[i];
        }
    }
}

KERNEL try_probes(unsigned *standing, const pct_probe_set *p, const pct_platform *r, const pct_float_rect *carriers,
                  const pct_box_forecast *forecast) {
    const pct_rules *rules = forecast->rules;
    static const int32_t bits[PCT_LANES] = {1,   2,   4,    8,    16,   32,   64,    128,
                                            256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    const pct_float_rect platform = pct_float_rect_of(r->rect, r->z), deck = pct_float_rect_of(r->deck, r->z);
    const bool rests = pct_needs_support(rules) && (r->z > 0 || rules->overhang > 0);
    const bool is_on_one_top =
        r->carrier_count == 1 && forecast->expected == PCT_ANY_BOXES && !rules->corners && !rules->hull;
    const float share =
        rests ? pct_most((float)rules->min_support, is_on_one_top ? least_share_on_one_top : least_share) - 1e-5F : 0;
    const float headroom = (float)(rules->bin.height - r->z), deck_length = deck.x1 - deck.x0,
                deck_width = deck.y1 - deck.y0;
    const float margin =
        pct_needs_balance(rules) ? pct_least((float)rules->margin, pct_least(deck_length, deck_width) / 4) : -far;
    const float longest =
        pct_least(platform.x1 - platform.x0, 2 * (pct_least(deck.x1 - platform.x0, platform.x1 - deck.x0) - margin));
    const float widest =
        pct_least(platform.y1 - platform.y0, 2 * (pct_least(deck.y1 - platform.y0, platform.y1 - deck.y0) - margin));
    int32_t mask = 0;
    for (int turn = 0; turn < p->turns; turn++) {
        const float *length = p->length[turn], *width = p->width[turn], *height = p->height[turn];
        pct_lanes carried;
        if (rules->corners && rests)
            carry_by_corners(carried, length, width, platform, carriers, r->carrier_count);
        else if (r->carrier_count > 1 && rests)
            carry_at_corners(carried, length, width, platform, deck, carriers, r->carrier_count,
                             (float)rules->min_contact);
        else
            EACH_LANE {
                carried[i] = pct_least(length[i], deck_length) * pct_least(width[i], deck_width);
            }
#pragma omp simd reduction(| : mask)
        for (int i = 0; i < PCT_LANES; i++)
            mask |= bits[i] & -((length[i] <= longest) & (width[i] <= widest) & (height[i] <= headroom) &
                                (carried[i] >= share * length[i] * width[i]));
    }
    *standing = (unsigned)mask;
}

unsigned pct_probes_standing(const pct_probe_set *probes, const pct_platform *platform, const pct_float_rect *carriers,
                             const pct_box_forecast *forecast) {
    unsigned standing = 0;
    if (probes->turns > 0)
        try_probes(&standing, probes, platform, carriers, forecast);
    return standing;
}

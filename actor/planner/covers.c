#include "actor/planner/covers.h"

#include "actor/env/admit.h"

#include <math.h>

enum { MOST_WORK = 20000000 };

static const double rounding = 1e-11;

bool pct_covers_start(pct_covers *c) {
    const pct_bin_offer *first = c->instance->offers.at, *end = first + c->instance->offers.count;
    for (const pct_stock_line *line = c->stock->at; line < c->stock->at + c->stock->count; line++) {
        c->volume += line->left * pct_volume(line->item.size);
        c->weight += line->left * line->item.weight;
        for (const pct_bin_offer *offer = first; offer < end; offer++)
            PCT_TRY(PCT_PUSH(c->fits, !pct_why_hopeless(&line->item, &offer->rules)));
    }
    c->per_volume = c->per_weight = INFINITY;
    for (const pct_bin_offer *offer = first; offer < end; offer++) {
        c->per_volume = fmin(c->per_volume, offer->cost / pct_volume(offer->rules.bin));
        c->per_weight = fmin(c->per_weight, offer->cost / offer->rules.max_weight);
    }
    return PCT_PUSH(c->waiting, (pct_cover){0});
}

/* A set of a cover's bins has a bit for each. */
static void take_room(double *volume, double *weight, const pct_covers *c, const pct_cover *cover, unsigned bins) {
    for (int i = 0; i < cover->count; i++)
        if (bins >> i & 1) {
            const pct_rules *rules = &c->instance->offers.at[cover->offers[i]].rules;
            *volume -= pct_volume(rules->bin) * (1 + rounding);
            *weight -= rules->max_weight * (1 + rounding);
        }
}

/* Each set of its bins must have room for the boxes that fit no other. */
static bool could_hold(pct_covers *c, const pct_cover *cover) {
    const unsigned sets = 1U << cover->count;
    double volumes[1 << PCT_MOST_IN_A_COVER], weights[1 << PCT_MOST_IN_A_COVER];
    memset(volumes, 0, sets * sizeof *volumes);
    memset(weights, 0, sets * sizeof *weights);
    for (int i = 0; i < c->stock->count; i++) {
        const pct_stock_line *line = &c->stock->at[i];
        unsigned takers = 0;
        for (int k = 0; k < cover->count; k++)
            takers |= (unsigned)c->fits.at[i * c->instance->offers.count + cover->offers[k]] << k;
        for (unsigned set = takers; set < sets; set = (set + 1) | takers) {
            volumes[set] += line->left * pct_volume(line->item.size);
            weights[set] += line->left * line->item.weight;
            c->work += 2;
        }
    }
    for (unsigned set = 0; set < sets; set++) {
        take_room(&volumes[set], &weights[set], c, cover, set);
        PCT_TRY(volumes[set] <= 0 && weights[set] <= 0);
    }
    return true;
}

static bool add_longer(pct_covers *c, const pct_cover *cover) {
    for (int offer = cover->count ? cover->offers[cover->count - 1] : 0; offer < c->instance->offers.count; offer++) {
        pct_cover longer = *cover;
        longer.offers[longer.count++] = (uint8_t)offer;
        longer.cost += c->instance->offers.at[offer].cost;
        int copies = 0;
        for (int i = 0; i < longer.count; i++)
            copies += longer.offers[i] == offer;
        double volume = c->volume, weight = c->weight;
        take_room(&volume, &weight, c, &longer, ~0U);
        longer.bound = longer.cost + fmax(fmax(volume, 0) * c->per_volume, fmax(weight, 0) * c->per_weight);
        PCT_TRY(copies > c->instance->offers.at[offer].count || PCT_PUSH(c->waiting, longer));
    }
    return true;
}

bool pct_next_cover(pct_cover *cover, pct_covers *c) {
    while (c->waiting.count > 0 && c->work < MOST_WORK) {
        pct_cover *best = c->waiting.at;
        for (pct_cover *other = best; other < c->waiting.at + c->waiting.count; other++)
            if (other->bound < best->bound || (other->bound == best->bound && other->count < best->count))
                best = other;
        c->work += 100 + 2 * c->waiting.count + 30 * c->instance->offers.count;
        *cover = *best;
        *best = c->waiting.at[--c->waiting.count];
        PCT_TRY(cover->count == PCT_MIN(c->most_bins, PCT_MOST_IN_A_COVER) || add_longer(c, cover));
        if (could_hold(c, cover))
            return true;
    }
    cover->count = 0;
    return true;
}

void pct_covers_free(pct_covers *c) {
    PCT_FREE(c->fits);
    PCT_FREE(c->waiting);
}

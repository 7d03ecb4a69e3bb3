#include "actor/planner/bins.h"

#include "actor/planner/covers.h"
#include "common/base/random.h"

#include <math.h>

enum { QUICK_WORK = 2000000, MOST_ROUNDS = 2000, MOST_COVERS = 64, FEW_BINS = 5 };

typedef struct {
    pct_bin_planner *planner;
    pct_stock *stock;
    const pct_instance *instance;
    PCT_ARRAY(pct_bin) empty;   /* Each offer has one. */
    PCT_ARRAY(pct_rules) rules; /* Each offer has its own. */
    int most_new;
    double largest; /* This is the largest bin's volume. */

    pct_shipment *best, trial, ending;
    pct_ints offered; /* So many of each are left. */
    pct_ints used;    /* One bin uses so many of each line. */
    pct_moves boxes, chosen;
    pct_doubles emptiness; /* Each line's is summed over its boxes. */
} shipper;

static double volume_of(const pct_moves *boxes) {
    double volume = 0;
    for (int i = 0; i < boxes->count; i++)
        volume += pct_volume(pct_size_of(boxes->at[i].place));
    return volume;
}

static double value_of(const pct_moves *boxes, const pct_stock *stock) {
    double value = 0;
    for (int i = 0; i < boxes->count; i++)
        value += stock->at[boxes->at[i].item].value;
    return value;
}

static bool add_bin(pct_shipment *s, const pct_instance *instance, pct_planned_bin bin, const pct_moves *boxes) {
    bin.first = s->boxes.count;
    bin.count = boxes->count;
    bin.volume = volume_of(boxes);
    s->volume += bin.copies * bin.volume;
    s->cost += bin.offer < 0 ? 0 : bin.copies * instance->offers.at[bin.offer].cost;
    return PCT_PUSH(s->bins, bin) && PCT_APPEND(s->boxes, boxes->at, boxes->count);
}

/* Takes a bin's boxes out of the stock, or with a negative count puts them back. */
static void take(pct_stock *stock, const pct_shipment *s, const pct_planned_bin *bin, int copies) {
    for (int i = bin->first; i < bin->first + bin->count; i++)
        stock->at[s->boxes.at[i].item].left -= copies;
}

static int differ(double a, double b) {
    return fabs(a - b) > 1e-11 * fmax(a, b) ? PCT_ORDER(a, b) : 0;
}

static bool keep_if_better(shipper *s, const pct_shipment *trial) {
    pct_shipment *best = s->best;
    const int order =
        differ(trial->volume, best->volume) ? differ(trial->volume, best->volume) : differ(best->cost, trial->cost);
    if (trial->bins.count == 0 || order < 0 ||
        (order == 0 && PCT_LAST(trial->bins).volume >= PCT_LAST(best->bins).volume))
        return true;
    best->volume = trial->volume;
    best->cost = trial->cost;
    return PCT_COPY(best->bins, trial->bins) && PCT_COPY(best->boxes, trial->boxes);
}

/* This measures the stock in full bins, by volume or by weight. It also counts its lines and its boxes. */
static double bins_left(int *kinds, int64_t *boxes, const shipper *s) {
    double volume = 0, weight = 0, limit = 0;
    *kinds = *boxes = 0;
    for (const pct_stock_line *line = s->stock->at; line < s->stock->at + s->stock->count; line++) {
        volume += line->left * pct_volume(line->item.size);
        weight += line->left * line->item.weight;
        *kinds += line->left > 0;
        *boxes += line->left;
    }
    for (int i = 0; i < s->rules.count; i++)
        limit = fmax(limit, s->rules.at[i].max_weight);
    return fmax(volume / s->largest, weight / limit);
}

/* Sets s->chosen to the fill with the least cost for its value. A dearer one that ends the plan is noted as a plan. */
static bool choose_offer(int *offer, shipper *s, int64_t boxes, int64_t work, bool lowers) {
    const int count = s->rules.count;
    double best = 0;
    *offer = -1;
    for (int i = 0; i < count; i++) {
        if (s->offered.at[i] == 0)
            continue;
        PCT_TRY(pct_plan_one_bin(&s->boxes, s->planner, s->stock, &s->empty.at[i], work / count, lowers && count == 1));
        if (count > 1 && s->boxes.count == boxes) {
            s->ending.volume = s->trial.volume;
            s->ending.cost = s->trial.cost;
            PCT_TRY(PCT_COPY(s->ending.bins, s->trial.bins) && PCT_COPY(s->ending.boxes, s->trial.boxes) &&
                    add_bin(&s->ending, s->instance, (pct_planned_bin){i, .copies = 1}, &s->boxes) &&
                    keep_if_better(s, &s->ending));
        }
        const double value = value_of(&s->boxes, s->stock);
        const double merit = s->most_new < INT32_MAX
                                 ? value
                                 : value / fmax(s->instance->offers.at[i].cost, 1e-100) * (1 + 1e-9 * s->boxes.count);
        if (merit > best) {
            best = merit;
            *offer = i;
            PCT_SWAP(pct_moves, s->boxes, s->chosen);
        }
    }
    return true;
}

/* How many such bins the stock can fill. With a choice of bins, the last is left to be chosen afresh. */
static int copies_of(shipper *s, const pct_moves *boxes) {
    int copies = INT32_MAX;
    for (int i = 0; i < boxes->count; i++)
        s->used.at[boxes->at[i].item]++;
    for (const pct_move *box = boxes->at; box < boxes->at + boxes->count; s->used.at[box++->item] = 0)
        copies = s->used.at[box->item] ? PCT_MIN(copies, s->stock->at[box->item].left / s->used.at[box->item]) : copies;
    return PCT_MAX(copies - (s->rules.count > 1), 1);
}

/* This makes one plan of all the bins. Each gets a share of the work before `end`, or with `is_quick` a short search.
 */
static bool plan_round(shipper *s, int64_t end, bool is_quick) {
    const pct_instance *instance = s->instance;
    pct_block_beam *beam = &s->planner->beam;
    pct_shipment *trial = &s->trial;
    trial->bins.count = trial->boxes.count = 0;
    trial->volume = trial->cost = 0;
    for (int i = 0; i < s->offered.count; i++)
        s->offered.at[i] = instance->offers.at[i].count;
    for (int begun = 0, allowed = s->most_new; begun < instance->begun.count || allowed > 0; begun++) {
        const pct_bin *start = begun < instance->begun.count ? instance->begun.at[begun] : NULL;
        int kinds;
        int64_t boxes;
        const double bins = bins_left(&kinds, &boxes, s);
        if (boxes == 0)
            break;
        if (!start && begun < instance->begun.count)
            continue;
        const double shares = start ? 1 + ceil(bins) : bins <= 1 ? 1 : fmin(fmin(bins + 0.5, allowed), 3 * kinds);
        const int64_t work = !pct_beam_may_work(beam, end) ? 0
                             : is_quick                    ? QUICK_WORK * s->rules.count
                                                           : (int64_t)((double)(end - beam->work) / shares);
        pct_planned_bin bin = {-1, begun, .copies = 1};
        PCT_TRY(start ? pct_plan_one_bin(&s->chosen, s->planner, s->stock, start, work, !is_quick)
                      : choose_offer(&bin.offer, s, boxes, work, !is_quick));
        if (!start && bin.offer < 0)
            break;
        if (!start) {
            bin.copies = PCT_MIN(PCT_MIN(copies_of(s, &s->chosen), allowed), s->offered.at[bin.offer]);
            allowed -= bin.copies;
            s->offered.at[bin.offer] -= bin.copies;
        }
        PCT_TRY(add_bin(trial, instance, bin, &s->chosen));
        take(s->stock, trial, &PCT_LAST(trial->bins), bin.copies);
    }
    for (int i = 0; i < trial->bins.count; i++)
        take(s->stock, trial, &trial->bins.at[i], -trial->bins.at[i].copies);
    return keep_if_better(s, trial);
}

static const pct_bin *start_of(const shipper *s, const pct_planned_bin *bin) {
    return bin->offer < 0 ? s->instance->begun.at[bin->begun] : &s->empty.at[bin->offer];
}

static void revalue(shipper *s, pct_rng *rng) {
    const pct_shipment *t = &s->trial;
    double sum = 0;
    memset(s->emptiness.at, 0, s->emptiness.count * sizeof *s->emptiness.at);
    for (const pct_planned_bin *bin = t->bins.at; bin < t->bins.at + t->bins.count; bin++) {
        const pct_bin *start = start_of(s, bin);
        double weight = start->weight;
        for (int i = bin->first; i < bin->first + bin->count; i++)
            weight += s->stock->at[t->boxes.at[i].item].item.weight;
        const double fill =
            fmax((start->volume + bin->volume) / pct_volume(start->rules.bin), weight / start->rules.max_weight);
        const double emptiness = bin->copies / fmax(fill, 0.4);
        for (int i = bin->first; i < bin->first + bin->count; i++)
            s->emptiness.at[t->boxes.at[i].item] += emptiness;
        sum += emptiness * bin->volume;
    }
    for (int i = 0; i < s->stock->count; i++) {
        pct_stock_line *line = &s->stock->at[i];
        const double own = s->emptiness.at[i] / line->left * t->volume / sum;
        line->value *= (own > 0 ? pow(own, 0.3) : 1) * pct_between(rng, 0.95, 1.05);
    }
}

static bool has_begun_bins(const pct_instance *instance) {
    bool has = false;
    for (int i = 0; i < instance->begun.count; i++)
        has |= instance->begun.at[i] != NULL;
    return has;
}

static bool make_blocks(shipper *s, bool is_quick, int most_blocks) {
    pct_bin_planner *p = s->planner;
    p->style = pct_style_for(s->rules.at, s->stock, has_begun_bins(s->instance), is_quick);
    p->style.most_blocks = PCT_MIN(p->style.most_blocks, most_blocks);
    PCT_TRY(pct_make_blocks(&p->blocks, s->stock, s->rules.at, s->rules.count, &p->style) &&
            pct_rank_blocks(&p->blocks, s->stock, &p->style));
    p->beam.work += p->blocks.work;
    return true;
}

/* Plans the best shipment's last bin again, to make it lower. */
static bool lower_last(shipper *s, int64_t work) {
    pct_shipment *best = s->best;
    const pct_planned_bin *last = &PCT_LAST(best->bins);
    int32_t heights[2] = {0};
    for (int i = 0; i < s->stock->count; i++) {
        s->used.at[i] = s->stock->at[i].left;
        s->stock->at[i].left = 0;
    }
    take(s->stock, best, last, -1);
    const bool ok = pct_plan_one_bin(&s->boxes, s->planner, s->stock, start_of(s, last), work, true);
    for (int i = 0; i < s->stock->count; s->used.at[i++] = 0)
        s->stock->at[i].left = s->used.at[i];
    for (int i = 0; ok && s->boxes.count == last->count && i < last->count; i++) {
        heights[0] = PCT_MAX(heights[0], best->boxes.at[last->first + i].place.top);
        heights[1] = PCT_MAX(heights[1], s->boxes.at[i].place.top);
    }
    if (heights[1] < heights[0])
        memcpy(best->boxes.at + last->first, s->boxes.at, last->count * sizeof *s->boxes.at);
    return ok;
}

/* Fills the bins of a cover in turn, each with a search of this much work. The boxes that are left over are worth more
 * the next time. The first try goes from the smallest bin up, since fewer boxes fit that. */
static bool try_cover(bool *holds, shipper *s, pct_cover cover, int64_t work, pct_rng *rng) {
    pct_shipment *trial = &s->trial;
    trial->bins.count = trial->boxes.count = 0;
    trial->volume = trial->cost = 0;
    for (int i = 0; i < cover.count; i++) {
        int next = i;
        for (int k = i; k < cover.count; k++)
            if (pct_volume(s->rules.at[cover.offers[k]].bin) < pct_volume(s->rules.at[cover.offers[next]].bin))
                next = k;
        next = rng && pct_below(rng, 3) == 0 ? i + pct_below(rng, cover.count - i) : next;
        PCT_SWAP(uint8_t, cover.offers[i], cover.offers[next]);
        PCT_TRY(pct_plan_one_bin(&s->boxes, s->planner, s->stock, &s->empty.at[cover.offers[i]], work, false));
        if (s->boxes.count == 0)
            continue;
        PCT_TRY(add_bin(trial, s->instance, (pct_planned_bin){cover.offers[i], .copies = 1}, &s->boxes));
        take(s->stock, trial, &PCT_LAST(trial->bins), 1);
    }
    *holds = true;
    for (pct_stock_line *line = s->stock->at; line < s->stock->at + s->stock->count; line++) {
        *holds &= line->left == 0;
        /* The value keeps within a thousandfold of the volume, however many tries there are. */
        const double plain = pct_volume(line->item.size) / s->largest;
        if (rng)
            line->value =
                fmin(fmax(line->value * (line->left > 0 ? 3 : 1) * pct_between(rng, 0.7, 1.05), plain), 1e3 * plain);
    }
    for (int i = 0; i < trial->bins.count; i++)
        take(s->stock, trial, &trial->bins.at[i], -1);
    return !*holds || keep_if_better(s, trial);
}

/* Flat things pack best face to face, which no score of one move foresees. So most tries lay them along one axis, and
 * every fourth leaves them free. */
static bool prefer_axis(shipper *s, int attempt) {
    const float price = 4;
    pct_bin_planner *p = s->planner;
    for (int axis = 0; axis < 3; axis++)
        p->style.flatness[axis] = axis == (attempt + 2) % 4 ? price : 0;
    p->beam.work += 100 * (int64_t)p->blocks.blocks.count;
    return pct_rank_blocks(&p->blocks, s->stock, &p->style);
}

/* Takes the cheapest cover that a greedy plan fills, and gives the work that is left to the cheaper ones. So it ends at
 * once if the first cover holds, since no plan can cost less. */
static bool plan_by_covers(shipper *s, pct_covers *covers, int64_t work) {
    pct_bin_planner *p = s->planner;
    enum { LEAST_BLOCKS = 60, QUICK_BLOCKS = 1000, WORK_FOR_A_BLOCK = 50000, TRIES = 30 };
    const int most_blocks = (int)fmin(fmax((double)work / WORK_FOR_A_BLOCK, LEAST_BLOCKS), INT32_MAX);
    pct_cover open[MOST_COVERS];
    int count = 0;
    bool holds = false;
    PCT_TRY(pct_covers_start(covers) && make_blocks(s, most_blocks < QUICK_BLOCKS, most_blocks) && prefer_axis(s, 0));
    for (; !holds && count < MOST_COVERS; count++) {
        PCT_TRY(pct_next_cover(&open[count], covers));
        if (open[count].count == 0)
            return true;
        PCT_TRY(try_cover(&holds, s, open[count], 0, NULL));
    }
    pct_beam_may_work(&p->beam, 0);
    const int64_t end = p->beam.work + work;
    pct_rng rng = pct_rng_of(PCT_STREAM_SEARCH, 0, 0, 4);
    for (int round = 0; s->best->bins.count > 0 && round < MOST_ROUNDS && pct_beam_may_work(&p->beam, end); round++) {
        while (count > 0 && differ(open[count - 1].cost, s->best->cost) >= 0)
            count--;
        if (count == 0)
            break;
        /* The dearest of them is the likeliest to hold. */
        const int chosen = count - 1 - (pct_below(&rng, 2) ? pct_below(&rng, count) : 0);
        PCT_TRY(prefer_axis(s, round + 1) &&
                try_cover(&holds, s, open[chosen], work / ((int64_t)TRIES * open[chosen].count), &rng));
    }
    return true;
}

/* A buyer may be waiting for a small order's carton, and more work would gain nothing there. It gives no bins if no
 * cover holds. */
static bool plan_few_bins(shipper *s, int64_t work, int64_t boxes) {
    const double least_share = 0.005, boxes_for_all = 280;
    pct_covers covers = {s->stock, s->instance, s->most_new};
    work = (int64_t)((double)work * fmin(fmax(pow((double)boxes / boxes_for_all, 2), least_share), 1));
    const bool ok = plan_by_covers(s, &covers, work);
    pct_covers_free(&covers);
    return ok && (s->best->bins.count == 0 || !pct_needs_support(s->rules.at) ||
                  (prefer_axis(s, 1) && lower_last(s, work / 10)));
}

static bool plan(shipper *s, int64_t work) {
    pct_bin_planner *p = s->planner;
    int kinds;
    int64_t boxes;
    const double bins = bins_left(&kinds, &boxes, s);
    const bool has_choice = s->rules.count > 1, is_fixed = s->most_new <= bins;
    if (has_choice && !is_fixed && bins <= FEW_BINS && !has_begun_bins(s->instance)) {
        PCT_TRY(plan_few_bins(s, work, boxes));
        if (s->best->bins.count > 0)
            return true;
    }
    const bool may_repeat =
        !is_fixed && (has_choice || bins > 1) && (double)boxes / bins * fmin(bins, 3 * kinds) < 3000;
    const int64_t end = p->beam.work + work, first_end = may_repeat ? end - work * (bins > 3 ? 7 : 4) / 10 : end;
    PCT_TRY(make_blocks(s, false, INT32_MAX) && plan_round(s, first_end, false));
    const double first_cost = s->best->cost,
                 least_cost = has_choice ? 0 : ceil(bins - 1e-9) * s->instance->offers.at->cost;
    const double first_last = s->best->bins.count ? PCT_LAST(s->best->bins).volume : 0;
    pct_rng rng = pct_rng_of(PCT_STREAM_SEARCH, 0, 0, 3);
    for (int round = 0; !is_fixed && round < MOST_ROUNDS && differ(s->best->cost, least_cost) > 0 &&
                        pct_beam_may_work(&p->beam, end - work / 10);
         round++) {
        if (round > 0)
            revalue(s, &rng);
        p->beam.work += round ? 500 * (int64_t)p->blocks.blocks.count : 0;
        PCT_TRY((round ? pct_rank_blocks(&p->blocks, s->stock, &p->style) : make_blocks(s, true, INT32_MAX)) &&
                plan_round(s, end, true));
    }
    const bool has_changed = s->best->bins.count && (has_choice || s->best->cost != first_cost ||
                                                     PCT_LAST(s->best->bins).volume != first_last);
    return !has_changed || lower_last(s, work / 10);
}

bool pct_plan_bins(pct_shipment *shipment, pct_bin_planner *planner, pct_stock *stock, const pct_instance *instance,
                   int64_t work) {
    const int offers = instance->offers.count;
    shipper s = {planner, stock, instance, .best = shipment,
                 .most_new = instance->most_bins ? PCT_MAX(instance->most_bins - instance->begun.count, 0) : INT32_MAX};
    shipment->bins.count = shipment->boxes.count = 0;
    shipment->volume = shipment->cost = 0;
    bool ok = PCT_RESIZE(s.empty, offers) && PCT_RESIZE(s.rules, offers) && PCT_RESIZE(s.offered, offers) &&
              PCT_RESIZE(s.used, stock->count) && PCT_RESIZE(s.emptiness, stock->count);
    for (int i = 0; ok && i < offers; i++) {
        s.rules.at[i] = instance->offers.at[i].rules;
        s.largest = fmax(s.largest, pct_volume(s.rules.at[i].bin));
        ok = pct_bin_reset(&s.empty.at[i], &s.rules.at[i]);
    }
    for (int i = 0; i < stock->count; i++)
        stock->at[i].value = pct_volume(stock->at[i].item.size) / s.largest;
    ok = ok && plan(&s, work);
    for (int i = 0; i < s.empty.count; i++)
        pct_bin_free(&s.empty.at[i]);
    PCT_FREE(s.empty);
    PCT_FREE(s.rules);
    pct_shipment_free(&s.trial);
    pct_shipment_free(&s.ending);
    PCT_FREE(s.offered);
    PCT_FREE(s.used);
    PCT_FREE(s.boxes);
    PCT_FREE(s.chosen);
    PCT_FREE(s.emptiness);
    return ok;
}

void pct_shipment_free(pct_shipment *shipment) {
    PCT_FREE(shipment->bins);
    PCT_FREE(shipment->boxes);
}

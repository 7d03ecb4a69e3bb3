#include "actor/planner/one_bin.h"

#include "actor/planner/loading.h"
#include "actor/planner/moves.h"
#include "actor/planner/walls.h"
#include "common/base/random.h"
#include <math.h>

enum { MOST_PASSES = 20 };

/* This suits tops that must agree exactly. It builds from the corners in. */
static const pct_style by_corners = {.most_blocks = 10000,
                                     .most_layers = INT32_MAX,
                                     .per_box = -0.2F,
                                     .contact = 4,
                                     .kept = 1,
                                     .near_per_side = 0.04F,
                                     .support = 0.7F,
                                     .height_weight = 1,
                                     .spaces = 1,
                                     .corners = 1,
                                     .tries = 3};

/* Tops that nearly agree make a floor, so this builds level by level. An overhang widens the next level. */
static const pct_style by_levels = {.is_exact = true,
                                    .most_blocks = 1500,
                                    .most_layers = INT32_MAX,
                                    .per_box = -0.5F,
                                    .per_height = 0.2F,
                                    .per_box_height = -0.7F,
                                    .contact = 4.4F,
                                    .kept = 0.5F,
                                    .flush = 0.8F,
                                    .overhang = 3.8F,
                                    .near_per_side = 0.06F,
                                    .near = 0.25F,
                                    .softness = 0.9F,
                                    .support = 0.6F,
                                    .height_weight = 100,
                                    .window = 0.08F,
                                    .spaces = 4,
                                    .corners = 4,
                                    .tries = 3};

/* Under a lean, boxes go one by one, since a grid is only columns that are tied to nothing. The wide and the dense go
 * first, for a broad base and a low centre of mass. */
static pct_style against_lean(void) {
    pct_style style = by_levels;
    style.most_blocks = style.most_layers = 1;
    style.per_box_width = 4.2F;
    style.per_density = 1.1F;
    style.per_box_height = style.flush = style.window = 0;
    style.contact = 7.7F;
    style.kept = 1.9F;
    style.overhang = 4.6F;
    style.near = 0.18F;
    style.tries = 8;
    return style;
}

pct_style pct_style_for(const pct_rules *rules, const pct_stock *stock, bool has_begun_bins, bool is_quick) {
    const bool needs_support = pct_needs_support(rules);
    bool has_limits = false;
    pct_style style = rules->lean > 0 ? against_lean() : needs_support && rules->tolerance > 0 ? by_levels : by_corners;
    if (needs_support && !style.is_exact && rules->min_support < 1) {
        style.near = 0.15F;
        style.softness = 0.9F;
    }
    for (int i = 0; i < stock->count; i++)
        if (isfinite(stock->at[i].item.max_load) || stock->at[i].item.max_layers) {
            has_limits = true;
            style.is_exact = true;
            style.frailty = 12;
            style.tries = 8;
        }
    style.rests = needs_support || has_limits || has_begun_bins || rules->gap > 0 || rules->door ||
                  rules->overhang > 0 || rules->gripper_length > 0;
    if (rules->corners || rules->hull || rules->gripper_length > 0) { /* Only the judge knows these. */
        style.is_exact = true;
        style.tries = 8;
    }
    style.by_columns = rules->gap > 0;
    style.support = needs_support ? fmaxf(style.support, (float)rules->min_support) : 0.01F;
    style.least_fill = is_quick ? 1 : 0.98F;
    style.most_blocks = is_quick ? PCT_MIN(style.most_blocks, 1000) : style.most_blocks;
    style.height_weight = rules->door ? 1 : style.height_weight;
    return style;
}

typedef struct {
    double volume, weight;
    int64_t boxes;
    const pct_item *only; /* If all have one size and may turn alike. */
} totals;

static totals totals_of(const pct_stock *stock) {
    totals t = {0};
    for (const pct_stock_line *line = stock->at; line < stock->at + stock->count; line++) {
        if (line->left == 0)
            continue;
        const pct_item *item = &line->item;
        const bool is_alike = t.only && pct_same_size(t.only->size, item->size) &&
                              t.only->orientations == item->orientations && t.only->stop == item->stop;
        t.only = t.boxes == 0 ? item : is_alike ? t.only : NULL;
        t.volume += line->left * pct_volume(item->size);
        t.weight += line->left * item->weight;
        t.boxes += line->left;
    }
    return t;
}

/* Work that is left over goes to the later part of the best plan. */
static bool fill(pct_bin_planner *p, int64_t end) {
    pct_block_beam *beam = &p->beam;
    const int64_t spare = (end - beam->work) / 20;
    beam->context.lid = beam->context.size[2];
    for (int pass = 0;
         pass == 0 || (pass < MOST_PASSES && !beam->lowest.is_complete && pct_beam_may_work(beam, end - spare));
         pass++) {
        PCT_TRY(pct_beam_search(beam, &p->kept, 0.15 * (pass % 5), end));
        PCT_TRY(beam->best.value <= p->kept.value || pct_block_plan_copy(&p->kept, &beam->best));
    }
    return true;
}

/* A lid far above the stack would let it grow into towers. So this starts with one that a dense packing would just
 * reach, and raises it while boxes are left. */
static bool rise(pct_bin_planner *p, double lid) {
    pct_plan_context *context = &p->beam.context;
    pct_plan_scratch *w = p->beam.scratches.at;
    PCT_TRY(pct_stowage_start(&p->stowage, w, context));
    for (context->lid = 0; p->stowage.waiting > 0 && context->lid < context->size[2];
         lid = 1.03 * lid + p->blocks.mean_side / 10) {
        context->lid = context->rules->door ? context->size[2] : (int32_t)fmin(fmax(lid, 1), context->size[2]);
        pct_wake_spaces(&p->stowage);
        PCT_TRY(pct_roll_out(&p->stowage, w, context, true));
    }
    return pct_beam_record(&p->beam, &p->stowage);
}

/* `flat` is the height that the boxes would reach with no gaps. */
static bool lower(pct_bin_planner *p, double flat, int64_t end) {
    pct_block_beam *beam = &p->beam;
    pct_plan_context *context = &beam->context;
    pct_rng rng = pct_rng_of(PCT_STREAM_SEARCH, 0, 0, 2);
    const int64_t work = end - beam->work;
    int32_t least = context->start->height;
    for (const pct_stock_line *line = context->stock->at; line < context->stock->at + context->stock->count; line++)
        least = PCT_MAX(least, line->left ? line->item.size.height : 0);
    least = PCT_MAX(least, (int32_t)(flat * 1.001));
    for (int step = 1; step < 8 && flat / 0.86 * pow(1.03, step) < beam->lowest.height &&
                       pct_beam_may_work(beam, end - work * 9 / 10);
         step++)
        PCT_TRY(rise(p, flat / 0.86 * pow(1.03, step)));
    const int32_t first = beam->lowest.is_complete ? beam->lowest.height : context->size[2];
    context->lid = (int32_t)fmax(fmin(0.95 * first, flat / 0.88), least);
    beam->lowers = true;
    bool ok = true;
    for (int pass = 0;
         ok && pass < 5 * MOST_PASSES && beam->lowest.height > least && pct_beam_may_work(beam, end - work / 100);
         pass++) {
        const bool is_short = pass > 0 && !beam->best.is_complete && beam->best.value > 0;
        ok = pct_block_plan_copy(&p->from, is_short ? &beam->best : &beam->lowest);
        const double missing = (beam->lowest.volume - p->from.volume) / context->size[0] / context->size[1];
        context->lid = (int32_t)fmin(0.996 * beam->lowest.height, context->lid + missing);
        ok = ok && pct_beam_search(beam, &p->from, pass ? pct_between(&rng, 0.4, 0.85) : 0,
                                   PCT_MIN(beam->work + work / (pass ? 10 : 2), end));
    }
    beam->lowers = false;
    return ok;
}

static int by_floor(const void *left, const void *right) {
    return pct_order_by_bottom(((const pct_move *)left)->place, ((const pct_move *)right)->place);
}

static bool let_fall(pct_moves *boxes, const pct_rules *rules) {
    pct_surface surface = {0};
    PCT_SORT(*boxes, by_floor);
    bool ok = pct_surface_reset(&surface, pct_floor_of(rules));
    for (pct_move *box = boxes->at; ok && box < boxes->at + boxes->count; box++) {
        const pct_rect r = box->place.rect;
        box->place = pct_cuboid_at(r.x0, r.y0, pct_surface_highest(&surface, r), pct_size_of(box->place));
        ok = pct_surface_raise(&surface, r, box->place.top, 0);
    }
    PCT_FREE(surface.patches);
    return ok;
}

static bool plan_blocks(pct_moves *boxes, pct_bin_planner *p, pct_stock *stock, const pct_bin *start, int64_t work,
                        bool lowers, bool balances) {
    const pct_rules *rules = &start->rules;
    const totals t = totals_of(stock);
    const double flat = (start->volume + t.volume) / pct_area(pct_floor_of(rules));
    pct_block_beam *beam = &p->beam;
    beam->context =
        (pct_plan_context){&p->blocks,
                           stock,
                           &p->style,
                           start,
                           rules,
                           {rules->bin.length + rules->gap, rules->bin.width + rules->gap, rules->bin.height},
                           .balances = balances};
    beam->lowest.is_complete = false;
    beam->lowest.height = rules->bin.height;
    beam->best.value = p->kept.value = p->kept.volume = p->kept.moves.count = 0;
    pct_beam_may_work(beam, 0);
    const int64_t end = beam->work + work;
    PCT_TRY(!lowers || flat > 0.9 * rules->bin.height || !pct_bin_bears(start, t.weight) ||
            rise(p, fmax(flat / 0.86, start->height)));
    PCT_TRY(beam->lowest.is_complete || fill(p, end));
    PCT_TRY(!lowers || !beam->lowest.is_complete || lower(p, flat, end));
    beam->context.lid = rules->bin.height;
    return pct_beam_replay(&p->stowage, beam, beam->lowest.is_complete ? &beam->lowest : &p->kept, 2, boxes) &&
           (p->style.rests || let_fall(boxes, rules));
}

static bool plan_pattern(pct_moves *boxes, pct_bin_planner *p, const pct_stock *stock, const pct_rules *rules,
                         totals t) {
    pct_pattern pattern;
    pct_stack *stack = &p->stowage.stack;
    pct_verdict verdict = {0};
    double weight = 0;
    pct_stack_clear(stack);
    PCT_TRY(pct_best_pattern(&pattern, rules, t.only, t.boxes, NULL));
    for (int line = 0; line < stock->count; line++)
        for (int i = 0; i < stock->at[line].left && boxes->count < pattern.capacity; i++) {
            const pct_move move = {line, pct_pattern_place(&pattern, boxes->count)};
            PCT_TRY(pct_stack_offer(&verdict, stack, rules, &stock->at[line].item, move.place));
            if (verdict.fault != PCT_FEASIBLE || !pct_bears(rules, weight += stock->at[line].item.weight))
                return true;
            PCT_TRY(PCT_PUSH(*boxes, move));
        }
    return true;
}

static int32_t height_of(const pct_moves *boxes) {
    int32_t height = 0;
    for (int i = 0; i < boxes->count; i++)
        height = PCT_MAX(height, boxes->at[i].place.top);
    return height;
}

static bool plan_any_way(pct_moves *boxes, pct_bin_planner *p, pct_stock *stock, const pct_bin *start, int64_t work,
                         bool lowers) {
    const pct_rules *rules = &start->rules;
    const totals t = totals_of(stock);
    boxes->count = p->other.count = 0;
    PCT_TRY(!t.only || start->stack.boxes.count > 0 || rules->door || plan_pattern(&p->other, p, stock, rules, t));
    const bool is_settled = p->other.count > 0 &&
                            (rules->interlock || (p->other.count == t.boxes && (t.only->orientations <= 2 || !lowers)));
    PCT_TRY(is_settled || plan_blocks(boxes, p, stock, start, t.only ? work / 4 : work, lowers, false));
    if (p->other.count > boxes->count || (p->other.count == boxes->count && height_of(&p->other) <= height_of(boxes)))
        PCT_SWAP(pct_moves, *boxes, p->other);
    return true;
}

static bool balance(double *excess, pct_moves *boxes, const pct_stock *stock, const pct_bin *start) {
    PCT_TRY(start->stack.boxes.count > 0 || pct_balance_walls(boxes, stock, &start->rules));
    *excess = pct_imbalance_of(boxes, stock, start);
    return true;
}

/* The last boxes are left for another bin, until a shift would balance the others. */
static void keep_what_balances(pct_moves *boxes, const pct_stock *stock, const pct_rules *rules) {
    pct_balance load = {0};
    int kept = boxes->count;
    for (int i = 0; i < boxes->count; i++) {
        pct_balance_add(&load, boxes->at[i].place.rect, stock->at[boxes->at[i].item].item.weight);
        kept = pct_imbalance(&load, rules, true) == 0 ? i + 1 : kept;
    }
    boxes->count = kept;
}

/* Moving walls costs no room, so that comes first. Only then does a search put a price on the offset. */
bool pct_plan_one_bin(pct_moves *boxes, pct_bin_planner *p, pct_stock *stock, const pct_bin *start, int64_t work,
                      bool lowers) {
    PCT_TRY(plan_any_way(boxes, p, stock, start, work, lowers));
    double excess = 0, other_excess;
    PCT_TRY(start->rules.max_offset == 0 || balance(&excess, boxes, stock, start));
    for (int tries = 1 + lowers; excess > 0 && tries > 0; tries--) {
        p->other.count = 0;
        PCT_TRY(plan_blocks(&p->other, p, stock, start, work, tries > 1, true) &&
                balance(&other_excess, &p->other, stock, start));
        if (p->other.count > 0 && other_excess < excess) {
            PCT_SWAP(pct_moves, *boxes, p->other);
            excess = other_excess;
        }
    }
    if (excess == 0 || start->stack.boxes.count > 0)
        return true;
    keep_what_balances(boxes, stock, &start->rules);
    return balance(&excess, boxes, stock, start);
}

void pct_bin_planner_free(pct_bin_planner *p) {
    pct_block_beam_free(&p->beam);
    pct_blocks_free(&p->blocks);
    PCT_FREE(p->kept.moves);
    PCT_FREE(p->from.moves);
    pct_stowage_free(&p->stowage);
    PCT_FREE(p->other);
}

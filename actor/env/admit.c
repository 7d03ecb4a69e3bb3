#include "actor/env/admit.h"

#include "actor/env/objectives.h"
#include "actor/env/stack.h"
#include "common/base/utf8.h"

#include <math.h>

static bool check_box(const pct_box *box, pct_error *error) {
    static const char *const sides[] = {"length", "width", "height"};
    const size_t id_length = box->id ? strlen(box->id) : 0;
    if (id_length > PCT_LONGEST_ID || !pct_utf8_is_valid(box->id, id_length))
        return PCT_REFUSE(error, "an id must be UTF-8 of at most %d bytes", PCT_LONGEST_ID);
    for (int axis = 0; axis < 3; axis++)
        if (!(box->size[axis] > 0 && box->size[axis] <= PCT_LONGEST_LENGTH))
            return PCT_REFUSE(error, "the %s must be above 0 and at most %g, not %g", sides[axis], PCT_LONGEST_LENGTH,
                              box->size[axis]);
    if (!(box->weight >= 0 && box->weight <= PCT_HEAVIEST))
        return PCT_REFUSE(error, "the weight must be from 0 to %g, not %g", PCT_HEAVIEST, box->weight);
    if (!(box->max_load >= 0) && box->max_load != PCT_BEARS_NOTHING)
        return PCT_REFUSE(error, "max_load must not be %g", box->max_load);
    if (box->vertical && box->vertical[strspn(box->vertical, "LWHlwh")])
        return PCT_REFUSE(error, "vertical must list sides out of L, W and H, not '%.20s'", box->vertical);
    if (box->stop < 0 || box->stop > PCT_LAST_STOP)
        return PCT_REFUSE(error, "the stop must be from 0 to %d, not %d", PCT_LAST_STOP, box->stop);
    if (box->max_layers < 0)
        return PCT_REFUSE(error, "max_layers must not be negative");
    const int turns = box->orientations;
    return turns == 0 || turns == 1 || turns == 2 || turns == 6 ||
           PCT_REFUSE(error, "orientations must be 1, 2 or 6, not %d", turns);
}

static bool check_limits(const pct_box *box, const pct_rules *rules, bool weighed, pct_error *error) {
    const bool has_limit = box->max_load != 0 && isfinite(box->max_load);
    if (has_limit && !rules->stability)
        return PCT_REFUSE(error, "a load limit needs the statics; drop max_load, or keep stability on");
    return weighed || !((has_limit && box->max_load > 0) || isfinite(rules->max_weight) || rules->max_offset > 0) ||
           PCT_REFUSE(error, "a limit on weight or load needs the boxes' weights, and none is given");
}

/* Bars the sides that could not be up in a container's opening, unless that bars them all. */
static void bar_for_opening(pct_item *item, const pct_rules *rules) {
    unsigned barred = item->barred;
    for (int turn = 0; item->orientations == 6 && turn < 6; turn += 2)
        if (!pct_passes_opening(rules, pct_turned(item->size, turn), true))
            barred |= 3U << turn;
    if (barred != (1U << 6) - 1)
        item->barred = barred;
}

pct_item pct_item_of_box(const pct_rules *rules, const pct_box *box) {
    pct_item item = pct_item_of(rules, box->size, box->weight);
    item.orientations = box->orientations ? box->orientations : item.orientations;
    if (box->vertical && *box->vertical) {
        item.orientations = 6;
        item.barred = pct_turns_barred_by(box->vertical);
    }
    bar_for_opening(&item, rules);
    item.max_layers = box->max_layers;
    item.crosswise = rules->gripper_length > 0 ? pct_crosswise_ways(&item) : 0;
    item.stop = rules->door ? box->stop : 0;
    item.max_load = box->max_load == 0 ? INFINITY : fmax(box->max_load, 0);
    item.category = rules->objective ? pct_category_named(box->category) : 0;
    return item;
}

void pct_products_add(pct_products *products, pct_size size) {
    int at = 0;
    while (at < products->count && at < PCT_MOST_PRODUCTS - 1 && !pct_same_size(products->sizes[at], size))
        at++;
    products->count += at == products->count;
    memmove(products->sizes + 1, products->sizes, at * sizeof size);
    products->sizes[0] = size;
}

/* A box may be measured either way round. */
static void match_product(pct_box *box, pct_products *products, const pct_rules *rules) {
    const pct_size own = pct_item_of(rules, box->size, 1).size;
    pct_size best = own;
    int32_t least = 2 * rules->size_error + 1;
    for (int i = 0; i < products->count; i++)
        for (int turn = 0; turn < 6; turn++) {
            const pct_size size = pct_turned(products->sizes[i], turn);
            const int32_t off = PCT_MAX(PCT_MAX(abs(size.length - own.length), abs(size.width - own.width)),
                                        abs(size.height - own.height));
            best = off < least ? size : best;
            least = PCT_MIN(off, least);
        }
    if (least > 2 * rules->size_error)
        pct_products_add(products, best);
    const int32_t sides[] = {best.length, best.width, best.height};
    for (int axis = 0; axis < 3; axis++)
        box->size[axis] = pct_length(rules, PCT_MAX(sides[axis] - pct_padding(rules), 1));
}

bool pct_check_all_weighed(const pct_box *boxes, int count, pct_error *error) {
    for (int i = 0; i < count; i++)
        if (boxes[i].weight == 0)
            return PCT_REFUSE(
                error,
                "box %d has no weight, though others have, and a limit on weight or load is never judged by a guess",
                i + 1);
    return true;
}

bool pct_admit(pct_item *items, pct_weighing *so_far, pct_products *products, const pct_rules *rules,
               const pct_box *boxes, int count, pct_error *error) {
    pct_products none;
    none.count = 0;
    for (int i = 0; i < count; i++) {
        if (!check_box(&boxes[i], error))
            return count > 1 && PCT_WHERE(error, "box %d", i + 1);
        pct_box box = boxes[i];
        if (rules->size_error > 0)
            match_product(&box, products ? products : &none, rules);
        items[i] = pct_item_of_box(rules, &box);
        so_far->weight += boxes[i].weight;
        so_far->volume += boxes[i].weight > 0 ? pct_volume(items[i].size) : 0;
    }
    bool is_limited = isfinite(rules->max_weight) || rules->payload > 0;
    for (int i = 0; i < count; i++)
        is_limited |= pct_is_weighed_limit(items[i].max_load);
    PCT_TRY(!is_limited || so_far->weight == 0 || pct_check_all_weighed(boxes, count, error));
    for (int i = 0; i < count; i++) {
        PCT_TRY(check_limits(&boxes[i], rules, so_far->weight > 0, error));
        if (boxes[i].weight == 0 && so_far->weight > 0)
            items[i].weight = so_far->weight / so_far->volume * pct_volume(items[i].size);
        items[i].weight = fmax(items[i].weight, PCT_LIGHTEST);
    }
    return true;
}

const char *pct_why_hopeless(const pct_item *item, const pct_rules *rules) {
    bool fits = false, passes = false, stands = false;
    for (int turn = 0; turn < item->orientations && !stands; turn++) {
        const pct_size size = pct_turned(item->size, turn);
        if (!pct_may_turn(item, turn) || !pct_fits(size, rules->bin))
            continue;
        fits = true;
        if (!pct_passes_opening(rules, size, item->orientations > 1))
            continue;
        passes = true;
        stands = pct_stands_alone(size, rules);
    }
    if (!fits)
        return "too large for the bin";
    if (!passes)
        return "too large for the door";
    if (!pct_bears(rules, item->weight))
        return "heavier than the bin's weight limit";
    return stands ? NULL : "too slender to stand under the lean";
}

pct_rules pct_rules_for_type(const pct_rules *rules, const pct_bin_type *type) {
    pct_rules own = *rules;
    pct_rules_set_bin(&own,
                      (pct_size){pct_ticks(rules, type->size[0], PCT_DOWN), pct_ticks(rules, type->size[1], PCT_DOWN),
                                 pct_ticks(rules, type->size[2], PCT_DOWN)});
    own.max_weight = type->max_weight > 0 ? fmin(type->max_weight, own.max_weight) : own.max_weight;
    return own;
}

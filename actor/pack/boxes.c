/* Boxes on their way into a packer: read from an order, checked and weighed. */
#include "actor/pack/packer.h"

#include "actor/env/objectives.h"
#include "common/base/utf8.h"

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
    const int turns = box->orientations;
    return turns == 0 || turns == 1 || turns == 2 || turns == 6 ||
           PCT_REFUSE(error, "orientations must be 1, 2 or 6, not %d", turns);
}

/* A volume that stands in for a weight cannot be compared with a real one. */
static bool check_weights(pct_packer *p, const pct_box *boxes, int count, bool weighed) {
    const pct_ledger *ledger = &p->ledger;
    for (int i = 0; weighed && i < ledger->open.count; i++)
        if (!ledger->bins.at[ledger->open.at[i]].entries.at[0].weighed)
            return PCT_REFUSE(&p->error,
                              "the boxes in bin %d came with no weights, so the statics cannot compare a real one "
                              "with them; leave the weight out, or close that bin",
                              ledger->open.at[i] + 1);
    for (int i = 0; i < count; i++) {
        const bool has_limit = boxes[i].max_load != 0 && isfinite(boxes[i].max_load);
        if (has_limit && !ledger->rules.stability)
            return PCT_REFUSE(&p->error, "a load limit needs the statics; drop max_load, or keep stability on");
        if (!weighed && ((has_limit && boxes[i].max_load > 0) || isfinite(ledger->rules.max_weight)))
            return PCT_REFUSE(&p->error, "a limit on weight or load needs the boxes' weights, and none is given");
    }
    return true;
}

bool pct_packer_admit(pct_packer *p, pct_entry *entries, const pct_box *boxes, int count) {
    double weight = p->ledger.weighed_weight, volume = p->ledger.weighed_volume;
    for (int i = 0; i < count; i++) {
        if (!check_box(&boxes[i], &p->error))
            return count > 1 && PCT_WHERE(&p->error, "box %d", i + 1);
        pct_item item = pct_item_of(&p->ledger.rules, boxes[i].size, boxes[i].weight);
        item.orientations = boxes[i].orientations ? boxes[i].orientations : item.orientations;
        item.max_load = boxes[i].max_load == 0 ? INFINITY : fmax(boxes[i].max_load, 0);
        item.category = p->ledger.rules.objective ? pct_category_named(boxes[i].category) : 0;
        entries[i] = (pct_entry){.item = item};
        weight += boxes[i].weight;
        volume += boxes[i].weight > 0 ? pct_volume(item.size) : 0;
    }
    for (int i = 0; i < count && weight > 0; i++) {
        entries[i].weighed = true;
        if (boxes[i].weight == 0)
            entries[i].item.weight = weight / volume * pct_volume(entries[i].item.size);
    }
    return check_weights(p, boxes, count, weight > 0);
}

bool pct_boxes_add_line(pct_boxes *boxes, const pct_order *order, const pct_order_line *line, pct_units units,
                        int orientations, bool at_most) {
    const double max_load = pct_convert(line->max_load, order->units.weight, units.weight);
    pct_box box = {.id = pct_order_id(order, line),
                   .weight = pct_convert(line->weight, order->units.weight, units.weight),
                   .max_load = max_load == 0 ? PCT_BEARS_NOTHING : max_load,
                   .orientations = pct_order_orientations(line, orientations, at_most),
                   .category = pct_order_category(order, line)};
    for (int axis = 0; axis < 3; axis++)
        box.size[axis] = pct_convert(line->size[axis], order->units.length, units.length);
    for (int i = 0; i < line->quantity; i++)
        PCT_TRY(PCT_PUSH(*boxes, box));
    return true;
}

pct_status pct_read_boxes(pct_packer *p, const pct_box **boxes, int *count, const char *path, const char *length_unit,
                          const char *weight_unit) {
    pct_order_options options = {0};
    pct_order_free(&p->order);
    p->boxes.count = *count = 0;
    bool ok = pct_packer_begin(p) && pct_find_unit(&options.assumed.length, length_unit, PCT_LENGTH, &p->error) &&
              pct_find_unit(&options.assumed.weight, weight_unit, PCT_WEIGHT, &p->error) &&
              pct_order_read(&p->order, path, &options, &p->error);
    for (int i = 0; ok && i < p->order.lines.count; i++)
        ok = pct_boxes_add_line(&p->boxes, &p->order, &p->order.lines.at[i], options.assumed, p->problem.orientations,
                                false);
    if (!ok)
        return pct_packer_failure(p);
    *boxes = p->boxes.at;
    *count = p->boxes.count;
    p->error = p->order.remark;
    return PCT_OK;
}

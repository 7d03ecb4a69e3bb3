/* Boxes on their way into a packer are read from an order, checked and weighed. */
#include "actor/pack/packer.h"
#include "common/orders/named_bins.h"

/* This recalls the products of the open bins. They come from the ledger, so an undo or a restart changes nothing about
 * them. */
static void recall_products(pct_products *products, const pct_ledger *ledger) {
    products->count = 0;
    for (int i = 0; ledger->rules.size_error > 0 && i < ledger->open.count; i++) {
        const pct_audited_bin *b = &ledger->bins.at[ledger->open.at[i]];
        for (int step = 0; step < b->entries.count; step++)
            pct_products_add(products, b->entries.at[step].item.size);
    }
}

/* Makes a named bin's payload the limit, in the unit that these weights are likely to have. */
static void settle_payload(pct_packer *p, pct_weighing weighing) {
    const pct_rules *rules = &p->ledger.rules;
    const pct_unit *unit = pct_unit_called(p->problem.weight_unit);
    if (rules->payload == 0)
        return;
    if (!unit && weighing.weight > 0)
        unit = pct_likely_weight_unit(pct_unit_called(p->problem.length_unit ? p->problem.length_unit : "mm"),
                                      weighing.weight / weighing.volume / pow(pct_length(rules, 1), 3));
    pct_ledger_limit_weight(&p->ledger,
                            weighing.weight > 0 ? pct_convert(rules->payload, pct_unit_called("kg"), unit) : INFINITY);
    p->empty.rules.max_weight = rules->max_weight;
    p->likely_weight_unit = weighing.weight > 0 ? unit : NULL;
}

/* Each of these is said once, when it first holds. */
static void note_payload(pct_packer *p) {
    if (p->ledger.rules.payload == 0 || p->told_max_weight == p->ledger.rules.max_weight)
        return;
    p->told_max_weight = p->ledger.rules.max_weight;
    if (!p->likely_weight_unit)
        pct_note(&p->notes, PCT_PAYLOAD_NOT_TESTED, p->ledger.rules.payload);
    else if (!p->problem.weight_unit)
        pct_note(&p->notes, PCT_WEIGHT_UNIT_ASSUMED, p->likely_weight_unit->name);
}

static bool has_limits_of_its_own(const pct_ledger *ledger) {
    bool has = false;
    for (int i = 0; i < ledger->types.count; i++)
        has |= isfinite(ledger->types.at[i].rules.max_weight);
    for (int i = 0; i < ledger->open.count; i++) {
        const pct_audited_bin *b = &ledger->bins.at[ledger->open.at[i]];
        for (int step = 0; step < b->entries.count; step++)
            has |= pct_is_weighed_limit(b->entries.at[step].item.max_load);
    }
    return has;
}

/* A volume that stands in for a weight cannot be compared with a real one. */
bool pct_packer_admit(pct_packer *p, pct_item *items, const pct_box *boxes, int count) {
    const pct_ledger *ledger = &p->ledger;
    pct_weighing weighing = ledger->weighing;
    pct_products products;
    recall_products(&products, ledger);
    settle_payload(p, weighing);
    PCT_TRY(pct_admit(items, &weighing, &products, &ledger->rules, boxes, count, &p->error));
    p->admitted_with_weights = weighing.weight > 0;
    if (!pct_check_all_weighed(boxes, count, &(pct_error){0}) && has_limits_of_its_own(ledger))
        return p->admitted_with_weights
                   ? pct_check_all_weighed(boxes, count, &p->error)
                   : PCT_REFUSE(&p->error, "a limit on a bin's weight needs the boxes' weights, and none is given");
    for (int i = 0; p->admitted_with_weights && i < ledger->open.count; i++)
        if (!ledger->bins.at[ledger->open.at[i]].entries.at[0].weighed)
            return PCT_REFUSE(&p->error,
                              "the boxes in bin %d came with no weights, so pct cannot compare a real one "
                              "with them; leave the weight out, or close that bin",
                              ledger->open.at[i] + 1);
    settle_payload(p, weighing);
    note_payload(p);
    return true;
}

bool pct_boxes_add_line(pct_boxes *boxes, const pct_order *order, const pct_order_line *line, pct_units units,
                        int orientations, bool at_most) {
    const double max_load = pct_convert(line->max_load, order->units.weight, units.weight);
    pct_box box = {.id = pct_order_id(order, line),
                   .weight = pct_convert(line->weight, order->units.weight, units.weight),
                   .max_load = pct_box_max_load(max_load),
                   .orientations = pct_order_orientations(line, orientations, at_most),
                   .category = pct_order_category(order, line),
                   .vertical = pct_order_vertical(line, orientations, at_most),
                   .stop = line->stop,
                   .max_layers = line->max_layers};
    for (int axis = 0; axis < 3; axis++)
        box.size[axis] = pct_convert(line->size[axis], order->units.length, units.length);
    for (int i = 0; i < line->quantity; i++)
        PCT_TRY(PCT_PUSH(*boxes, box));
    return true;
}

pct_status pct_read_boxes(pct_packer *p, const pct_box **boxes, int *count, const char *path, const char *length_unit,
                          const char *weight_unit) {
    pct_order_options options = {.reads_stops = p->problem.door,
                                 .needs_weights = p->problem.payload > 0 || p->problem.max_weight > 0};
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
    pct_notes_pass(&p->notes, &p->order.notes, "Note: ");
    if (PCT_LAST(p->order.lines).group > 1)
        pct_note(&p->notes, "Note: The file holds %d orders, and these are the boxes of all of them.",
                 PCT_LAST(p->order.lines).group);
    return PCT_OK;
}

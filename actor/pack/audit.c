#include "actor/pack/audit.h"
#include "actor/env/balance.h"

#include <math.h>

/* This is a box under judgement. The entries before `step` are in the bin. */
typedef struct {
    pct_audited_bin *b;
    const char *names;
    const pct_entry *entry;
    int step;
} judged_box;

static void name_box(pct_text *text, const judged_box *h, int step) {
    const pct_entry *entry = step == h->step ? h->entry : &h->b->entries.at[step];
    pct_text_format(text, "step %d ('%.60s')", step + 1, h->names + entry->id);
}

/* This gives the step of the box in a slot of the stack. A slot past those of the first `count` entries gives that
 * count. */
static int step_in(const pct_audited_bin *b, int slot, int count) {
    int step = slot;
    while (step >= 0 && step < count && (b->entries.at[step].is_missing || b->entries.at[step].slot != slot))
        step++;
    return step;
}

static const char by_margin[] = " nearer to the edge of its support than the margin of ",
                  by_contact[] = ", where narrow contacts carry nothing";

bool pct_names_reserves(const char *faults) {
    return strstr(faults, by_margin) || strstr(faults, by_contact);
}

static void describe_statics(pct_text *text, const judged_box *h, pct_verdict verdict) {
    verdict.culprit = step_in(h->b, verdict.culprit, h->step);
    const pct_rules *rules = &h->b->bin->rules;
    if (verdict.culprit == h->step) {
        pct_text_put(text, verdict.fault == PCT_NEAR_EDGE ? " has its weight" : " does not stand");
    } else {
        pct_text_put(text, verdict.fault == PCT_CRUSHES     ? " overloads "
                           : verdict.fault == PCT_NEAR_EDGE ? " brings the load on "
                                                            : " tips ");
        name_box(text, h, verdict.culprit);
    }
    if (verdict.fault == PCT_NEAR_EDGE && rules->margin_share > 0)
        pct_text_format(text, "%s%g%% of its side", by_margin, 100 * rules->margin_share);
    else if (verdict.fault == PCT_NEAR_EDGE)
        pct_text_format(text, "%s%.15g", by_margin, pct_length(rules, rules->margin));
    if (verdict.fault == PCT_TOPPLES && (rules->min_contact > 0 || rules->contact_share > 0))
        pct_text_put(text, by_contact);
    if (verdict.fault == PCT_TIPS_WHEN_LEANING)
        pct_text_format(text, " under a lean of %.15g", rules->lean);
}

static void describe(pct_text *text, const judged_box *h, pct_verdict verdict) {
    const pct_bin *bin = h->b->bin;
    const pct_rules *rules = &bin->rules;
    const pct_cuboid place = h->entry->place;
    name_box(text, h, h->step);
    if (verdict.fault == PCT_OUTSIDE)
        pct_text_put(text, " is outside the bin");
    else if (verdict.fault == PCT_NOT_RESTING)
        pct_text_format(text, " is at height %.15g, but lowered from above it rests at %.15g",
                        pct_length(rules, place.z), pct_length(rules, pct_surface_highest(&bin->surface, place.rect)));
    else if (verdict.fault == PCT_TOO_CLOSE)
        pct_text_format(text, " is closer to a neighbour than the gap of %.15g", pct_length(rules, rules->gap));
    else if (verdict.fault == PCT_TOO_HEAVY)
        pct_text_format(text, " takes the bin past its weight limit of %.15g", rules->max_weight);
    else if (verdict.fault == PCT_IN_THE_WAY)
        pct_text_put(text, " leaves a box of a later stop in the way of one of an earlier stop");
    else if (verdict.fault == PCT_OUT_OF_REACH)
        pct_text_format(text, " leaves a box farther behind one of a later stop than the reach of %.15g",
                        pct_length(rules, rules->reach));
    else if (verdict.fault == PCT_MISSES_OPENING)
        pct_text_format(text, " does not pass the door of %.15g by %.15g", pct_length(rules, rules->door_width),
                        pct_length(rules, rules->door_height));
    else if (verdict.fault == PCT_SHUT_OFF)
        pct_text_put(text, " has no way in from the door, past the boxes before it");
    else if (verdict.fault == PCT_TOO_MANY_LAYERS)
        pct_text_put(text, " makes more layers than the max_layers of a box below allows");
    else if (verdict.fault == PCT_BARS_GRIPPER)
        pct_text_put(text, " leaves the gripper no room: its plate meets a higher box");
    else if (verdict.fault == PCT_UNSUPPORTED && rules->corners)
        pct_text_put(text, " has too few of its corners, or too little of its footprint, supported");
    else if (verdict.fault == PCT_UNSUPPORTED && rules->hull)
        pct_text_put(text, " has too little of its footprint carried, or its centre outside the carried cells");
    else if (verdict.fault == PCT_UNSUPPORTED)
        pct_text_format(text, " has less than %.15g%% of its footprint supported%s", 100 * rules->min_support,
                        rules->min_contact > 0 ? by_contact : "");
    else
        describe_statics(text, h, verdict);
}

static bool judge_without(pct_verdict *verdict, pct_bin *bin, const pct_entry *entry, pct_rule_set waived) {
    const pct_rules own = bin->rules;
    bin->rules = pct_rules_without(&own, waived);
    const bool ok = pct_bin_judge(verdict, bin, &entry->item, entry->place);
    bin->rules = own;
    return ok;
}

bool pct_audit_judge(pct_fault *fault, pct_text *why, pct_audited_bin *b, const char *names, const pct_entry *entry) {
    const judged_box h = {b, names, entry, b->entries.count};
    pct_verdict verdict;
    PCT_TRY(pct_bin_judge(&verdict, b->bin, &entry->item, entry->place));
    *fault = verdict.fault;
    if (*fault != PCT_FEASIBLE)
        describe(why, &h, verdict);
    return !why->failed;
}

/* A real box is smaller than the room that is kept for it, and so rests lower too. */
static int32_t true_top_of(const pct_audited_bin *b, int step) {
    const pct_cuboid place = b->entries.at[step].place;
    const int32_t padding = pct_padding(&b->bin->rules);
    int32_t bottom = padding ? 0 : place.z;
    for (const pct_entry *below = b->entries.at; padding && below < b->entries.at + step; below++)
        if (!below->is_missing && below->place.top <= place.z && pct_overlap(below->place.rect, place.rect))
            bottom = PCT_MAX(bottom, below->true_top);
    return bottom + PCT_MAX(place.top - place.z - padding, 1);
}

static bool take(pct_audited_bin *b, const char *names, int step, pct_rule_set waived) {
    const judged_box h = {b, names, &b->entries.at[step], step};
    pct_verdict verdict = {0};
    if (h.entry->is_missing)
        return true;
    b->entries.at[step].slot = b->bin->stack.boxes.count;
    b->entries.at[step].true_top = true_top_of(b, step);
    PCT_TRY(b->fault.count > 0 || judge_without(&verdict, b->bin, h.entry, waived));
    if (verdict.fault != PCT_FEASIBLE)
        describe(&b->fault, &h, verdict);
    return !b->fault.failed && pct_bin_add(b->bin, &h.entry->item, h.entry->place);
}

bool pct_audit_add(pct_audited_bin *b, const char *names, const pct_entry *entry, pct_rule_set waived) {
    return PCT_PUSH(b->entries, *entry) && take(b, names, b->entries.count - 1, waived);
}

static bool judge_lean(pct_audited_bin *b, const char *names) {
    pct_verdict verdict;
    PCT_TRY(pct_stack_lean(&verdict, &b->bin->stack, b->bin->rules.lean));
    const int step = step_in(b, verdict.culprit, b->entries.count);
    if (verdict.fault != PCT_FEASIBLE && b->fault.count == 0)
        describe(&b->fault, &(judged_box){b, names, &b->entries.at[step], step}, verdict);
    return !b->fault.failed;
}

bool pct_audit_rebuild(pct_audited_bin *b, const char *names, const pct_rules *rules, pct_rule_set waived) {

    b->bin = b->bin ? b->bin : calloc(1, sizeof *b->bin);
    PCT_TRY(b->bin && pct_bin_reset(b->bin, rules));
    pct_text_clear(&b->fault);

    for (int step = 0; step < b->entries.count; step++)
        PCT_TRY(take(b, names, step, waived | pct_rule_bit(PCT_RULE_LEAN)));
    if (b->doubt && b->fault.count == 0)
        pct_text_put(&b->fault, names + b->doubt - 1);
    return rules->lean == 0 || b->bin->stack.boxes.count == 0 || judge_lean(b, names);
}

static bool rests_on_several(const pct_audited_bin *b, const pct_entry *entry) {
    int carriers = 0;
    for (const pct_entry *below = b->entries.at; below < entry; below++)
        carriers += below->place.top == entry->place.z && pct_overlap(below->place.rect, entry->place.rect);
    return carriers > 1;
}

/* Says in an empty `why` if the bin is off centre or has a layer of equal boxes that is not interlocked, where the
 * rules ask for that. */
static void judge_arrangement(pct_text *why, const pct_audited_bin *b, const pct_rules *rules) {
    const pct_entry *first = b->entries.at, *end = first + b->entries.count;
    pct_rect load = first->place.rect;
    bool are_equal = true;
    for (const pct_entry *e = first; e < end; e++) {
        const pct_rect r = e->place.rect;
        load =
            (pct_rect){PCT_MIN(load.x0, r.x0), PCT_MIN(load.y0, r.y0), PCT_MAX(load.x1, r.x1), PCT_MAX(load.y1, r.y1)};
        are_equal &= pct_volume(pct_size_of(e->place)) == pct_volume(pct_size_of(first->place));
    }
    const int32_t off = PCT_MAX(abs(rules->bin.length - load.x0 - load.x1), abs(rules->bin.width - load.y0 - load.y1));
    if (rules->centre && off > PCT_MAX(rules->bin.length, rules->bin.width) / 1000)
        pct_text_format(why, "the load is off centre: opposite margins differ by %.15g", pct_length(rules, off));
    for (const pct_entry *e = first, *layer = first; rules->interlock && are_equal && !why->count && e < end;
         layer = e) {
        int balance = 0;
        for (; e < end && e->place.z == layer->place.z; e++)
            balance += rests_on_several(b, e) ? 1 : -1;
        if (layer->place.z > 0 && balance <= 0 && (e < end || layer->place.z == first->place.top) && e - layer > 1)
            pct_text_format(why,
                            "the layer from step %d is not interlocked: most of its boxes must rest on two or more",
                            (int)(layer - first) + 1);
    }
}

static void judge_balance(pct_text *why, const pct_audited_bin *b, const pct_rules *rules) {
    pct_balance balance = {0};
    for (const pct_entry *e = b->entries.at; e < b->entries.at + b->entries.count; e++)
        if (!e->is_missing)
            pct_balance_add(&balance, e->place.rect, e->item.weight);
    const double along = fabs(pct_offset_of(&balance, rules, 0)), across = fabs(pct_offset_of(&balance, rules, 1));
    if (fmax(along, across) > rules->max_offset + 1e-9)
        pct_text_format(why,
                        "the centre of mass is off the middle by %.1f%% of the length and %.1f%% of the width, where "
                        "%g%% is allowed",
                        100 * along, 100 * across, 100 * rules->max_offset);
}

bool pct_audit_verdict(pct_text *why, const pct_audited_bin *b, const char *names, const pct_rules *rules,
                       pct_rule_set waived) {
    pct_audited_bin replay = {0};
    const bool ok = PCT_COPY(replay.entries, b->entries) && pct_audit_rebuild(&replay, names, rules, waived);
    PCT_SWAP(pct_text, *why, replay.fault);
    if (ok && why->count == 0)
        judge_arrangement(why, b, rules);
    if (ok && why->count == 0 && rules->max_offset > 0)
        judge_balance(why, b, rules);
    pct_audit_free(&replay);
    return ok && !why->failed;
}

bool pct_audit_lean(pct_lean_limit *limit, const pct_audited_bin *b) {
    *limit = b->bin ? (pct_lean_limit){NAN, -1} : b->limit;
    if (!b->bin || !b->bin->rules.stability || b->bin->rules.lever || b->bin->stack.boxes.count == 0)
        return true;
    pct_stack copy = {0};
    const bool ok = pct_stack_copy(&copy, &b->bin->stack) && pct_greatest_lean(limit, &copy, b->bin->rules.lean);
    limit->weakest = step_in(b, limit->weakest, b->entries.count);
    pct_stack_free(&copy);
    return ok;
}

double pct_audit_load(const pct_audited_bin *b, int step) {
    const pct_entry *e = &b->entries.at[step];
    return e->is_missing ? 0 : b->bin ? fmax(b->bin->stack.boxes.at[e->slot].load.force - e->item.weight, 0) : e->load;
}

static void release_bin(pct_audited_bin *b) {
    if (b->bin)
        pct_bin_free(b->bin);
    free(b->bin);
    b->bin = NULL;
}

bool pct_audit_close(pct_audited_bin *b) {
    PCT_TRY(pct_audit_lean(&b->limit, b));
    for (int step = 0; step < b->entries.count; step++)
        b->entries.at[step].load = pct_audit_load(b, step);
    release_bin(b);
    return true;
}

void pct_audit_free(pct_audited_bin *b) {
    release_bin(b);
    PCT_FREE(b->entries);
    PCT_FREE(b->fault);
}

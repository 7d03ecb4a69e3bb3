#include "actor/pack/ledger.h"

#include <math.h>

static void name_box(pct_text *text, const pct_ledger *ledger, const pct_entry *entries, int step) {
    pct_text_format(text, "step %d ('%.60s')", step + 1, pct_text_string(&ledger->names) + entries[step].id);
}

/* Words for a verdict on the last of `count` entries. */
static void describe_fault(pct_text *text, const pct_ledger *ledger, const pct_entry *entries, int count,
                           const pct_bin *bin, pct_verdict verdict) {
    const pct_rules *rules = &ledger->rules;
    const pct_cuboid place = entries[count - 1].place;
    name_box(text, ledger, entries, count - 1);
    if (verdict.fault == PCT_OUTSIDE) {
        pct_text_put(text, " is outside the bin");
    } else if (verdict.fault == PCT_NOT_RESTING) {
        pct_text_format(text, " is at height %.15g, but lowered from above it rests at %.15g",
                        pct_length(rules, place.z), pct_length(rules, pct_surface_highest(&bin->surface, place.rect)));
    } else if (verdict.fault == PCT_TOO_CLOSE) {
        pct_text_format(text, " is closer to a neighbour than the gap of %.15g", pct_length(rules, rules->gap));
    } else if (verdict.fault == PCT_TOO_HEAVY) {
        pct_text_format(text, " takes the bin past its weight limit of %.15g", rules->max_weight);
    } else if (verdict.fault == PCT_UNSUPPORTED) {
        pct_text_format(text, " has less than %.15g%% of its footprint supported", 100 * rules->min_support);
    } else if (verdict.fault == PCT_TOPPLES && verdict.culprit == count - 1) {
        pct_text_put(text, " does not stand");
    } else {
        pct_text_put(text, verdict.fault == PCT_TOPPLES ? " tips " : " overloads ");
        name_box(text, ledger, entries, verdict.culprit);
    }
}

bool pct_ledger_rebuild(const pct_ledger *ledger, pct_ledger_bin *b) {
    b->bin = b->bin ? b->bin : calloc(1, sizeof *b->bin);
    PCT_TRY(b->bin && pct_bin_reset(b->bin, &ledger->rules));
    pct_text_clear(&b->fault);
    for (int step = 0; step < b->entries.count; step++) {
        const pct_entry *entry = &b->entries.at[step];
        pct_verdict verdict = {0};
        PCT_TRY(b->fault.count > 0 || pct_bin_judge(&verdict, b->bin, &entry->item, entry->place));
        if (verdict.fault != PCT_FEASIBLE)
            describe_fault(&b->fault, ledger, b->entries.at, step + 1, b->bin, verdict);
        PCT_TRY(pct_bin_add(b->bin, &entry->item, entry->place));
    }
    return !b->fault.failed;
}

/* The gap is room for a gripper, and matters no more once a box is down. So a drift is judged without it. */
static bool rebuild_open_bin(pct_ledger *ledger, pct_ledger_bin *b) {
    if (ledger->rules.gap == 0)
        return pct_ledger_rebuild(ledger, b);
    pct_ledger gapless = *ledger;
    gapless.rules.gap = 0;
    PCT_TRY(pct_ledger_rebuild(&gapless, b) && pct_bin_reset(b->bin, &ledger->rules));
    for (int step = 0; step < b->entries.count; step++)
        PCT_TRY(pct_bin_add(b->bin, &b->entries.at[step].item, b->entries.at[step].place));
    return true;
}

static void release_bin(pct_ledger_bin *b) {
    if (b->bin)
        pct_bin_free(b->bin);
    free(b->bin);
    b->bin = NULL;
}

static void drop_from_open(pct_ledger *ledger, int index) {
    int kept = 0;
    for (int i = 0; i < ledger->open.count; i++)
        if (ledger->open.at[i] != index)
            ledger->open.at[kept++] = ledger->open.at[i];
    ledger->open.count = kept;
}

static void close_bin(pct_ledger *ledger, int index) {
    pct_ledger_bin *b = &ledger->bins.at[index];
    for (int step = 0; step < b->entries.count; step++)
        b->entries.at[step].load = b->bin->stack.boxes.at[step].load.force - b->entries.at[step].item.weight;
    release_bin(b);
    drop_from_open(ledger, index);
}

static bool open_bin(pct_ledger *ledger, int index) {
    PCT_TRY(PCT_PUSH(ledger->open, index));
    for (int i = ledger->open.count - 1; i > 0 && ledger->open.at[i - 1] > index; i--)
        PCT_SWAP(int32_t, ledger->open.at[i], ledger->open.at[i - 1]);
    return rebuild_open_bin(ledger, &ledger->bins.at[index]);
}

static bool is_open(const pct_ledger *ledger, int bin, pct_error *error) {
    if (bin < 0 || bin >= ledger->bins.count)
        return PCT_REFUSE(error, "there is no bin %d", bin + 1);
    return ledger->bins.at[bin].bin || PCT_REFUSE(error, "bin %d is closed", bin + 1);
}

static bool allows_placement(pct_ledger *ledger, const pct_change *change, pct_error *error) {
    const pct_entry *entry = &change->entry;
    const bool opens = change->bin == ledger->bins.count;
    PCT_TRY((opens || is_open(ledger, change->bin, error)) &&
            (change->closes < 0 || is_open(ledger, change->closes, error)));
    if (change->closes >= 0 && !opens)
        return PCT_REFUSE(error, "a placement closes a bin without opening one");
    pct_ledger_bin fresh = {0}, *b = opens ? &fresh : &ledger->bins.at[change->bin];
    pct_verdict verdict = {0};
    bool ok = (!opens || pct_ledger_rebuild(ledger, b)) && pct_bin_judge(&verdict, b->bin, &entry->item, entry->place);
    if (ok && verdict.fault != PCT_FEASIBLE) {
        const int names = ledger->names.count;
        pct_text why = {0};
        pct_text_add(&ledger->names, change->id, strlen(change->id) + 1);
        if (!ledger->names.failed && PCT_PUSH(b->entries, *entry)) {
            PCT_LAST(b->entries).id = names;
            describe_fault(&why, ledger, b->entries.at, b->entries.count--, b->bin, verdict);
        }
        ledger->names.count = names;
        ok = PCT_REFUSE(error, "bin %d, %s", change->bin + 1, pct_text_string(&why));
        PCT_FREE(why);
    }
    pct_ledger_bin_free(&fresh);
    return ok;
}

bool pct_ledger_allows(pct_ledger *ledger, const pct_change *change, pct_error *error) {
    if (change->kind == PCT_CHANGE_UNDO)
        return ledger->past.count > 0 || PCT_REFUSE(error, "there is nothing to undo");
    if (change->kind == PCT_CHANGE_PLACE)
        return allows_placement(ledger, change, error);
    PCT_TRY(is_open(ledger, change->bin, error));
    const int steps = ledger->bins.at[change->bin].entries.count;
    return change->kind == PCT_CHANGE_CLOSE || (change->step >= 0 && change->step < steps) ||
           PCT_REFUSE(error, "bin %d has no step %d", change->bin + 1, change->step + 1);
}

static void count_in(pct_ledger *ledger, const pct_entry *entry) {
    pct_history_add(&ledger->history, &entry->item);
    ledger->weighing.volume += entry->weighed ? pct_volume(entry->item.size) : 0;
    ledger->weighing.weight += entry->weighed ? entry->item.weight : 0;
}

static bool place(pct_ledger *ledger, const pct_change *change) {
    if (change->closes >= 0)
        close_bin(ledger, change->closes);
    if (change->bin == ledger->bins.count)
        PCT_TRY(PCT_PUSH(ledger->bins, (pct_ledger_bin){0}) && open_bin(ledger, change->bin));
    pct_ledger_bin *b = &ledger->bins.at[change->bin];
    pct_entry entry = change->entry;
    entry.id = ledger->names.count;
    pct_text_add(&ledger->names, change->id, strlen(change->id) + 1);
    count_in(ledger, &entry);
    return !ledger->names.failed && PCT_PUSH(b->entries, entry) && pct_bin_add(b->bin, &entry.item, entry.place);
}

static bool move_box(pct_ledger *ledger, int bin, int step, int32_t x, int32_t y) {
    pct_cuboid *place = &ledger->bins.at[bin].entries.at[step].place;
    *place = pct_cuboid_at(x, y, place->z, pct_size_of(*place));
    return rebuild_open_bin(ledger, &ledger->bins.at[bin]);
}

static bool take_out_last(pct_ledger *ledger, pct_past_change change) {
    pct_ledger_bin *b = &ledger->bins.at[change.bin];
    ledger->names.count = b->entries.at[--b->entries.count].id;
    ledger->history = (pct_history){0};
    ledger->weighing = (pct_weighing){0};
    for (const pct_past_change *c = ledger->past.at; c < ledger->past.at + ledger->past.count; c++)
        if (c->kind == PCT_CHANGE_PLACE)
            count_in(ledger, &ledger->bins.at[c->bin].entries.at[c->step]);
    if (b->entries.count > 0)
        return rebuild_open_bin(ledger, b);
    drop_from_open(ledger, change.bin);
    pct_ledger_bin_free(b);
    ledger->bins.count--;
    return change.closes < 0 || open_bin(ledger, change.closes);
}

static bool undo(pct_ledger *ledger) {
    const pct_past_change last = ledger->past.at[--ledger->past.count];
    return last.kind == PCT_CHANGE_PLACE   ? take_out_last(ledger, last)
           : last.kind == PCT_CHANGE_DRIFT ? move_box(ledger, last.bin, last.step, last.former.x0, last.former.y0)
                                           : open_bin(ledger, last.bin);
}

bool pct_ledger_apply(pct_ledger *ledger, const pct_change *change) {
    pct_past_change past = {change->kind, change->bin, change->closes, change->step};
    const pct_rect rect = change->entry.place.rect;
    switch (change->kind) {
    case PCT_CHANGE_PLACE:
        PCT_TRY(place(ledger, change));
        past.step = ledger->bins.at[change->bin].entries.count - 1;
        break;
    case PCT_CHANGE_DRIFT:
        past.former = ledger->bins.at[change->bin].entries.at[change->step].place.rect;
        PCT_TRY(move_box(ledger, change->bin, change->step, rect.x0, rect.y0));
        break;
    case PCT_CHANGE_CLOSE:
        close_bin(ledger, change->bin);
        break;
    default:
        return undo(ledger);
    }
    return PCT_PUSH(ledger->past, past);
}

void pct_ledger_bin_free(pct_ledger_bin *bin) {
    release_bin(bin);
    PCT_FREE(bin->entries);
    PCT_FREE(bin->fault);
}

void pct_ledger_free(pct_ledger *ledger) {
    for (int i = 0; i < ledger->bins.count; i++)
        pct_ledger_bin_free(&ledger->bins.at[i]);
    PCT_FREE(ledger->bins);
    PCT_FREE(ledger->open);
    PCT_FREE(ledger->names);
    PCT_FREE(ledger->past);
}

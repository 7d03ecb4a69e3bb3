#include "actor/pack/ledger.h"

#include <jansson.h>
#include <math.h>

const char *const pct_change_names[] = {"place", "drift", "close", "undo", "look"};

/* The margin and the room for errors are reserves against a drift. The gripper's room and the way from the door matter
 * only while a box goes in. So a box that is down is judged without them. */
static const pct_rule_set spent_rules = 1U << PCT_RULE_MARGIN | 1U << PCT_RULE_MARGIN_SHARE | 1U << PCT_RULE_GAP |
                                        1U << PCT_RULE_PLACEMENT_ERROR | 1U << PCT_RULE_GRIPPER_LENGTH |
                                        1U << PCT_RULE_DOOR;

/* A payload says nothing of boxes whose volumes stand in for their weights. */
static pct_rules rules_of_bin(const pct_ledger *ledger, const pct_audited_bin *b) {
    pct_rules rules = *pct_rules_of_type(ledger, b->type);
    if (rules.payload > 0 && b->entries.count > 0 && !b->entries.at->weighed)
        rules.max_weight = INFINITY;
    return rules;
}

static bool rebuild_open_bin(pct_ledger *ledger, pct_audited_bin *b) {
    const pct_rules rules = rules_of_bin(ledger, b);
    return pct_audit_rebuild(b, pct_text_string(&ledger->names), &rules, spent_rules);
}

bool pct_ledger_verdict(pct_text *why, const pct_ledger *ledger, int bin) {
    const pct_audited_bin *b = &ledger->bins.at[bin];
    const pct_rules rules = rules_of_bin(ledger, b);
    return pct_audit_verdict(why, b, pct_text_string(&ledger->names), &rules, b->has_past ? spent_rules : 0);
}

void pct_ledger_limit_weight(pct_ledger *ledger, double limit) {
    ledger->rules.max_weight = limit;
    for (int i = 0; i < ledger->open.count; i++) {
        const pct_audited_bin *b = &ledger->bins.at[ledger->open.at[i]];
        b->bin->rules.max_weight = rules_of_bin(ledger, b).max_weight;
    }
}

static void drop_from_open(pct_ledger *ledger, int index) {
    int kept = 0;
    for (int i = 0; i < ledger->open.count; i++)
        if (ledger->open.at[i] != index)
            ledger->open.at[kept++] = ledger->open.at[i];
    ledger->open.count = kept;
}

static bool close_bin(pct_ledger *ledger, int index) {
    drop_from_open(ledger, index);
    return pct_audit_close(&ledger->bins.at[index]);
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

/* Moves the names to a larger block, and keeps the old one. */
static void outgrow_names(pct_ledger *ledger) {
    pct_text larger = {.failed = ledger->names.failed};
    if (PCT_RESERVE(larger, 2 * (size_t)ledger->names.capacity + 4 * PCT_LONGEST_ID) &&
        PCT_PUSH(ledger->outgrown_names, ledger->names.at)) {
        pct_text_add(&larger, pct_text_string(&ledger->names), ledger->names.count);
        ledger->names = larger;
    } else {
        PCT_FREE(larger);
        ledger->names.failed = true;
    }
}

/* Gives where the name starts. */
static int add_name(pct_ledger *ledger, const char *name) {
    char copy[PCT_LONGEST_ID + 1];
    const int start = ledger->names.count;
    pct_copy_string(copy, sizeof copy, name);
    if (start + (int)sizeof copy >= ledger->names.capacity)
        outgrow_names(ledger);
    pct_text_add(&ledger->names, copy, strlen(copy) + 1);
    return start;
}

static pct_entry named_entry(pct_ledger *ledger, const pct_change *change) {
    pct_entry entry = change->entry;
    entry.id = add_name(ledger, change->id);
    entry.aim[0] = entry.seen[0] = entry.place.rect.x0;
    entry.aim[1] = entry.seen[1] = entry.place.rect.y0;
    entry.item.crosswise = pct_crosswise_ways(&entry.item);
    return entry;
}

static bool allows_placement(pct_ledger *ledger, const pct_change *change, pct_error *error) {
    const bool opens = change->bin == ledger->bins.count;
    PCT_TRY((opens || is_open(ledger, change->bin, error)) &&
            (change->closes < 0 || is_open(ledger, change->closes, error)));
    if (change->closes >= 0 && !opens)
        return PCT_REFUSE(error, "a placement closes a bin without opening one");
    pct_audited_bin fresh = {change->type}, *b = opens ? &fresh : &ledger->bins.at[change->bin];
    const int names = ledger->names.count;
    const pct_entry entry = named_entry(ledger, change);
    pct_fault fault;
    pct_text why = {0};
    const bool ok = !ledger->names.failed && (!opens || rebuild_open_bin(ledger, b)) &&
                    pct_audit_judge(&fault, &why, b, ledger->names.at, &entry) &&
                    (fault == PCT_FEASIBLE || (change->recorded && fault >= PCT_SHUT_OFF) ||
                     PCT_REFUSE(error, "bin %d, %s", change->bin + 1, why.at));
    ledger->names.count = names;
    PCT_FREE(why);
    pct_audit_free(&fresh);
    return ok;
}

bool pct_ledger_allows(pct_ledger *ledger, const pct_change *change, pct_error *error) {
    if (change->kind == PCT_CHANGE_UNDO)
        return ledger->past.count > 0 || PCT_REFUSE(error, "there is nothing to undo");
    if (change->kind == PCT_CHANGE_PLACE)
        return allows_placement(ledger, change, error);
    PCT_TRY(is_open(ledger, change->bin, error));
    const pct_audited_bin *b = &ledger->bins.at[change->bin];
    for (int i = 0; i < change->sighting_count; i++) {
        const int step = change->sightings[i].step;
        if (step < 0 || step >= b->entries.count)
            return PCT_REFUSE(error, "bin %d has no step %d", change->bin + 1, step + 1);
    }
    return true;
}

static void count_in(pct_ledger *ledger, const pct_entry *entry) {
    pct_history_add(&ledger->history, &entry->item);
    ledger->weighing.volume += entry->weighed ? pct_volume(entry->item.size) : 0;
    ledger->weighing.weight += entry->weighed ? entry->item.weight : 0;
}

int pct_free_station(const pct_ledger *ledger, int closing) {
    for (int station = 0;; station++) {
        bool is_taken = false;
        for (int i = 0; i < ledger->open.count; i++)
            is_taken |= ledger->open.at[i] != closing && ledger->bins.at[ledger->open.at[i]].station == station;
        if (!is_taken)
            return station;
    }
}

static bool place(pct_ledger *ledger, const pct_change *change) {
    PCT_TRY(change->closes < 0 || close_bin(ledger, change->closes));
    if (change->bin == ledger->bins.count)
        PCT_TRY(
            PCT_PUSH(ledger->bins, (pct_audited_bin){.type = change->type, .station = pct_free_station(ledger, -1)}) &&
            open_bin(ledger, change->bin));
    const pct_entry entry = named_entry(ledger, change);
    pct_audited_bin *b = &ledger->bins.at[change->bin];
    b->has_past |= change->recorded;
    if (change->site && change->recorded) {
        b->has_site = true;
        memcpy(b->site, change->site, sizeof b->site);
    }
    count_in(ledger, &entry);
    return !ledger->names.failed && pct_audit_add(b, ledger->names.at, &entry, spent_rules);
}

/* The rules already allow for a box that is within the placement error of its aim. */
static void move_box(pct_ledger *ledger, int bin, pct_sighting s) {
    pct_entry *e = &ledger->bins.at[bin].entries.at[s.step];
    const bool is_near = PCT_MAX(abs(s.x - e->aim[0]), abs(s.y - e->aim[1])) <= ledger->rules.placement_error;
    e->place = pct_cuboid_at(is_near ? e->aim[0] : s.x, is_near ? e->aim[1] : s.y, e->place.z, pct_size_of(e->place));
    e->seen[0] = s.x;
    e->seen[1] = s.y;
    e->is_missing = s.is_missing;
}

static bool move_boxes(pct_ledger *ledger, const pct_change *change) {
    pct_audited_bin *b = &ledger->bins.at[change->bin];
    b->has_past = true;
    if (change->kind == PCT_CHANGE_LOOK)
        b->doubt = change->doubt ? 1 + add_name(ledger, change->doubt) : 0;
    PCT_TRY(!ledger->names.failed);
    for (const pct_sighting *s = change->sightings; s < change->sightings + change->sighting_count; s++) {
        const pct_entry *e = &b->entries.at[s->step];
        PCT_TRY(PCT_PUSH(ledger->formers, (pct_sighting){s->step, e->is_missing, e->seen[0], e->seen[1]}));
        move_box(ledger, change->bin, *s);
    }
    return rebuild_open_bin(ledger, b);
}

static bool move_back(pct_ledger *ledger, pct_past_change change) {
    ledger->bins.at[change.bin].doubt = change.doubt;
    while (ledger->formers.count > change.formers)
        move_box(ledger, change.bin, ledger->formers.at[--ledger->formers.count]);
    return rebuild_open_bin(ledger, &ledger->bins.at[change.bin]);
}

static bool take_out_last(pct_ledger *ledger, pct_past_change change) {
    pct_audited_bin *b = &ledger->bins.at[change.bin];
    ledger->names.count = b->entries.at[--b->entries.count].id;
    pct_history_take_back(&ledger->history, change.history);
    ledger->weighing = change.weighing;
    if (b->entries.count > 0)
        return rebuild_open_bin(ledger, b);
    drop_from_open(ledger, change.bin);
    pct_audit_free(b);
    ledger->bins.count--;
    return change.closes < 0 || open_bin(ledger, change.closes);
}

static bool undo(pct_ledger *ledger) {
    const pct_past_change last = ledger->past.at[--ledger->past.count];
    return last.kind == PCT_CHANGE_PLACE   ? take_out_last(ledger, last)
           : last.kind == PCT_CHANGE_CLOSE ? open_bin(ledger, last.bin)
                                           : move_back(ledger, last);
}

bool pct_ledger_apply(pct_ledger *ledger, const pct_change *change) {
    pct_past_change past = {change->kind,
                            change->bin,
                            change->closes,
                            change->sighting_count ? change->sightings->step : 0,
                            .formers = ledger->formers.count,
                            .history = pct_history_marked(&ledger->history),
                            .weighing = ledger->weighing};
    switch (change->kind) {
    case PCT_CHANGE_PLACE:
        PCT_TRY(place(ledger, change));
        past.step = ledger->bins.at[change->bin].entries.count - 1;
        break;
    case PCT_CHANGE_DRIFT:
    case PCT_CHANGE_LOOK:
        past.doubt = ledger->bins.at[change->bin].doubt;
        PCT_TRY(move_boxes(ledger, change));
        break;
    case PCT_CHANGE_CLOSE:
        PCT_TRY(close_bin(ledger, change->bin));
        break;
    default:
        return undo(ledger);
    }
    ledger->longest_past = PCT_MAX(ledger->longest_past, ledger->past.count + 1);
    return PCT_PUSH(ledger->past, past);
}

pct_exchange pct_ledger_recall(const pct_ledger *ledger, const char *name) {
    const json_t *pair = json_object_get(ledger->answers, name);
    return (pct_exchange){.name = name,
                          .answer = json_string_value(json_array_get(pair, 0)),
                          .asked = json_string_value(json_array_get(pair, 1))};
}

bool pct_ledger_remember(pct_ledger *ledger, pct_exchange exchange) {
    ledger->answers = ledger->answers ? ledger->answers : json_object();
    return json_object_set_new(ledger->answers, exchange.name,
                               json_pack("[os*]", json_string_nocheck(exchange.answer), exchange.asked)) == 0;
}

void pct_ledger_free(pct_ledger *ledger) {
    for (int i = 0; i < ledger->bins.count; i++)
        pct_audit_free(&ledger->bins.at[i]);
    PCT_FREE(ledger->bins);
    PCT_FREE(ledger->types);
    PCT_FREE(ledger->open);
    for (int i = 0; i < ledger->outgrown_names.count; i++)
        free(ledger->outgrown_names.at[i]);
    PCT_FREE(ledger->outgrown_names);
    PCT_FREE(ledger->names);
    PCT_FREE(ledger->past);
    PCT_FREE(ledger->formers);
    json_decref(ledger->answers);
}

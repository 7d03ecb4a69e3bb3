#include "actor/pack/journal.h"

#include "common/base/file.h"
#include "common/base/names.h"
#include "common/base/random.h"
#include "common/orders/quantity.h"

#include <errno.h>
#include <jansson.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define FORMAT "pct journal"
#define HEADER_START "{\"format\":\"" FORMAT "\""
#define CHECK_KEY ",\"check\":\""
enum { VERSION = 3, MEGABYTES = 1024, TRAILER = sizeof CHECK_KEY - 1 + 8 + 2 };

/* JSON has no infinity. */
static double finite_or_minus_one(double limit) {
    return isfinite(limit) ? limit : -1;
}

static json_t *rule_as_json(const pct_rules *rules, pct_rule_id id) {
    const pct_rule_kind kind = pct_rule_list[id].kind;
    const double value = pct_rule_held(rules, id);
    return pct_is_boolean(&pct_rule_list[id]) ? json_boolean(value != 0)
           : kind >= PCT_SHARE                ? json_real(finite_or_minus_one(value))
                                              : json_integer((json_int_t)value);
}

static json_t *bin_as_json(const pct_rules *r) {
    return json_pack("{sf s[iii]}", "ticks_per_unit", r->ticks_per_unit, "bin", r->bin.length, r->bin.width,
                     r->bin.height);
}

/* A rule that came after the first version is written only if it is in force. */
static json_t *header_of(const pct_ledger *ledger) {
    const pct_rules *rules = &ledger->rules;
    json_t *object = bin_as_json(rules);
    for (int id = 0; object && id < PCT_RULE_COUNT; id++) {
        if (pct_rule_list[id].since > 1 && pct_rule_held(rules, id) == 0)
            continue;
        if (json_object_set_new(object, pct_rule_list[id].name, rule_as_json(rules, id)) != 0) {
            json_decref(object);
            return NULL;
        }
    }
    return json_pack("{ss si so ss*}", "format", FORMAT, "format_version", VERSION, "rules", object, "weight_unit",
                     ledger->weight_unit);
}

static json_t *sightings_as_json(const pct_change *c) {
    json_t *list = json_array();
    for (const pct_sighting *s = c->sightings; s < c->sightings + c->sighting_count; s++)
        if (json_array_append_new(list, json_pack("{si si si sb}", "step", s->step + 1, "x", s->x, "y", s->y, "missing",
                                                  s->is_missing)) != 0) {
            json_decref(list);
            return NULL;
        }
    return list;
}

static json_t *change_as_json(const pct_change *c) {
    const pct_item *item = &c->entry.item;
    const pct_cuboid p = c->entry.place;
    const char *op = pct_change_names[c->kind];
    if (c->kind == PCT_CHANGE_PLACE)
        return json_pack("{ss si si ss s[iii] si sf sb sf s[iiiiii] si so* so* so* so*}", "op", op, "bin", c->bin + 1,
                         "closes", c->closes + 1, "id", c->id, "size", item->size.length, item->size.width,
                         item->size.height, "orientations", item->orientations, "weight", item->weight, "weighed",
                         c->entry.weighed, "max_load", finite_or_minus_one(item->max_load), "place", p.rect.x0,
                         p.rect.y0, p.z, p.rect.x1, p.rect.y1, p.top, "category", item->category, "stop",
                         item->stop ? json_integer(item->stop) : NULL, "barred",
                         item->barred ? json_integer(item->barred) : NULL, "max_layers",
                         item->max_layers ? json_integer(item->max_layers) : NULL, "site",
                         c->site ? json_pack("[ffff]", c->site[0], c->site[1], c->site[2], c->site[3]) : NULL);
    if (c->kind == PCT_CHANGE_DRIFT)
        return json_pack("{ss si si si si}", "op", op, "bin", c->bin + 1, "step", c->sightings->step + 1, "x",
                         c->sightings->x, "y", c->sightings->y);
    if (c->kind == PCT_CHANGE_LOOK)
        return json_pack("{ss si so ss*}", "op", op, "bin", c->bin + 1, "boxes", sightings_as_json(c), "doubt",
                         c->doubt);
    return c->kind == PCT_CHANGE_CLOSE ? json_pack("{ss si}", "op", op, "bin", c->bin + 1)
                                       : json_pack("{ss}", "op", op);
}

/* A line ends with a hash of all that comes before it, so that a changed digit does not pass for a real position. */
static void make_trailer(char trailer[TRAILER + 1], const char *start, size_t length) {
    snprintf(trailer, TRAILER + 1, CHECK_KEY "%08x\"}", (unsigned)(pct_mix(pct_hash(start, length)) >> 32));
}

/* A change must not be answered if a restart would not find it. */
static bool check_room(const pct_journal *journal, int added, pct_error *error) {
    struct stat own, named;
    if (fstat(journal->descriptor, &own) != 0 || own.st_size < journal->size || stat(journal->path, &named) != 0 ||
        named.st_ino != own.st_ino || named.st_dev != own.st_dev)
        return PCT_FAIL(error,
                        "the journal %s was emptied, moved or replaced while in use, so nothing more can be recorded; "
                        "put it back, or restart",
                        journal->path);
    return journal->size + added <= (int64_t)MEGABYTES << 20 ||
           PCT_FAIL(error,
                    "the journal has reached its limit of %d MB; restart with a new one, and give the open bins with "
                    "--start",
                    MEGABYTES);
}

/* Takes over the object. */
static bool append(pct_journal *journal, json_t *object, pct_error *error) {
    char *text = object ? json_dumps(object, JSON_COMPACT) : NULL, trailer[TRAILER + 1];
    json_decref(object);
    PCT_TRY(text);
    pct_text line = {0};
    make_trailer(trailer, text, strlen(text) - 1);
    pct_text_format(&line, "%.*s%s\n", (int)strlen(text) - 1, text, trailer);
    free(text);
    bool ok = !line.failed && check_room(journal, line.count, error);
    if (ok && !(ftruncate(journal->descriptor, journal->size) == 0 && /* Drops a line that was cut short. */
                pct_write_all(journal->descriptor, line.at, line.count) && fdatasync(journal->descriptor) == 0)) {
        ok = PCT_FAIL(error, "cannot write the journal: %s", strerror(errno));
        (void)!ftruncate(journal->descriptor, journal->size);
    }
    journal->size += ok ? line.count : 0;
    PCT_FREE(line);
    return ok;
}

bool pct_journal_record(pct_journal *journal, const pct_change *change, pct_error *error) {
    if (journal->descriptor < 0)
        return true;
    if (journal->holds_back)
        return check_room(journal, 0, error) && (journal->held = change_as_json(change));
    return append(journal, change_as_json(change), error);
}

/* On some network file systems, a locked file can be read only through the descriptor that holds the lock. */
static bool read_all(pct_text *text, const pct_journal *journal, pct_error *error) {
    if (lseek(journal->descriptor, 0, SEEK_SET) != 0)
        return PCT_FAIL(error, "cannot read %s: %s", journal->path, strerror(errno));
    return pct_read_all(text, journal->descriptor, journal->path, MEGABYTES, error);
}

static bool set_back(pct_journal *journal, pct_ledger *ledger) {
    pct_ledger recorded = {ledger->rules, .weight_unit = ledger->weight_unit};
    pct_text text = {0};
    if (recorded.rules.payload > 0)
        pct_ledger_limit_weight(&recorded, INFINITY);
    const bool ok = read_all(&text, journal, &(pct_error){0}) &&
                    pct_journal_replay(&recorded, &journal->size, &text, &(pct_error){0});
    PCT_SWAP(pct_ledger, recorded, *ledger);
    pct_ledger_free(&recorded);
    PCT_FREE(text);
    return ok;
}

bool pct_journal_record_answer(pct_journal *journal, pct_ledger *ledger, pct_exchange exchange, pct_error *error) {
    json_t *change = journal->held;
    journal->held = NULL;
    journal->holds_back = false;
    if (journal->descriptor < 0 || !exchange.answer) {
        json_decref(change);
        return !change;
    }
    json_t *line = change ? change : json_pack("{ss}", "op", "answer");
    if (json_object_update_new(line, json_pack("{ss ss ss}", "request", exchange.name, "asked", exchange.asked,
                                               "answer", exchange.answer)) != 0) {
        json_decref(line);
        return false;
    }
    if (append(journal, line, error))
        return true;
    if (change && !set_back(journal, ledger))
        *error = (pct_error){0}; /* As after a lack of memory, the packer is of no more use. */
    return false;
}

static bool check_header(json_t *header, pct_ledger *ledger, pct_error *error) {
    const json_int_t version = json_integer_value(json_object_get(header, "format_version"));
    if (version > VERSION)
        return PCT_REFUSE(error, "it has format version %lld, and this pct reads up to %d: upgrade pct", version,
                          VERSION);
    const char *unit = json_string_value(json_object_get(header, "weight_unit"));
    if (unit && ledger->weight_unit && !pct_same(unit, ledger->weight_unit))
        return PCT_REFUSE(error, "its weights are in %.10s, not %s; use the same --weight-unit, or another journal",
                          unit, ledger->weight_unit);

    json_t *own = header_of(ledger), *value;
    json_t *const sides[] = {json_object_get(own, "rules"), json_object_get(header, "rules")};
    const char *key;
    bool ok = own;
    for (int side = 0; side < 2; side++)
        json_object_foreach(sides[side], key, value) {
            if (ok && !json_equal(value, json_object_get(sides[!side], key)))
                ok = PCT_REFUSE(error, "it was written with another %.40s; %s, or name another journal",
                                pct_same(key, "ticks_per_unit") ? "bin or unit" : key,
                                pct_same(key, "ticks_per_unit") || pct_same(key, "bin")
                                    ? "give the same"
                                    : "leave that rule out to go on with the journal's own");
        }
    json_decref(own);
    return ok;
}

static bool is_coordinate(int32_t ticks) {
    return ticks >= -4 * PCT_MOST_TICKS && ticks <= 4 * PCT_MOST_TICKS;
}

static bool read_placement(pct_change *c, json_t *object) {
    pct_item *item = &c->entry.item;
    pct_cuboid *p = &c->entry.place;
    int weighed, barred = 0;
    PCT_TRY(json_unpack(object, "{si ss s[iii] si sF sb sF s[iiiiii] s?i s?i s?i s?i}", "closes", &c->closes, "id",
                        &c->id, "size", &item->size.length, &item->size.width, &item->size.height, "orientations",
                        &item->orientations, "weight", &item->weight, "weighed", &weighed, "max_load", &item->max_load,
                        "place", &p->rect.x0, &p->rect.y0, &p->z, &p->rect.x1, &p->rect.y1, &p->top, "category",
                        &item->category, "stop", &item->stop, "barred", &barred, "max_layers",
                        &item->max_layers) == 0 &&
            item->max_layers >= 0);
    PCT_TRY(item->stop >= 0 && item->stop <= PCT_LAST_STOP &&
            (barred == 0 || (item->orientations == 6 && barred > 0 && barred < 63 && (barred & 21) * 3 == barred)));
    item->barred = barred;
    PCT_TRY(is_coordinate(p->rect.x0) && is_coordinate(p->rect.y0) && is_coordinate(p->z) &&
            is_coordinate(p->rect.x1) && is_coordinate(p->rect.y1) && is_coordinate(p->top) && c->closes-- >= 0);
    c->entry.weighed = weighed;
    item->weight = item->weight >= 0 ? fmax(item->weight, PCT_LIGHTEST) : item->weight;
    item->max_load = item->max_load < 0 ? INFINITY : item->max_load;
    bool is_turned = false;
    for (int turn = 0; turn < 6; turn++)
        is_turned |= pct_same_size(pct_turned(item->size, turn), pct_size_of(*p));
    return is_turned && pct_fits((pct_size){1, 1, 1}, item->size) && item->weight > 0 &&
           (item->orientations == 1 || item->orientations == 2 || item->orientations == 6);
}

static bool read_sighting(pct_sightings *sightings, json_t *object) {
    pct_sighting s = {.step = 1};
    int is_missing = false;
    PCT_TRY(json_unpack(object, "{s?i s?i s?i s?b}", "step", &s.step, "x", &s.x, "y", &s.y, "missing", &is_missing) ==
                0 &&
            s.step > 0 && is_coordinate(s.x) && is_coordinate(s.y));
    return PCT_PUSH(*sightings, (pct_sighting){s.step - 1, is_missing, s.x, s.y});
}

static bool read_change(pct_change *c, pct_sightings *sightings, double site[4], json_t *object, const char *op,
                        pct_error *error) {
    const char *const *kind = pct_find_name(PCT_NAMES(pct_change_names), op, "change", error);
    PCT_TRY(kind);
    *c = (pct_change){(pct_change_kind)(kind - pct_change_names), 1, -1, .recorded = true};
    bool ok = json_unpack(object, "{s?i}", "bin", &c->bin) == 0 && c->bin > 0 && c->bin-- &&
              (c->kind != PCT_CHANGE_PLACE || read_placement(c, object)) &&
              (c->kind != PCT_CHANGE_DRIFT || read_sighting(sightings, object));
    const json_t *boxes = c->kind == PCT_CHANGE_LOOK ? json_object_get(object, "boxes") : NULL;
    for (size_t i = 0; ok && i < json_array_size(boxes); i++)
        ok = read_sighting(sightings, json_array_get(boxes, i));
    c->site = json_unpack(object, "{s[FFFF]}", "site", &site[0], &site[1], &site[2], &site[3]) == 0 ? site : NULL;
    c->doubt = json_string_value(json_object_get(object, "doubt"));
    c->sightings = sightings->at;
    c->sighting_count = sightings->count;
    return ok || PCT_REFUSE(error, "the line is damaged");
}

static bool replay_object(pct_ledger *ledger, json_t *object, pct_error *error) {
    const char *op = "";
    pct_exchange exchange = {0};
    double site[4];
    pct_sightings sightings = {0};
    pct_change change;
    bool ok = (json_unpack(object, "{ss s?s s?s s?s}", "op", &op, "request", &exchange.name, "answer", &exchange.answer,
                           "asked", &exchange.asked) == 0 &&
               !exchange.name == !exchange.answer) ||
              PCT_REFUSE(error, "the line is damaged");
    ok = ok &&
         (pct_same(op, "answer") || (read_change(&change, &sightings, site, object, op, error) &&
                                     pct_ledger_allows(ledger, &change, error) && pct_ledger_apply(ledger, &change)));
    PCT_FREE(sightings);
    return ok && (!exchange.name || pct_ledger_remember(ledger, exchange));
}

static bool replay_line(pct_ledger *ledger, const char *line, size_t length, bool is_first, pct_error *error) {
    char trailer[TRAILER + 1] = "";
    if (length > TRAILER)
        make_trailer(trailer, line, length - TRAILER);
    json_t *object = json_loadb(line, length, 0, NULL);
    const bool ok = (!is_first || !object || check_header(object, ledger, error)) &&
                    ((object && *trailer && memcmp(trailer, line + length - TRAILER, TRAILER) == 0) ||
                     PCT_REFUSE(error, "the line is damaged")) &&
                    (is_first || replay_object(ledger, object, error));
    json_decref(object);
    return ok;
}

bool pct_journal_replay(pct_ledger *ledger, int64_t *size, const pct_text *text, pct_error *error) {
    const char *start = pct_text_string(text), *end;
    if (memcmp(start, HEADER_START, PCT_MIN(sizeof HEADER_START - 1, (size_t)text->count)) != 0)
        return PCT_REFUSE(error, "this is not a pct journal, so it is left alone");
    /* A last line with no end was being written when the server died, so it was never answered. */
    *size = 0;
    for (int line = 1; (end = memchr(start + *size, '\n', text->count - *size)); line++, *size = end + 1 - start)
        if (!replay_line(ledger, start + *size, end - start - *size, line == 1, error))
            return PCT_WHERE(error, "line %d", line);
    return true;
}

/* A header that is damaged gives no rules, and the replay then says so. */
static void recall_rules(pct_problem *problem, const pct_text *text, pct_notes *notes) {
    json_t *header = json_loads(pct_text_string(text), JSON_DISABLE_EOF_CHECK, NULL);
    const json_t *rules = json_object_get(header, "rules");
    const pct_rules scale = {.ticks_per_unit = json_number_value(json_object_get(rules, "ticks_per_unit"))};
    const pct_unit *unit = pct_unit_called(json_string_value(json_object_get(header, "weight_unit")));
    if (unit && !problem->weight_unit)
        problem->weight_unit = unit->name;
    pct_rules own;
    if (pct_rules_of(&own, problem, &(pct_error){0}) && own.ticks_per_unit > 0 && scale.ticks_per_unit > 0) {
        pct_problem stored = *problem;
        for (int id = 0; id < PCT_RULE_COUNT; id++) {
            const json_t *held = json_object_get(rules, pct_rule_list[id].name);
            const double value = json_is_true(held) ? 1 : fmax(json_number_value(held), 0);
            if (value != pct_rule_held(&own, id) || own.ticks_per_unit != scale.ticks_per_unit)
                pct_rule_give(&stored, id, pct_is_length(&pct_rule_list[id]) ? pct_length(&scale, value) : value,
                              &(pct_error){0});
        }
        pct_adopt_rules(problem, &stored, "journal", notes);
    }
    json_decref(header);
}

static bool resume(pct_journal *journal, pct_ledger *ledger, pct_problem *problem, pct_notes *notes, pct_error *error) {
    pct_text text = {0};
    bool ok = read_all(&text, journal, error);
    if (ok)
        recall_rules(problem, &text, notes);
    ledger->weight_unit = problem->weight_unit;
    ok = ok && pct_rules_of(&ledger->rules, problem, error) &&
         (pct_journal_replay(ledger, &journal->size, &text, error) || PCT_WHERE(error, "%s", journal->path));
    PCT_FREE(text);
    return ok;
}

bool pct_journal_open(pct_journal *journal, pct_ledger *ledger, pct_problem *problem, const char *path,
                      pct_notes *notes, pct_error *error) {
    if (pct_same(path, "-") || (pct_file_exists(path) && !pct_file_is_regular(path)))
        return PCT_REFUSE(error, "the journal %s must be an ordinary file", path);
    const bool existed = pct_file_exists(path);
    PCT_TRY(pct_file_lock(&journal->descriptor, path, "another packer", error));
    journal->path = realpath(path, NULL);
    if (!journal->path)
        return PCT_FAIL(error, "%s: %s", path, strerror(errno));
    PCT_TRY(resume(journal, ledger, problem, notes, error));
    if (journal->size > 0)
        return true;
    if (existed)
        pct_note(notes, "Note: The journal is empty, so there are no bins to resume.");
    PCT_TRY(append(journal, header_of(ledger), error));
    pct_sync_folder_of(path);
    return true;
}

void pct_journal_close(pct_journal *journal) {
    if (journal->descriptor >= 0)
        close(journal->descriptor);
    journal->descriptor = -1;
    free(journal->path);
    journal->path = NULL;
}

/* In the protocol of `pct serve`, each JSON object is answered by one. docs/requests.md describes it. */
#include "actor/pack/members.h"
#include "actor/pack/workcell.h"
#include "common/base/names.h"

typedef struct {
    pct_packer *packer;
    json_t *object;
    pct_text *out;
    pct_status status;
    const char *name;      /* It is known by this if it comes again. It may be NULL. */
    pct_field_value asked; /* This is a hash of all that it says. */
} request;

static void put_members(pct_text *out, const char *const *keys, int count, const double *values) {
    pct_table table = {keys, count};
    for (int i = 0; i < count; i++)
        pct_table_number(&table, values[i]);
    pct_table_write_members(out, &table, 0);
    pct_table_free(&table);
}

static void put_placement(pct_text *out, const pct_placement *p) {
    static const char *const keys[] = {PCT_PLAN_HEADINGS, "load"}, *const pose[] = {"x", "y", "z", "yaw"};
    pct_table table = {keys, PCT_COUNT(keys)};
    pct_add_plan_row(&table, p);
    pct_table_number(&table, p->load);
    pct_table_write_members(out, &table, 0);
    pct_table_free(&table);
    pct_text_put(out, ",\"pose\":{");
    put_members(out, pose, PCT_COUNT(pose),
                (const double[]){p->top_centre[0], p->top_centre[1], p->top_centre[2], p->yaw});
    pct_text_format(out, "},\"station\":%d", p->station);
}

static void put_safety(pct_text *out, const pct_audited_bin *b) {
    pct_text_put(out, b->fault.count ? ",\"safe\":false,\"fault\":" : ",\"safe\":true");
    if (b->fault.count)
        pct_text_json(out, b->fault.at);
}

static void put_bin(request *r, int bin, bool with_placements) {
    static const char *const keys[] = {"bin", "boxes", "utilization", "height", "weight"}, *const axes[] = {"x", "y",
                                                                                                            "z"};
    pct_bin_state state = {0};
    pct_get_bin(r->packer, &state, bin);
    put_members(r->out, keys, PCT_COUNT(keys),
                (const double[]){bin, state.boxes, state.utilization, state.height, state.weight});
    pct_text_put(r->out, ",\"centre_of_mass\":{");
    put_members(r->out, axes, 3, state.centre_of_mass);
    pct_text_format(r->out, "},\"open\":%s,\"station\":%d", state.open ? "true" : "false", state.station);
    put_safety(r->out, &r->packer->ledger.bins.at[bin - 1]);
    if (isfinite(state.lean))
        pct_text_format(r->out, ",\"lean\":%g", state.lean);
    if (state.weakest)
        pct_text_format(r->out, ",\"weakest\":%d", state.weakest);
    pct_text_put(r->out, with_placements ? ",\"placements\":[" : "");
    for (int step = 0, listed = 0; with_placements && step < state.steps; step++) {
        pct_placement placement;
        pct_packer_describe(r->packer, &placement, bin - 1, step);
        if (placement.reason)
            continue;
        pct_text_put(r->out, listed++ ? ",{" : "{");
        put_placement(r->out, &placement);
        pct_text_put(r->out, "}");
    }
    pct_text_put(r->out, with_placements ? "]" : "");
}

static bool succeeds(request *r, pct_status status) {
    r->status = status;
    return status == PCT_OK;
}

/* Gives the request the sides that its frame shows. Unless the rules allow for an error of size, each side that may lie
 * level gets room for the camera's. */
static bool measure(request *r, pct_measured_box *box, const char *path) {
    static const char *const sides[] = {"length", "width", "height"};
    const pct_problem *problem = &r->packer->problem;
    const bool may_lie = problem->orientations == 6 ||
                         json_number_value(json_object_get(r->object, "orientations")) == 6 ||
                         json_object_get(r->object, "vertical");
    PCT_TRY(pct_packer_measure(r->packer, box, path));
    for (int axis = 0; axis < 3; axis++) {
        const double room = problem->size_error == 0 && (axis < 2 || may_lie) ? box->error : 0;
        PCT_TRY(json_object_set_new(r->object, sides[axis],
                                    json_real(round(10 * (box->size[axis] + room)) / 10 / r->packer->equipment.unit)) ==
                0);
    }
    return true;
}

static bool place(request *r) {
    pct_error *error = &r->packer->error;
    json_t *preview = json_object_get(r->object, "preview"), *buffer = json_object_get(r->object, "buffer");
    json_t *others = buffer ? buffer : preview;
    if ((preview && buffer) || (others && (!json_is_array(others) || json_array_size(others) >= PCT_MOST_VISIBLE)))
        return PCT_REFUSE(error, "give \"preview\" or \"buffer\" as a list of up to %d further boxes",
                          PCT_MOST_VISIBLE - 1);
    const char *frame =
        json_object_get(r->object, "length") ? NULL : json_string_value(json_object_get(r->object, "depth"));
    pct_measured_box measured;
    PCT_TRY(!frame || measure(r, &measured, frame));
    pct_box boxes[PCT_MOST_VISIBLE];
    const int count = 1 + (int)json_array_size(others);
    for (int i = 0; i < count; i++)
        PCT_TRY(pct_get_box(&boxes[i], i ? json_array_get(others, i - 1) : r->object, &r->packer->problem, error));
    pct_placement placement;
    PCT_TRY(succeeds(r, pct_place(r->packer, &placement, boxes, count, buffer ? PCT_BUFFER : PCT_PREVIEW)));
    put_placement(r->out, &placement);
    if (buffer)
        pct_text_format(r->out, ",\"index\":%d", placement.index);
    if (frame) {
        pct_text_put(r->out, ",\"measured\":{");
        pct_measured_box_write(r->out, &measured, r->packer->equipment.unit);
        pct_text_put(r->out, "}");
    }
    return true;
}

static bool get_station(int *bin, request *r) {
    const pct_ledger *ledger = &r->packer->ledger;
    int station = 0, named = 0;
    PCT_TRY(pct_get_whole(&station, r->object, "station", &r->packer->error) &&
            pct_get_whole(&named, r->object, "bin", &r->packer->error));
    for (int i = 0; i < ledger->open.count; i++) {
        *bin = ledger->open.at[i] + 1;
        if (ledger->bins.at[*bin - 1].station + 1 == station)
            return named == 0 || named == *bin ||
                   PCT_REFUSE(&r->packer->error, "station %d has bin %d, not bin %d", station, *bin, named);
    }
    return PCT_REFUSE(&r->packer->error, "no bin is open at station %d", station);
}

/* This finds the bin that the request names by number or by station, or else the open one that was last added to. */
static bool get_bin(int *bin, request *r) {
    const pct_ledger *ledger = &r->packer->ledger;
    *bin = 0;
    if (json_object_get(r->object, "station"))
        return get_station(bin, r);
    for (int i = ledger->past.count - 1; i >= 0 && *bin == 0 && ledger->open.count > 0; i--)
        if (ledger->past.at[i].kind == PCT_CHANGE_PLACE && ledger->bins.at[ledger->past.at[i].bin].bin)
            *bin = ledger->past.at[i].bin + 1;
    return pct_get_whole(bin, r->object, "bin", &r->packer->error) &&
           (*bin != 0 || json_object_get(r->object, "bin") || PCT_REFUSE(&r->packer->error, "no bin is open"));
}

/* This finds the box that the request names by step or by id, or else the bin's last. */
static bool get_step(int *step, request *r, int bin) {
    const pct_ledger *ledger = &r->packer->ledger;
    pct_error *error = &r->packer->error;
    const char *id;
    PCT_TRY(pct_get_name(&id, r->object, "id", error));
    if (bin < 1 || bin > ledger->bins.count)
        return PCT_REFUSE(error, "there is no bin %d", bin);
    const pct_audited_bin *b = &ledger->bins.at[bin - 1];
    *step = b->entries.count;
    if (!id || json_object_get(r->object, "step"))
        return pct_get_whole(step, r->object, "step", error);
    int matches = 0;
    for (int i = 0; i < b->entries.count; i++)
        if (pct_same(ledger->names.at + b->entries.at[i].id, id)) {
            *step = i + 1;
            matches++;
        }
    return matches == 1 || PCT_REFUSE(error, "bin %d has %d boxes with the id '%.60s'%s", bin, matches, id,
                                      matches ? "; give \"step\"" : "");
}

static bool drift(request *r) {
    int bin, step;
    double x = 0, y = 0;
    PCT_TRY(get_bin(&bin, r) && get_step(&step, r, bin) &&
            pct_get_number(&x, r->object, "x", true, &r->packer->error) &&
            pct_get_number(&y, r->object, "y", true, &r->packer->error));
    PCT_TRY(succeeds(r, pct_drift(r->packer, bin, step, x, y)) || r->status == PCT_UNSAFE);
    pct_placement placement;
    pct_packer_describe(r->packer, &placement, bin - 1, step - 1);
    put_placement(r->out, &placement);
    put_safety(r->out, &r->packer->ledger.bins.at[bin - 1]);
    return true;
}

static void put_findings(request *r, int bin, const pct_sightings *found, const pct_ints *hidden) {
    static const char *const keys[] = {"step", "x", "y"};
    pct_text_format(r->out, "\"bin\":%d,\"station\":%d,\"drifted\":[", bin + 1,
                    r->packer->ledger.bins.at[bin].station + 1);
    for (int i = 0, listed = 0; i < found->count; i++) {
        pct_placement p;
        pct_packer_describe(r->packer, &p, bin, found->at[i].step);
        if (found->at[i].is_missing)
            continue;
        pct_text_put(r->out, listed++ ? ",{" : "{");
        put_members(r->out, keys, PCT_COUNT(keys), (const double[]){p.step, p.position[0], p.position[1]});
        pct_text_put(r->out, "}");
    }
    pct_text_put(r->out, "],\"missing\":[");
    for (int i = 0, listed = 0; i < found->count; i++)
        if (found->at[i].is_missing)
            pct_text_format(r->out, "%s%d", listed++ ? "," : "", found->at[i].step + 1);
    pct_text_put(r->out, "],\"hidden\":[");
    for (int i = 0; i < hidden->count; i++)
        pct_text_format(r->out, "%s%d", i ? "," : "", hidden->at[i] + 1);
    pct_text_put(r->out, "]");
    put_safety(r->out, &r->packer->ledger.bins.at[bin]);
}

/* Even a look that finds nothing is a change, so that an undo after it never takes out a box. */
static bool look(request *r) {
    const char *frame = json_string_value(json_object_get(r->object, "depth"));
    pct_sightings found = {0};
    pct_ints hidden = {0};
    pct_field_value doubt;
    int bin;
    const bool ok = (frame || PCT_REFUSE(&r->packer->error, "\"depth\" must name a file")) && get_bin(&bin, r) &&
                    pct_packer_look(r->packer, &found, &hidden, &doubt, bin - 1, frame) &&
                    pct_packer_change(r->packer, &(pct_change){PCT_CHANGE_LOOK, bin - 1, -1, .sightings = found.at,
                                                               .sighting_count = found.count,
                                                               .doubt = *doubt.text ? doubt.text : NULL});
    if (ok)
        put_findings(r, bin - 1, &found, &hidden);
    PCT_FREE(found);
    PCT_FREE(hidden);
    return ok;
}

/* Only the last change can be undone, so whatever the request names must be of that one. */
static bool check_names_last(request *r, pct_past_change last) {
    const pct_ledger *ledger = &r->packer->ledger;
    const pct_audited_bin *b = &ledger->bins.at[last.bin];
    static const char *const keys[] = {"bin", "station", "step"};
    const int own[] = {last.bin + 1, b->station + 1, last.step + 1};
    const char *id;
    for (int i = 0; i < PCT_COUNT(keys); i++) {
        int named = own[i];
        PCT_TRY(pct_get_whole(&named, r->object, keys[i], &r->packer->error));
        if (named != own[i])
            return PCT_REFUSE(&r->packer->error, "only the last change can be undone, and its %s is %d, not %d",
                              keys[i], own[i], named);
    }
    PCT_TRY(pct_get_name(&id, r->object, "id", &r->packer->error));
    return !id || pct_same(id, ledger->names.at + b->entries.at[last.step].id) ||
           PCT_REFUSE(&r->packer->error, "only the last change can be undone, and its id is not '%.60s'", id);
}

static bool undo(request *r) {
    const pct_ledger *ledger = &r->packer->ledger;
    const pct_past_change last = ledger->past.count ? PCT_LAST(ledger->past) : (pct_past_change){0};
    PCT_TRY((ledger->past.count == 0 || check_names_last(r, last)) && succeeds(r, pct_undo(r->packer)));
    pct_text_format(r->out, "\"undone\":\"%s\",\"bin\":%d", pct_change_names[last.kind], last.bin + 1);
    if (last.kind == PCT_CHANGE_PLACE || last.kind == PCT_CHANGE_DRIFT)
        pct_text_format(r->out, ",\"step\":%d", last.step + 1);
    return true;
}

static bool close_bin(request *r) {
    int bin;
    PCT_TRY(get_bin(&bin, r) && succeeds(r, pct_close_bin(r->packer, bin)));
    put_bin(r, bin, false);
    return true;
}

static bool state(request *r) {
    const pct_ints *open = &r->packer->ledger.open;
    int bin = 0;
    const bool is_named = json_object_get(r->object, "bin") || json_object_get(r->object, "station");
    PCT_TRY(!is_named || (get_bin(&bin, r) && succeeds(r, pct_get_bin(r->packer, &(pct_bin_state){0}, bin))));
    pct_text_format(r->out, "\"bins_used\":%d,\"bins\":[", pct_bin_count(r->packer));
    for (int i = 0; i < (is_named ? 1 : open->count); i++) {
        pct_text_put(r->out, i ? ",{" : "{");
        put_bin(r, is_named ? bin : open->at[i] + 1, true);
        pct_text_put(r->out, "}");
    }
    pct_text_put(r->out, "]");
    return true;
}

static const struct operation {
    const char *name;
    bool (*run)(request *r);
} operations[] = {{"place", place}, {"drift", drift},     {"look", look},
                  {"undo", undo},   {"close", close_bin}, {"state", state}};

/* The order of the keys does not count, nor whether a whole number is written with a point. */
static bool hash_request(request *r, const char *text) {
    json_t *object = json_loads(text, JSON_DECODE_INT_AS_REAL, NULL);
    json_object_del(object, "request");
    char *canonical = json_dumps(object, JSON_SORT_KEYS | JSON_COMPACT);
    json_decref(object);
    PCT_TRY(canonical);
    r->asked = pct_hash_text(canonical, strlen(canonical));
    free(canonical);
    return true;
}

static bool parse(request *r, const char *text) {
    pct_error *error = &r->packer->error;
    json_error_t fault;
    r->object = json_loads(text, JSON_REJECT_DUPLICATES, &fault);
    if (!r->object)
        return PCT_REFUSE(error, "the request is not valid JSON: %s", fault.text);
    /* Any other kind of value is the caller's own business, like an unknown key. */
    const json_t *name = json_object_get(r->object, "request");
    return !(json_is_string(name) || json_is_integer(name)) ||
           (pct_get_name(&r->name, r->object, "request", error) && hash_request(r, text));
}

static bool run(request *r) {
    static const char *const bin_keys[] = {"op", "id", "bin", "station", "step", "x", "y", NULL};
    pct_error *error = &r->packer->error;
    const char *name = json_string_value(json_object_get(r->object, "op"));
    if (!name)
        return PCT_REFUSE(error,
                          "a request must be an object with an \"op\": place, drift, look, undo, close or state");
    const struct operation *operation = pct_find_name(PCT_NAMES(operations), name, "op", error);
    return operation && (operation->run == place || pct_check_keys(r->object, bin_keys, error)) && operation->run(r);
}

static const char *const codes[] = {[PCT_OK] = "",
                                    [PCT_LEFT_OUT] = "no_place",
                                    [PCT_UNSAFE] = "unsafe",
                                    [PCT_ERR_INPUT] = "bad_request",
                                    [PCT_ERR_SYSTEM] = "system",
                                    [PCT_ERR_MEMORY] = "system",
                                    [PCT_DIVERTED] = "diverted"};

static void put_failure(request *r) {
    r->status = r->status == PCT_OK ? pct_packer_failure(r->packer) : r->status;
    pct_text_clear(r->out);
    pct_text_put(r->out, "{\"error\":");
    pct_text_json(r->out, r->packer->error.message);
    pct_text_format(r->out, ",\"code\":\"%s\"}", codes[r->status]);
}

static void repeat(request *r, pct_exchange earlier) {
    const char *answer = earlier.answer;
    if (earlier.asked && !pct_same(earlier.asked, r->asked.text)) {
        pct_error_set(&r->packer->error, PCT_CAUSE_INPUT,
                      "another request was already called '%.60s'; give each one a name of its own", r->name);
        put_failure(r);
        return;
    }
    json_t *object = json_loads(answer, JSON_DECODE_INT_AS_REAL, NULL);
    const char *code = "", *message = "";
    json_unpack(object, "{s?s s?s}", "code", &code, "error", &message);
    for (int status = PCT_COUNT(codes) - 1; status >= 0; status--)
        r->status = pct_same(codes[status], code) ? (pct_status)status : r->status;
    r->status =
        json_is_false(json_object_get(object, "safe")) && json_object_get(object, "pose") ? PCT_UNSAFE : r->status;
    pct_error_set(&r->packer->error, PCT_CAUSE_INPUT, "%s", message);
    json_decref(object);
    pct_text_put(r->out, answer);
}

/* A failure of the system is not remembered, so that the request can be tried again. */
static void answer_anew(request *r) {
    pct_packer *p = r->packer;
    p->journal.holds_back = r->name;
    pct_text_put(r->out, "{");
    if (run(r))
        pct_text_put(r->out, "}");
    else
        put_failure(r);
    if (!r->name)
        return;
    const char *answer =
        r->status == PCT_ERR_SYSTEM || r->status == PCT_ERR_MEMORY || r->out->failed ? NULL : r->out->at;
    const pct_exchange exchange = {.name = r->name, .answer = answer, .asked = r->asked.text};
    if (!pct_journal_record_answer(&p->journal, &p->ledger, exchange, &p->error) ||
        (answer && !pct_ledger_remember(&p->ledger, exchange))) {
        r->status = PCT_OK;
        put_failure(r);
    }
}

pct_status pct_answer(pct_packer *packer, const char **answer, const char *text) {
    request r = {.packer = packer, .out = &packer->answer};
    pct_text_clear(r.out);
    if (!pct_packer_begin(packer) || !parse(&r, text))
        put_failure(&r);
    else if (r.name && pct_ledger_recall(&packer->ledger, r.name).answer)
        repeat(&r, pct_ledger_recall(&packer->ledger, r.name));
    else
        answer_anew(&r);
    json_decref(r.object);
    *answer = r.out->failed ? "{\"error\":\"out of memory\",\"code\":\"system\"}" : r.out->at;
    return r.out->failed ? PCT_ERR_MEMORY : r.status;
}

/* The protocol of `pct serve`: one JSON object in, one out. docs/library.md describes it. */
#include "actor/pack/packer.h"

#include "actor/input/roles.h"
#include "actor/input/vocabulary.h"
#include "common/base/names.h"
#include "common/base/table.h"

#include <jansson.h>

typedef struct {
    pct_packer *packer;
    json_t *object;
    pct_text *out;
    pct_status status;
} request;

static const char *const box_keys[] = {"op",     "id",       "length",       "width",   "height",
                                       "weight", "max_load", "orientations", "upright", "preview",
                                       "buffer", "category", "vertical",     NULL};
static const char *const bin_keys[] = {"op", "id", "bin", "step", "x", "y", NULL};

/* Many words are one letter away from a short key, so there only swapped letters or a plural count. */
static bool is_near(const char *word, const char *key) {
    const size_t length = strlen(word), key_length = strlen(key);
    const int distance = pct_edit_distance(word, key);
    if (key_length > 4)
        return distance < 2 + (int)length / 5 || (length > 3 && strncmp(key, word, length) == 0);
    const bool has_its_letters = strspn(word, key) == length && (key_length > 3 || strspn(key, word) == key_length);
    return distance == 0 ||
           (distance == 1 && key_length > 2 && (has_its_letters || (length > key_length && word[key_length] == 's')));
}

/* A mistyped key such as "wieght" must not pass for an absent one. Other unknown keys are the caller's own business. */
static bool check_keys(json_t *object, const char *const *keys, pct_error *error) {
    const char *given;
    json_t *value;
    json_object_foreach(object, given, value) {
        char word[41];
        const char *meant = NULL;
        pct_copy_string(word, sizeof word, given);
        for (char *c = word; *c; c++)
            *c = (char)(*c >= 'A' && *c <= 'Z' ? *c - 'A' + 'a' : *c);
        for (const char *const *key = keys; *key; key++)
            if (is_near(word, *key) && (!meant || pct_edit_distance(word, *key) < pct_edit_distance(word, meant)))
                meant = *key;
        if (meant && !pct_same(meant, given))
            return PCT_REFUSE(error, "unknown key '%.80s'; did you mean '%s'?", given, meant);
    }
    return true;
}

/* Whether a key that an order file could have as a heading, such as "this_side_up", gives the role this answer. */
static bool says(json_t *object, pct_role role, bool answer) {
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        const char *text = json_string_value(value);
        const bool is_answer = text                     ? pct_means(answer ? "yes" : "no", text)
                               : json_is_boolean(value) ? json_is_true(value) == answer
                                                        : json_is_number(value) && json_number_value(value) == answer;
        if (is_answer && pct_claim_of(key, false).role == (int)role)
            return true;
    }
    return false;
}

/* Leaves *value as it is if the key is absent or null, unless it is `needed`. */
static bool get_number(double *value, json_t *object, const char *key, bool needed, pct_error *error) {
    const json_t *member = json_object_get(object, key);
    if (!member || json_is_null(member))
        return !needed || PCT_REFUSE(error, "\"%s\" is missing", key);
    *value = json_number_value(member);
    return json_is_number(member) || PCT_REFUSE(error, "\"%s\" must be a number", key);
}

static bool get_whole(int *value, json_t *object, const char *key, pct_error *error) {
    double number = *value;
    PCT_TRY(get_number(&number, object, key, false, error));
    if (number != floor(number) || fabs(number) > 1e9)
        return PCT_REFUSE(error, "\"%s\" must be a whole number", key);
    *value = (int)number;
    return true;
}

/* A name may be a whole number, which is turned into text in place. */
static bool get_name(const char **name, json_t *object, const char *key, pct_error *error) {
    json_t *member = json_object_get(object, key);
    if (json_is_integer(member)) {
        member = json_sprintf("%lld", (long long)json_integer_value(member));
        PCT_TRY(json_object_set_new(object, key, member) == 0);
    }
    *name = json_string_value(member);
    return *name || !member || json_is_null(member) || PCT_REFUSE(error, "\"%s\" must be text or a whole number", key);
}

static bool get_box(pct_box *box, json_t *object, const pct_problem *problem, pct_error *error) {
    double max_load = INFINITY;
    *box = (pct_box){0};
    PCT_TRY((json_is_object(object) || PCT_REFUSE(error, "a box must be an object")) &&
            check_keys(object, box_keys, error) && get_name(&box->id, object, "id", error) &&
            get_name(&box->category, object, "category", error) &&
            get_number(&box->size[0], object, "length", true, error) &&
            get_number(&box->size[1], object, "width", true, error) &&
            get_number(&box->size[2], object, "height", true, error) &&
            get_number(&box->weight, object, "weight", false, error) &&
            get_number(&max_load, object, "max_load", false, error) &&
            get_whole(&box->orientations, object, "orientations", error));
    PCT_TRY(!problem->door || get_whole(&box->stop, object, "stop", error));
    box->vertical = json_string_value(json_object_get(object, "vertical"));
    const json_t *upright = json_object_get(object, "upright");
    if (max_load < 0 || (upright && !json_is_boolean(upright)))
        return PCT_REFUSE(error, max_load < 0 ? "\"max_load\" is negative" : "\"upright\" must be true or false");
    const bool is_fragile =
        problem->stability && (says(object, PCT_ROLE_FRAGILE, true) || says(object, PCT_ROLE_STACKABLE, false));
    box->max_load = pct_box_max_load(is_fragile ? 0 : max_load);
    box->orientations = box->orientations ? box->orientations : problem->orientations;
    if ((box->orientations == 6 || box->vertical) && says(object, PCT_ROLE_UPRIGHT, true)) {
        box->orientations = PCT_MIN(box->orientations, 2);
        box->vertical = NULL;
    }
    return true;
}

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
    pct_text_put(out, "}");
}

static void put_safety(pct_text *out, const pct_audited_bin *b) {
    pct_text_put(out, b->fault.count ? ",\"safe\":false,\"fault\":" : ",\"safe\":true");
    if (b->fault.count)
        pct_text_json(out, b->fault.at);
    if (b->warning.count) {
        pct_text_put(out, ",\"warning\":");
        pct_text_json(out, b->warning.at);
    }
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
    pct_text_format(r->out, "},\"open\":%s", state.open ? "true" : "false");
    put_safety(r->out, &r->packer->ledger.bins.at[bin - 1]);
    if (isfinite(state.lean))
        pct_text_format(r->out, ",\"lean\":%g", state.lean);
    if (state.weakest)
        pct_text_format(r->out, ",\"weakest\":%d", state.weakest);
    for (int step = 0; with_placements && step < state.boxes; step++) {
        pct_placement placement;
        pct_packer_describe(r->packer, &placement, bin - 1, step);
        pct_text_put(r->out, step ? ",{" : ",\"placements\":[{");
        put_placement(r->out, &placement);
        pct_text_put(r->out, step + 1 < state.boxes ? "}" : "}]");
    }
}

static bool succeeds(request *r, pct_status status) {
    r->status = status;
    return status == PCT_OK;
}

static bool place(request *r) {
    pct_error *error = &r->packer->error;
    json_t *preview = json_object_get(r->object, "preview"), *buffer = json_object_get(r->object, "buffer");
    json_t *others = buffer ? buffer : preview;
    if ((preview && buffer) || (others && (!json_is_array(others) || json_array_size(others) >= PCT_MOST_VISIBLE)))
        return PCT_REFUSE(error, "give \"preview\" or \"buffer\" as a list of up to %d further boxes",
                          PCT_MOST_VISIBLE - 1);
    pct_box boxes[PCT_MOST_VISIBLE];
    const int count = 1 + (int)json_array_size(others);
    for (int i = 0; i < count; i++)
        PCT_TRY(get_box(&boxes[i], i ? json_array_get(others, i - 1) : r->object, &r->packer->problem, error));
    pct_placement placement;
    PCT_TRY(succeeds(r, pct_place(r->packer, &placement, boxes, count, buffer ? PCT_BUFFER : PCT_PREVIEW)));
    put_placement(r->out, &placement);
    if (buffer)
        pct_text_format(r->out, ",\"index\":%d", placement.index);
    return true;
}

/* The bin that the request names, or else the open one that was last added to. */
static bool get_bin(int *bin, request *r) {
    const pct_ledger *ledger = &r->packer->ledger;
    *bin = 0;
    for (int i = ledger->past.count - 1; i >= 0 && *bin == 0 && ledger->open.count > 0; i--)
        if (ledger->past.at[i].kind == PCT_CHANGE_PLACE && ledger->bins.at[ledger->past.at[i].bin].bin)
            *bin = ledger->past.at[i].bin + 1;
    return get_whole(bin, r->object, "bin", &r->packer->error) &&
           (*bin != 0 || json_object_get(r->object, "bin") || PCT_REFUSE(&r->packer->error, "no bin is open"));
}

/* The box that the request names by step or by id, or else the bin's last. */
static bool get_step(int *step, request *r, int bin) {
    const pct_ledger *ledger = &r->packer->ledger;
    pct_error *error = &r->packer->error;
    const char *id;
    PCT_TRY(get_name(&id, r->object, "id", error));
    if (bin < 1 || bin > ledger->bins.count)
        return PCT_REFUSE(error, "there is no bin %d", bin);
    const pct_audited_bin *b = &ledger->bins.at[bin - 1];
    *step = b->entries.count;
    if (!id || json_object_get(r->object, "step"))
        return get_whole(step, r->object, "step", error);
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
    PCT_TRY(get_bin(&bin, r) && get_step(&step, r, bin) && get_number(&x, r->object, "x", true, &r->packer->error) &&
            get_number(&y, r->object, "y", true, &r->packer->error));
    PCT_TRY(succeeds(r, pct_drift(r->packer, bin, step, x, y)) || r->status == PCT_UNSAFE);
    pct_placement placement;
    pct_packer_describe(r->packer, &placement, bin - 1, step - 1);
    put_placement(r->out, &placement);
    put_safety(r->out, &r->packer->ledger.bins.at[bin - 1]);
    return true;
}

static bool undo(request *r) {
    static const char *const kinds[] = {"place", "drift", "close"};
    const pct_ledger *ledger = &r->packer->ledger;
    const pct_past_change last = ledger->past.count ? PCT_LAST(ledger->past) : (pct_past_change){0};
    PCT_TRY(succeeds(r, pct_undo(r->packer)));
    pct_text_format(r->out, "\"undone\":\"%s\",\"bin\":%d", kinds[last.kind], last.bin + 1);
    if (last.kind != PCT_CHANGE_CLOSE)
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
    const bool is_named = json_object_get(r->object, "bin");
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
} operations[] = {{"place", place}, {"drift", drift}, {"undo", undo}, {"close", close_bin}, {"state", state}};

static bool run(request *r, const char *text) {
    pct_error *error = &r->packer->error;
    json_error_t fault;
    r->object = json_loads(text, JSON_REJECT_DUPLICATES, &fault);
    if (!r->object)
        return PCT_REFUSE(error, "the request is not valid JSON: %s", fault.text);
    const char *name = json_string_value(json_object_get(r->object, "op"));
    if (!name)
        return PCT_REFUSE(error, "a request must be an object with an \"op\": place, drift, undo, close or state");
    const struct operation *operation = pct_find_name(PCT_NAMES(operations), name, "op", error);
    return operation && (operation->run == place || check_keys(r->object, bin_keys, error)) && operation->run(r);
}

pct_status pct_answer(pct_packer *packer, const char **answer, const char *text) {
    request r = {.packer = packer, .out = &packer->answer};
    pct_text_clear(r.out);
    pct_text_put(r.out, "{");
    if (!pct_packer_begin(packer) || !run(&r, text)) {
        r.status = r.status == PCT_OK ? pct_packer_failure(packer) : r.status;
        pct_text_put(r.out, "\"error\":");
        pct_text_json(r.out, packer->error.message);
    }
    pct_text_put(r.out, "}");
    json_decref(r.object);
    *answer = r.out->failed ? "{\"error\":\"out of memory\"}" : r.out->at;
    return r.out->failed ? PCT_ERR_MEMORY : r.status;
}

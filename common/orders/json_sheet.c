#include "common/orders/headings.h"
#include "common/orders/vocabulary.h"

#include <jansson.h>

enum { MEGABYTES = 16, DEEPEST = 4 };

/* The keys become a header. That is known only at the end, so the boxes are walked twice. */
typedef struct {
    pct_sheet *sheet;
    json_t *columns; /* This leads from a key to its column. */
    bool listing;    /* In the first walk, only the keys are noted. */
    int boxes;
    const pct_order_options *options;
    json_t *inherited; /* The objects around the boxes in hand say this of them all. */
    pct_error *error;
} walk;

static bool add_text(walk *w, const char *key, const char *text, bool is_number) {
    json_t *column = json_object_get(w->columns, key);
    if (!w->listing)
        return pct_sheet_add_cell(w->sheet, (int)json_integer_value(column), text, strlen(text), is_number, w->error);
    const int next = (int)json_object_size(w->columns);
    return column || (pct_sheet_add_cell(w->sheet, next, key, strlen(key), false, w->error) &&
                      json_object_set_new_nocheck(w->columns, key, json_integer(next)) == 0);
}

static void put_scalar(pct_text *text, const json_t *value) {
    char *digits = json_is_number(value) ? json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15)) : NULL;
    text->failed |= json_is_number(value) && !digits;
    pct_text_put(text, digits                   ? digits
                       : json_is_string(value)  ? json_string_value(value)
                       : json_is_boolean(value) ? (json_is_true(value) ? "true" : "false")
                                                : "");
    free(digits);
}

/* A nested object's keys follow their parent's, and a list such as [400, 300, 200] becomes 400x300x200. */
static bool add_value(walk *w, const char *key, json_t *value, int depth) {
    pct_text text = {0};
    bool ok = true;
    const char *inner_key;
    size_t index;
    json_t *inner;
    json_object_foreach(value, inner_key, inner) {
        pct_text_clear(&text);
        pct_text_format(&text, "%.100s%s%.100s", key, *key ? " " : "", inner_key);
        ok = ok && !text.failed && (depth >= DEEPEST || add_value(w, text.at, inner, depth + 1));
    }
    json_array_foreach(value, index, inner) {
        pct_text_put(&text, index ? "x" : "");
        put_scalar(&text, inner);
    }
    if (!json_is_object(value)) {
        put_scalar(&text, value);
        const bool is_number = json_is_number(value) || json_is_number(json_array_get(value, 0));
        ok = !text.failed && add_text(w, key, pct_text_string(&text), is_number);
    }
    PCT_FREE(text);
    return ok;
}

static bool add_list_row(walk *w, json_t *list) {
    pct_text text = {0};
    bool ok = true;
    size_t index;
    json_t *value;
    json_array_foreach(list, index, value) {
        pct_text_clear(&text);
        put_scalar(&text, value);
        ok = ok && pct_sheet_add_cell(w->sheet, (int)index, pct_text_string(&text), text.count, json_is_number(value),
                                      w->error);
    }
    PCT_FREE(text);
    return ok;
}

static bool add_box(walk *w, json_t *box) {
    const char *key;
    json_t *value;
    w->boxes++;
    bool ok = json_is_array(box) ? w->listing || add_list_row(w, box)
              : json_is_object(box) && json_object_size(box) > 0
                  ? add_value(w, "", box, 0)
                  : PCT_REFUSE(w->error, "it is not an object with a length, a width and a height");
    json_object_foreach(w->inherited, key, value) {
        ok = ok && (!json_is_object(box) || json_object_get(box, key) || add_value(w, key, value, 1));
    }
    if (ok && !w->listing && w->sheet->open.count == 0)
        ok = PCT_REFUSE(w->error, "it is empty");
    return (ok && (w->listing || pct_sheet_end_row(w->sheet, w->boxes, w->error))) ||
           PCT_WHERE(w->error, "box %d", w->boxes);
}

typedef struct {
    double sequence;
    int index;
    json_t *box;
} keyed_box;

static int by_sequence(const void *left, const void *right) {
    const keyed_box *a = left, *b = right;
    return a->sequence != b->sequence ? PCT_ORDER(a->sequence, b->sequence) : PCT_ORDER(a->index, b->index);
}

/* An object may have its sides under its own keys, or in one that it holds. */
static bool has_sizes(json_t *value, int depth) {
    int sides = 0;
    const char *key;
    json_t *member;
    if (json_is_array(value))
        return json_array_size(value) >= 3 && !json_is_object(json_array_get(value, 0)) &&
               !json_is_array(json_array_get(value, 0));
    json_object_foreach(value, key, member) {
        const int role = pct_claim_of_key(key).role;
        const bool is_nested = depth == 0 && role == PCT_ROLE_SIZE && json_is_object(member) && has_sizes(member, 1);
        sides += is_nested || (role == PCT_ROLE_SIZE && !json_is_object(member) && !json_is_number(member))
                     ? 3
                     : role >= 0 && role <= PCT_ROLE_DEPTH;
    }
    return sides >= 3;
}

static json_t *first_of(json_t *list) {
    return json_is_array(list) ? json_array_get(list, 0) : json_object_iter_value(json_object_iter(list));
}

/* This tells whether there is a list of things with sizes in the value, or somewhere under it. A list may be an object
 * of boxes. */
static bool holds_boxes(json_t *value, int depth) {
    json_t *first = first_of(value), *member;
    const char *key;
    if (has_sizes(first, 0) && (json_is_array(value) || json_is_object(first))) {
        bool are_all_objects = true;
        json_object_foreach(value, key, member) {
            are_all_objects &= json_is_object(member);
        }
        if (are_all_objects)
            return true;
    }
    json_object_foreach(json_is_array(value) ? first : value, key, member) {
        if (depth < DEEPEST && holds_boxes(member, depth + 1))
            return true;
    }
    return false;
}

static bool add_node(walk *w, json_t *node, int depth);

/* The members of an object have no order of their own, so "sequence" gives it where it is there. */
static bool add_list(walk *w, json_t *boxes, int depth) {
    PCT_ARRAY(keyed_box) list = {0};
    bool ok = true;
    const char *key;
    size_t index;
    json_t *box;
    json_array_foreach(boxes, index, box) {
        ok = ok && (json_is_object(box) ? add_node(w, box, depth + 1) : add_box(w, box));
    }
    json_object_foreach(boxes, key, box) {
        ok = ok && PCT_PUSH(list, (keyed_box){json_number_value(json_object_get(box, "sequence")), list.count, box});
    }
    PCT_SORT(list, by_sequence);
    for (int i = 0; ok && i < list.count; i++)
        ok = add_box(w, list.at[i].box);
    PCT_FREE(list);
    return ok;
}

/* Finds the one member that holds the goods, or in a list of bins the bins. *found is NULL if there is none. */
static bool find_list(const char **found, walk *w, json_t *object) {
    const bool wants_bins = w->options->reading == PCT_READ_BINS;
    const char *key, *wanted = w->options->sheet, *second = NULL;
    json_t *member;
    int best = 0;
    *found = NULL;
    json_object_foreach(object, key, member) {
        if ((!json_is_array(member) && !json_is_object(member)) || !holds_boxes(member, 0))
            continue;
        const bool is_of_bins = pct_has_word(key, "bins") && json_is_array(member) && has_sizes(first_of(member), 0);
        const int merit = wanted && pct_same(key, wanted) ? 3 : is_of_bins == wants_bins ? 2 : 1;
        second = merit > best ? NULL : merit == best ? key : second;
        *found = merit > best ? key : *found;
        best = PCT_MAX(best, merit);
    }
    return !second ||
           PCT_REFUSE(w->error, "both '%.60s' and '%.60s' list things with sizes; choose with --sheet", *found, second);
}

/* An object around a list may name the units of its boxes, their order, or a limit that must not be lost. */
static bool inherit(walk *w, json_t *object) {
    const char *key;
    json_t *member;
    json_object_foreach(object, key, member) {
        const int role = pct_claim_of_key(key).role;
        const bool is_plain = !json_is_object(member) && !json_is_array(member);
        const bool holds_for_all =
            role == PCT_ROLE_UNIT || role == PCT_ROLE_WEIGHT_UNIT ||
            (is_plain && (role == PCT_ROLE_ORDER || role == PCT_ROLE_STOP || role == PCT_ROLE_MAX_WEIGHT ||
                          role == PCT_ROLE_MAX_LOAD || (role >= PCT_ROLE_MAX_LAYERS && role <= PCT_ROLE_VERTICAL)));
        PCT_TRY(!holds_for_all || json_object_set_nocheck(w->inherited, key, member) == 0);
    }
    return true;
}

/* An object is a box, unless it holds a list of them. */
static bool add_node(walk *w, json_t *node, int depth) {
    const char *key = NULL;
    PCT_TRY(depth > DEEPEST || find_list(&key, w, node));
    if (!key)
        return add_box(w, node);
    if (depth > 0 && has_sizes(node, 0) && w->options->reading == PCT_READ_ORDER && !w->options->sheet)
        return PCT_REFUSE(w->error,
                          "box %d has sizes, and so have the things under its '%.60s'; --sheet '%.60s' packs those",
                          w->boxes + 1, key, key);
    json_t *outer = w->inherited, *held = json_object_get(node, key);
    w->inherited = json_copy(outer);
    const bool is_list = json_is_array(held) ||
                         (has_sizes(first_of(held), 0) && json_object_size(held) > 0 && holds_boxes(held, DEEPEST));
    bool ok = w->inherited && inherit(w, node);
    /* In a list of orders, each may go by an id. */
    json_t *id = json_object_get(node, "id");
    if (ok && depth > 0 && id && w->options->reading == PCT_READ_ORDER &&
        json_object_size(w->inherited) == json_object_size(outer))
        ok = json_object_set_nocheck(w->inherited, "order", id) == 0;
    ok = ok && (is_list ? add_list(w, held, depth) : add_node(w, held, depth + 1));
    json_decref(w->inherited);
    w->inherited = outer;
    return ok;
}

/* A step of a plan in the layout of BED-BPP is in millimetres. Its orientation 1 swaps the length and the width. */
static bool add_bed_bpp_step(walk *w, json_t *step, int bin, int number) {
    json_t *item, *length, *width, *height, *at[3];
    int orientation;
    if (json_unpack(step, "{so s[ooo!] si}", "item", &item, "flb_coordinates", &at[0], &at[1], &at[2], "orientation",
                    &orientation) != 0 ||
        json_unpack(item, "{so so so}", "length/mm", &length, "width/mm", &width, "height/mm", &height) != 0 ||
        orientation < 0 || orientation > 1)
        return PCT_REFUSE(w->error,
                          "box %d: a step of BED-BPP needs an item with sizes in mm, three flb_coordinates, and an "
                          "orientation of 0 or 1",
                          w->boxes + 1);
    json_t *box =
        json_pack("{si si sO* sO sO sO sO sO sO sO* ss ss}", "bin", bin, "step", number, "id",
                  json_object_get(item, "id"), "x", at[0], "y", at[1], "z", at[2], "length",
                  orientation ? width : length, "width", orientation ? length : width, "height", height, "weight/kg",
                  json_object_get(item, "weight/kg"), "turn", pct_turn_name(orientation), "unit", "mm");
    const bool ok = box && add_box(w, box);
    json_decref(box);
    return ok;
}

static bool add_bed_bpp(walk *w, json_t *orders) {
    const char *name, *wanted = w->options->sheet;
    if (wanted && !json_object_get(orders, wanted))
        return PCT_REFUSE(w->error, "there is no order '%.80s'; the first is '%.80s'", wanted,
                          json_object_iter_key(json_object_iter(orders)));
    int number = 0;
    json_t *order;
    json_object_foreach(orders, name, order) {
        if (wanted && !pct_same(name, wanted))
            continue;
        number++;
        for (size_t i = 0; i < json_array_size(order); i++)
            PCT_TRY(add_bed_bpp_step(w, json_array_get(order, i), number, (int)i + 1));
        if (json_is_array(order))
            continue;
        if (!json_object_get(order, "item_sequence"))
            return PCT_REFUSE(w->error, "order '%.80s' has no item_sequence", name);
        const bool is_episode = w->options->reading == PCT_READ_EPISODES;
        PCT_TRY(json_object_set_new(w->inherited, is_episode ? "episode" : "order",
                                    is_episode ? json_integer(number) : json_string(name)) == 0);
        PCT_TRY(add_list(w, json_object_get(order, "item_sequence"), 0));
    }
    return json_object_clear(w->inherited) == 0;
}

static bool add_document(walk *w, json_t *document) {
    json_t *first = first_of(document);
    if (json_is_array(document))
        return json_is_object(first) || json_is_array(first) || !first ? add_list(w, document, 0)
                                                                       : add_box(w, document);
    if (json_object_get(first, "item_sequence") || json_object_get(json_array_get(first, 0), "flb_coordinates"))
        return add_bed_bpp(w, document);
    return add_node(w, document, 0);
}

/* This parses one document, or one after another as in JSON Lines. */
static bool parse(json_t *documents, const char *text, pct_error *error) {
    size_t left = strlen(text);
    if (left > MEGABYTES << 20)
        return PCT_REFUSE(error, "JSON is limited to %d MB; use CSV for more", MEGABYTES);
    for (int line = 1; left > strspn(text, " \t\n");) {
        json_error_t fault;
        json_t *document = json_loadb(text, left, JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES, &fault);
        if (!document)
            return PCT_REFUSE(error, "line %d: this is not valid JSON: %s", line + fault.line - 1, fault.text);
        PCT_TRY(json_array_append_new(documents, document) == 0);
        for (int i = 0; i < fault.position; i++, left--)
            line += *text++ == '\n';
    }
    return true;
}

bool pct_sheet_from_json(pct_sheet *sheet, const char *text, const pct_order_options *options, pct_error *error) {
    json_t *documents = json_array();
    walk w = {.sheet = sheet, .columns = json_object(), .options = options, .inherited = json_object(), .error = error};
    sheet->row_word = "box";
    bool ok = documents && w.columns && w.inherited && parse(documents, text, error);
    for (int pass = 0; ok && pass < 2; pass++) {
        w.listing = pass == 0;
        w.boxes = 0;
        for (size_t i = 0; ok && i < json_array_size(documents); i++)
            ok = add_document(&w, json_array_get(documents, i));
        ok = ok && pct_sheet_end_row(sheet, 1, error);
    }
    json_decref(documents);
    json_decref(w.columns);
    json_decref(w.inherited);
    return ok;
}

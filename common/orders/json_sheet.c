#include "common/orders/headings.h"

#include <jansson.h>
#include <stdio.h>

enum { MEGABYTES = 16, DEEPEST = 4 };

/* The keys become a header. That is known only at the end, so the boxes are walked twice. */
typedef struct {
    pct_sheet *sheet;
    json_t *columns; /* From key to column. */
    bool listing;    /* The first walk: only the keys are noted. */
    int boxes;
    const char *wanted;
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

/* `around` is the object that holds the boxes. It may name their units. */
static bool add_box(walk *w, json_t *box, json_t *around, int order) {
    static const char *const inherited[] = {"unit", "units", "length_unit", "weight_unit"};
    w->boxes++;
    bool ok = json_is_array(box) ? w->listing || add_list_row(w, box)
              : json_is_object(box) && json_object_size(box) > 0
                  ? add_value(w, "", box, 0)
                  : PCT_REFUSE(w->error, "it is not an object with a length, a width and a height");
    for (int i = 0; ok && json_is_object(box) && i < PCT_COUNT(inherited); i++)
        if (json_object_get(around, inherited[i]) && !json_object_get(box, inherited[i]))
            ok = add_value(w, inherited[i], json_object_get(around, inherited[i]), 1);
    char number[16];
    snprintf(number, sizeof number, "%d", order);
    ok = ok && (!order || add_text(w, PCT_ORDER_NUMBER_HEADING, number, true));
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

/* The members of an object have no order of their own, so "sequence" gives it where it is there. */
static bool add_boxes(walk *w, json_t *boxes, json_t *around, int order) {
    PCT_ARRAY(keyed_box) list = {0};
    bool ok = true;
    const char *key;
    size_t index;
    json_t *box;
    json_array_foreach(boxes, index, box) {
        ok = ok && add_box(w, box, around, order);
    }
    json_object_foreach(boxes, key, box) {
        ok = ok && PCT_PUSH(list, (keyed_box){json_number_value(json_object_get(box, "sequence")), list.count, box});
    }
    PCT_SORT(list, by_sequence);
    for (int i = 0; ok && i < list.count; i++)
        ok = add_box(w, list.at[i].box, around, order);
    PCT_FREE(list);
    return ok;
}

static bool add_bed_bpp(walk *w, json_t *orders) {
    if (w->wanted && !json_object_get(orders, w->wanted))
        return PCT_REFUSE(w->error, "there is no order '%.80s'; the first is '%.80s'", w->wanted,
                          json_object_iter_key(json_object_iter(orders)));
    int number = 0;
    const char *name;
    json_t *order;
    json_object_foreach(orders, name, order) {
        if (!json_object_get(order, "item_sequence"))
            return PCT_REFUSE(w->error, "order '%.80s' has no item_sequence", name);
        if (!w->wanted || pct_same(name, w->wanted))
            PCT_TRY(add_boxes(w, json_object_get(order, "item_sequence"), order, ++number));
    }
    return true;
}

static bool add_document(walk *w, json_t *document) {
    static const char *const holders[] = {"boxes",    "items",    "item_sequence", "cartons", "cases",
                                          "packages", "products", "lines",         "order",   "data"};
    if (json_is_array(document))
        return json_is_object(json_array_get(document, 0)) || json_is_array(json_array_get(document, 0)) ||
                       !json_array_size(document)
                   ? add_boxes(w, document, NULL, 0)
                   : add_box(w, document, NULL, 0);
    if (json_object_get(json_object_iter_value(json_object_iter(document)), "item_sequence"))
        return add_bed_bpp(w, document);
    for (int i = 0; i < PCT_COUNT(holders); i++) {
        json_t *held = json_object_get(document, holders[i]);
        if (json_is_object(json_array_get(held, 0)) || json_is_array(json_array_get(held, 0)) ||
            json_is_object(json_object_iter_value(json_object_iter(held))))
            return add_boxes(w, held, document, 0);
    }
    return add_box(w, document, NULL, 0);
}

/* One document, or one after another as in JSON Lines. */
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

bool pct_sheet_from_json(pct_sheet *sheet, const char *text, const char *wanted, pct_error *error) {
    json_t *documents = json_array();
    walk w = {.sheet = sheet, .columns = json_object(), .wanted = wanted, .error = error};
    sheet->row_word = "box";
    bool ok = documents && w.columns && parse(documents, text, error);
    for (int pass = 0; ok && pass < 2; pass++) {
        w.listing = pass == 0;
        w.boxes = 0;
        for (size_t i = 0; ok && i < json_array_size(documents); i++)
            ok = add_document(&w, json_array_get(documents, i));
        ok = ok && pct_sheet_end_row(sheet, 1, error);
    }
    json_decref(documents);
    json_decref(w.columns);
    return ok;
}

#include "actor/pack/members.h"

#include "common/base/names.h"
#include "common/orders/roles.h"
#include "common/orders/vocabulary.h"

static const char *const box_keys[] = {"op",     "id",       "length",       "width",   "height",
                                       "weight", "max_load", "orientations", "upright", "preview",
                                       "buffer", "category", "vertical",     NULL};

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

bool pct_check_keys(json_t *object, const char *const *keys, pct_error *error) {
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

bool pct_get_number(double *value, json_t *object, const char *key, bool needed, pct_error *error) {
    const json_t *member = json_object_get(object, key);
    if (!member || json_is_null(member))
        return !needed || PCT_REFUSE(error, "\"%s\" is missing", key);
    *value = json_number_value(member);
    return json_is_number(member) || PCT_REFUSE(error, "\"%s\" must be a number", key);
}

bool pct_get_whole(int *value, json_t *object, const char *key, pct_error *error) {
    double number = *value;
    PCT_TRY(pct_get_number(&number, object, key, false, error));
    if (number != floor(number) || fabs(number) > 1e9)
        return PCT_REFUSE(error, "\"%s\" must be a whole number", key);
    *value = (int)number;
    return true;
}

bool pct_get_name(const char **name, json_t *object, const char *key, pct_error *error) {
    json_t *member = json_object_get(object, key);
    if (json_is_integer(member)) {
        member = json_sprintf("%lld", (long long)json_integer_value(member));
        PCT_TRY(json_object_set_new(object, key, member) == 0);
    }
    *name = json_string_value(member);
    return *name || !member || json_is_null(member) || PCT_REFUSE(error, "\"%s\" must be text or a whole number", key);
}

bool pct_get_box(pct_box *box, json_t *object, const pct_problem *problem, pct_error *error) {
    double max_load = INFINITY;
    *box = (pct_box){0};
    PCT_TRY((json_is_object(object) || PCT_REFUSE(error, "a box must be an object")) &&
            pct_check_keys(object, box_keys, error) && pct_get_name(&box->id, object, "id", error) &&
            pct_get_name(&box->category, object, "category", error) &&
            pct_get_number(&box->size[0], object, "length", true, error) &&
            pct_get_number(&box->size[1], object, "width", true, error) &&
            pct_get_number(&box->size[2], object, "height", true, error) &&
            pct_get_number(&box->weight, object, "weight", false, error) &&
            pct_get_number(&max_load, object, "max_load", false, error) &&
            pct_get_whole(&box->orientations, object, "orientations", error));
    PCT_TRY(!problem->door || pct_get_whole(&box->stop, object, "stop", error));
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

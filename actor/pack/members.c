#include "actor/pack/members.h"

#include "common/base/names.h"
#include "common/orders/order.h"
#include "common/orders/roles.h"
#include "common/orders/vocabulary.h"

static const char *const box_keys[] = {"op",     "id",       "length",       "width",      "height",
                                       "weight", "max_load", "orientations", "upright",    "preview",
                                       "buffer", "category", "vertical",     "max_layers", NULL};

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

/* `understood` may be NULL. Otherwise it has a key or NULL for each role, and those keys are no mistakes. */
static bool check_keys(json_t *object, const char *const *keys, const char *const *understood, pct_error *error) {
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
        for (int role = 0; understood && role < PCT_ROLES; role++)
            meant = understood[role] == given ? NULL : meant;
        if (meant && !pct_same(meant, given))
            return PCT_REFUSE(error, "unknown key '%.80s'; did you mean '%s'?", given, meant);
    }
    return true;
}

bool pct_check_keys(json_t *object, const char *const *keys, pct_error *error) {
    return check_keys(object, keys, NULL, error);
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

/* The members of a box's object, by what an order file would read under the same headings. */
typedef struct {
    const char *keys[PCT_ROLES];
    json_t *values[PCT_ROLES];
    pct_claim claims[PCT_ROLES];
    pct_units own, wanted; /* The box names the first for its numbers, and the packer works in the second. */
    pct_error *error;
} box_members;

/* False, 0, "no" and the like ask for nothing. */
static bool is_idle(const json_t *value) {
    const char *text = json_string_value(value);
    return json_is_null(value) || json_is_false(value) || (json_is_number(value) && json_number_value(value) == 0) ||
           (text && pct_says_nothing_or_no(text));
}

static bool is_about_the_request(const char *key, const json_t *value) {
    return pct_same(key, "op") || pct_same(key, "request") || pct_same(key, "preview") || pct_same(key, "buffer") ||
           (pct_same(key, "depth") && json_is_string(value));
}

static bool is_obeyed(int role) {
    return (role >= 0 && role <= PCT_ROLE_SIZE) || role == PCT_ROLE_DEPTH || role == PCT_ROLE_WEIGHT ||
           role == PCT_ROLE_MAX_LOAD || role == PCT_ROLE_QUANTITY ||
           (role >= PCT_ROLE_MAX_LAYERS && role <= PCT_ROLE_STOP) || role >= PCT_ROLE_UNIT;
}

static bool take_member(box_members *m, const char *key, json_t *value) {
    if (is_about_the_request(key, value) || json_is_null(value))
        return true;
    if (pct_same(key, "bin") || pct_same(key, "station"))
        return PCT_REFUSE(m->error, "a place takes no \"%s\": a box goes in the oldest open bin that has room for it",
                          key);
    const pct_claim claim = pct_claim_of_key(key);
    if (!is_obeyed(claim.role))
        return !claim.bears || is_idle(value) ||
               PCT_REFUSE(m->error,
                          "the key '%.80s' reads like a count, a weight or a limit that pct cannot obey; rename it, or "
                          "leave it out",
                          key);
    if (m->keys[claim.role] && claim.rank == m->claims[claim.role].rank && claim.role != PCT_ROLE_ID &&
        !json_equal(value, m->values[claim.role]))
        return PCT_REFUSE(m->error, "'%.80s' and '%.80s' both give the %s", m->keys[claim.role], key,
                          pct_role_name(claim.role));
    if (!m->keys[claim.role] || claim.rank < m->claims[claim.role].rank) {
        m->keys[claim.role] = key;
        m->values[claim.role] = value;
        m->claims[claim.role] = claim;
    }
    return true;
}

static bool in_packers_unit(double *value, const box_members *m, pct_role role, pct_quantity quantity) {
    const bool is_length = pct_role_dimension(role) == PCT_LENGTH;
    const pct_unit *wanted = is_length ? m->wanted.length : m->wanted.weight;
    const pct_unit *unit = quantity.unit          ? quantity.unit
                           : m->claims[role].unit ? m->claims[role].unit
                           : is_length            ? m->own.length
                                                  : m->own.weight;
    if (unit && unit->dimension != pct_role_dimension(role))
        return PCT_REFUSE(m->error, "\"%.80s\" cannot be in %s", m->keys[role], unit->name);
    if (unit && !wanted)
        return PCT_REFUSE(m->error, "\"%.80s\" is in %s, but the packer has no such unit; start it with %s",
                          m->keys[role], unit->name, is_length ? "--unit" : "--weight-unit");
    *value = pct_convert(quantity.value, unit, wanted);
    return true;
}

/* Leaves *value as it is if the member is absent. A number in a text must have a unit, as in "40 cm". */
static bool get_quantity(double *value, const box_members *m, pct_role role) {
    const char *text = json_string_value(m->values[role]);
    pct_quantity quantity = {.value = json_number_value(m->values[role])};
    if (!m->values[role])
        return true;
    const bool has_unit =
        text && pct_parse_quantity(&quantity, text, pct_role_dimension(role), PCT_MARK_UNKNOWN, &(pct_error){0}) &&
        quantity.unit;
    if (!has_unit && !json_is_number(m->values[role]))
        return PCT_REFUSE(m->error, "\"%.80s\" must be a number", m->keys[role]);
    return in_packers_unit(value, m, role, quantity);
}

static bool get_sides(double size[3], box_members *m) {
    const char *text = json_string_value(m->values[PCT_ROLE_SIZE]);
    pct_quantity sides[3];
    const int named = !!m->values[PCT_ROLE_LENGTH] + !!m->values[PCT_ROLE_WIDTH] + !!m->values[PCT_ROLE_HEIGHT];
    const bool is_in_one = named == 0 && text;
    PCT_TRY(!is_in_one ||
            pct_parse_lettered_size(sides, text, m->claims[PCT_ROLE_SIZE].sides, PCT_MARK_UNKNOWN, m->error));
    for (int axis = 0; axis < 3; axis++) {
        const pct_role role = !m->values[axis] && named == 2 ? PCT_ROLE_DEPTH : (pct_role)axis;
        if (!is_in_one && !m->values[role])
            return PCT_REFUSE(m->error, "\"%s\" is missing", pct_role_name(axis));
        PCT_TRY(is_in_one ? in_packers_unit(&size[axis], m, PCT_ROLE_SIZE, sides[axis])
                          : get_quantity(&size[axis], m, role));
    }
    return true;
}

static bool get_units(box_members *m) {
    for (int role = PCT_ROLE_UNIT; role <= PCT_ROLE_WEIGHT_UNIT; role++) {
        const char *text = json_string_value(m->values[role]);
        const pct_unit *unit = text ? pct_unit_named(text, strlen(text)) : NULL;
        if (unit)
            *(unit->dimension == PCT_LENGTH ? &m->own.length : &m->own.weight) = unit;
        else if (m->values[role] && !(text ? pct_is_counting_unit(text) : json_number_value(m->values[role]) == 1))
            return PCT_REFUSE(m->error, "\"%.80s\" must name a unit, such as mm or kg", m->keys[role]);
    }
    return true;
}

/* Leaves *value as it is if the member is absent. */
static bool get_switch(bool *value, const box_members *m, pct_role role) {
    const json_t *given = m->values[role];
    const char *text = json_string_value(given);
    if (!given)
        return true;
    *value = text ? pct_means("yes", text) : json_is_true(given) || json_number_value(given) == 1;
    return *value || is_idle(given) || PCT_REFUSE(m->error, "\"%.80s\" must be true or false", m->keys[role]);
}

static bool get_count(int *value, const box_members *m, json_t *object, pct_role role) {
    return !m->keys[role] || pct_get_whole(value, object, m->keys[role], m->error);
}

static bool get_limits(pct_box *box, const box_members *m, json_t *object) {
    double max_load = INFINITY;
    bool fragile = false, stackable = true;
    PCT_TRY(get_quantity(&max_load, m, PCT_ROLE_MAX_LOAD) && get_switch(&fragile, m, PCT_ROLE_FRAGILE) &&
            get_switch(&stackable, m, PCT_ROLE_STACKABLE) &&
            get_count(&box->max_layers, m, object, PCT_ROLE_MAX_LAYERS));
    box->max_load = pct_box_max_load(fragile || !stackable ? 0 : max_load);
    return max_load >= 0 || PCT_REFUSE(m->error, "\"max_load\" is negative");
}

static bool get_turns(pct_box *box, const box_members *m, json_t *object, int usual) {
    bool upright = false;
    PCT_TRY(get_switch(&upright, m, PCT_ROLE_UPRIGHT) &&
            get_count(&box->orientations, m, object, PCT_ROLE_ORIENTATIONS));
    box->vertical = json_string_value(m->values[PCT_ROLE_VERTICAL]);
    PCT_TRY(box->vertical || upright || get_switch(&upright, m, PCT_ROLE_VERTICAL));
    box->orientations = box->orientations ? box->orientations : usual;
    if ((box->orientations == 6 || box->vertical) && upright) {
        box->orientations = PCT_MIN(box->orientations, 2);
        box->vertical = NULL;
    }
    return true;
}

bool pct_get_box(pct_box *box, json_t *object, const pct_problem *problem, pct_error *error) {
    box_members m = {.wanted = {pct_unit_called(problem->length_unit), pct_unit_called(problem->weight_unit)},
                     .error = error};
    int quantity = 1;
    const char *key;
    json_t *value;
    *box = (pct_box){0};
    if (!json_is_object(object))
        return PCT_REFUSE(error, "a box must be an object");
    json_object_foreach(object, key, value) {
        PCT_TRY(take_member(&m, key, value));
    }
    PCT_TRY(check_keys(object, box_keys, m.keys, error) && get_units(&m) && get_sides(box->size, &m) &&
            get_quantity(&box->weight, &m, PCT_ROLE_WEIGHT));
    PCT_TRY(get_limits(box, &m, object) && get_turns(box, &m, object, problem->orientations) &&
            get_count(&quantity, &m, object, PCT_ROLE_QUANTITY));
    if (quantity != 1)
        return PCT_REFUSE(error, "\"%.80s\" is %d, but a request places one box", m.keys[PCT_ROLE_QUANTITY], quantity);
    PCT_TRY(!problem->door || get_count(&box->stop, &m, object, PCT_ROLE_STOP));
    PCT_TRY(!m.keys[PCT_ROLE_ID] || pct_get_name(&box->id, object, m.keys[PCT_ROLE_ID], error));
    return !m.keys[PCT_ROLE_CATEGORY] || pct_get_name(&box->category, object, m.keys[PCT_ROLE_CATEGORY], error);
}

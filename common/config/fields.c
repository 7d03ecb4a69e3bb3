#include "common/config/fields.h"

#include "common/base/names.h"
#include "common/base/numbers.h"
#include "common/base/text.h"
#include "common/base/utf8.h"
#include "common/config/paper_names.h"

#include <math.h>

double pct_field_number(const pct_field *field, const void *record) {
    const void *member = (const char *)record + field->offset;
    switch (field->type) {
    case PCT_FIELD_BOOL:
        return *(const bool *)member;
    case PCT_FIELD_INT:
        return *(const int *)member;
    case PCT_FIELD_LONG:
        return (double)*(const int64_t *)member;
    case PCT_FIELD_REAL:
        return *(const double *)member;
    default:
        return NAN;
    }
}

bool pct_field_set_number(const pct_field *field, void *record, double value, pct_error *error) {
    const bool whole = field->type != PCT_FIELD_REAL;
    if (!(value >= field->least && value <= field->most) || (whole && value != floor(value)))
        return PCT_REFUSE(error, "%s must be a %snumber from %.15g to %.15g, not %.15g", field->name,
                          whole ? "whole " : "", field->least, field->most, value);
    void *member = (char *)record + field->offset;
    if (field->type == PCT_FIELD_BOOL)
        *(bool *)member = value != 0;
    else if (field->type == PCT_FIELD_INT)
        *(int *)member = (int)value;
    else if (field->type == PCT_FIELD_LONG)
        *(int64_t *)member = (int64_t)value;
    else
        *(double *)member = value;
    return true;
}

pct_field_value pct_field_format(const pct_field *field, const void *record) {
    pct_field_value value;
    if (field->type == PCT_FIELD_TEXT) {
        pct_copy_string(value.text, sizeof value.text, (const char *)record + field->offset);
        return value;
    }
    const double number = pct_field_number(field, record);
    pct_print(value.text, sizeof value.text, "%.15g", number);
    if (pct_scan_number(value.text, NULL) != number)
        pct_print(value.text, sizeof value.text, "%.17g", number);
    return value;
}

bool pct_field_parse(const pct_field *field, void *record, const char *text, pct_error *error) {
    if (field->type == PCT_FIELD_TEXT) {
        char *member = (char *)record + field->offset;
        const bool fits = pct_copy_string(member, field->size, text);
        pct_utf8_make_printable(member);
        return fits || PCT_REFUSE(error, "%s is longer than %zu bytes", field->name, field->size - 1);
    }
    char *end;
    const double value = pct_scan_number(text, &end);
    if (end == text || *end)
        return PCT_REFUSE(error, "%s must be a number, not '%.40s'", field->name, text);
    return pct_field_set_number(field, record, value, error);
}

bool pct_schema_assign(const pct_schema *schema, void *record, const char *list, pct_error *error) {
    while (*list) {
        char name[128];
        const size_t length = strcspn(list, ",");
        pct_copy_string(name, PCT_MIN(sizeof name, length + 1), list);
        char *equals = strchr(name, '=');
        if (!equals)
            return PCT_REFUSE(error, "'%s' is not NAME=VALUE", name);
        *equals = '\0';
        const pct_field *field = pct_find_name((pct_names){schema->fields, schema->count, sizeof(pct_field)},
                                               pct_our_name(name), "parameter", error);
        PCT_TRY(field && pct_field_parse(field, record, equals + 1, error));
        list += length + (list[length] == ',');
    }
    return true;
}

bool pct_list_assigns(const char *list, const char *name) {
    for (char given[128]; *list; list += strcspn(list, ","), list += *list == ',') {
        pct_copy_string(given, PCT_MIN(sizeof given, strcspn(list, "=,") + 1), list);
        if (pct_same(pct_our_name(given), name))
            return true;
    }
    return false;
}

const pct_field *pct_schema_difference(const pct_schema *schema, const void *a, const void *b) {
    for (int i = 0; i < schema->count; i++) {
        const pct_field_value in_a = pct_field_format(&schema->fields[i], a);
        const pct_field_value in_b = pct_field_format(&schema->fields[i], b);
        if (!pct_same(in_a.text, in_b.text))
            return &schema->fields[i];
    }
    return NULL;
}

void pct_schema_put(pct_text *text, const pct_schema *schema, const void *record) {
    for (int i = 0; i < schema->count; i++)
        pct_text_format(text, "%s\n", pct_field_format(&schema->fields[i], record).text);
}

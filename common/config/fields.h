/* A schema lists the members of a plain struct by name. Files, messages, --set and comparisons all walk it. */
#pragma once

#include "common/base/error.h"
#include "common/base/text.h"

#include <stddef.h>
#include <stdint.h>

typedef enum { PCT_FIELD_BOOL, PCT_FIELD_INT, PCT_FIELD_LONG, PCT_FIELD_REAL, PCT_FIELD_TEXT } pct_field_type;

typedef struct {
    const char *name;
    pct_field_type type;
    size_t offset, size;
    double least, most; /* These bound a number. */
    int since;          /* This format version brought it, if not the first. */
    const char *before; /* Files from before then stand for this value. */
} pct_field;

typedef struct {
    const char *name; /* It also names the HDF5 group that holds the fields as attributes. */
    const pct_field *fields;
    int count;
} pct_schema;

#define PCT_MEMBER(record, member) (((record *)0)->member)
#define PCT_TYPE_OF(value)                                                                                             \
    _Generic((value), bool                                                                                             \
             : PCT_FIELD_BOOL, int                                                                                     \
             : PCT_FIELD_INT, int64_t                                                                                  \
             : PCT_FIELD_LONG, double                                                                                  \
             : PCT_FIELD_REAL, char *                                                                                  \
             : PCT_FIELD_TEXT)
#define PCT_FULL_FIELD(record, name, member, ...)                                                                      \
    {                                                                                                                  \
        name, PCT_TYPE_OF(PCT_MEMBER(record, member)), offsetof(record, member), sizeof PCT_MEMBER(record, member),    \
            __VA_ARGS__                                                                                                \
    }
#define PCT_NAMED_FIELD(record, name, member, least, most) PCT_FULL_FIELD(record, name, member, least, most)
#define PCT_FIELD(record, member, least, most) PCT_FULL_FIELD(record, #member, member, least, most)
#define PCT_LATER_FIELD(record, member, least, most, since, before)                                                    \
    PCT_FULL_FIELD(record, #member, member, least, most, since, before)

/* Whole numbers stop here, so that a double holds each one exactly. */
#define PCT_LARGEST_WHOLE 9e15

typedef struct {
    char text[256];
} pct_field_value;

double pct_field_number(const pct_field *field, const void *record);
bool pct_field_set_number(const pct_field *field, void *record, double value, pct_error *error);

/* Parsing a formatted value gives the same bits. */
pct_field_value pct_field_format(const pct_field *field, const void *record);
bool pct_field_parse(const pct_field *field, void *record, const char *text, pct_error *error);

/* This assigns from a list such as "kl=0.01,leaves=8". */
bool pct_schema_assign(const pct_schema *schema, void *record, const char *list, pct_error *error);

/* This tells whether such a list has this name. */
bool pct_list_assigns(const char *list, const char *name);

/* This gives the first field in which two records differ, or NULL. */
const pct_field *pct_schema_difference(const pct_schema *schema, const void *a, const void *b);

/* Appends every value, one to a line. */
void pct_schema_put(pct_text *text, const pct_schema *schema, const void *record);

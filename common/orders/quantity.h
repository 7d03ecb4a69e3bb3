/* This file reads numbers and units as people write them, whatever the locale. */
#pragma once

#include "common/base/error.h"

#include <stddef.h>

typedef enum { PCT_PLAIN, PCT_LENGTH, PCT_WEIGHT } pct_dimension;

typedef struct {
    const char *name;
    pct_dimension dimension;
    double size; /* This is in micrometres or micrograms. It is a whole number, so that ratios round only once. */
} pct_unit;

/* It returns NULL if the text, in any case, is no unit. */
const pct_unit *pct_unit_named(const char *text, size_t length);

/* This goes by a unit's own short name, which may be NULL. */
const pct_unit *pct_unit_called(const char *name);

/* This gives a small number that stands for a unit, or 0 for NULL. */
int pct_unit_number(const pct_unit *unit);
const pct_unit *pct_unit_numbered(int number);

/* A missing unit is the same as any other. */
double pct_convert(double value, const pct_unit *from, const pct_unit *to);

/* Which mark separates the decimals. "1,200" and "1.200" could be read either way. */
typedef enum { PCT_MARK_UNKNOWN, PCT_MARK_POINT, PCT_MARK_COMMA } pct_decimal_mark;

typedef struct {
    double value;
    const pct_unit *unit; /* It is NULL if none was written. */
} pct_quantity;

/* Reads such as 12.5, 12,5, 1.2e3, 1 200 and 40 cm, and for a length 15 1/2. `mark` settles only what is ambiguous. */
bool pct_parse_quantity(pct_quantity *quantity, const char *text, pct_dimension dimension, pct_decimal_mark mark,
                        pct_error *error);

typedef struct {
    char number[64], currency[16];
} pct_amount;

/* Splits such as $12.50 or 12,50 EUR. With no known currency, the whole text is the number. */
pct_amount pct_split_amount(const char *text);

/* This gives the mark that a number shows beyond doubt, if it does. */
pct_decimal_mark pct_mark_shown(const char *text);

typedef struct {
    char at[3][64];
    char letters[4]; /* Each part says that it is this side, as L, W, H or D. It is "" unless all three do. */
} pct_size_parts;

/* Splits such as 400x300x200 or 40 × 30 × 20 cm, or 14"H x 18"L x 10"W. It returns false if the text has another form.
 */
bool pct_split_size(pct_size_parts *parts, const char *text);

/* A unit after the last side is that of all three. */
bool pct_parse_size(pct_quantity sides[3], const char *text, pct_decimal_mark mark, pct_error *error);

/* This does the same, where a heading may give the order of the sides as letters. The text's own letters go first. */
bool pct_parse_lettered_size(pct_quantity sides[3], const char *text, const char *letters, pct_decimal_mark mark,
                             pct_error *error);

/* This gives the length of the blank character that starts the text, or 0. Spreadsheets use several kinds. */
int pct_blank_length(const char *text);

/* A NULL name gives a NULL unit. */
bool pct_find_unit(const pct_unit **unit, const char *name, pct_dimension dimension, pct_error *error);

/* Works out what a sheet's columns hold. */
#pragma once

#include "actor/input/order.h"
#include "actor/input/sheet.h"

typedef enum {
    PCT_ROLE_LENGTH,
    PCT_ROLE_WIDTH,
    PCT_ROLE_HEIGHT,
    PCT_ROLE_SIZE, /* All three in one cell. */
    PCT_ROLE_X,
    PCT_ROLE_Y,
    PCT_ROLE_Z,
    PCT_ROLE_DEPTH, /* It becomes one of the first three. */
    PCT_ROLE_WEIGHT,
    PCT_ROLE_MAX_LOAD,
    PCT_ROLE_QUANTITY,
    PCT_ROLE_DENSITY,
    PCT_ROLE_GROUP,
    PCT_ROLE_STEP,
    PCT_ROLE_ORIENTATIONS,
    PCT_ROLE_UPRIGHT,
    PCT_ROLE_UNIT,
    PCT_ROLE_WEIGHT_UNIT,
    PCT_ROLE_CATEGORY,
    PCT_ROLE_ID,
    PCT_ROLES
} pct_role;

/* A file of several orders gives each row's under this heading. */
#define PCT_ORDER_NUMBER_HEADING "pctorder"

typedef struct {
    int column[PCT_ROLES]; /* -1 for none. */
    int rival[PCT_ROLES];  /* Another column with as good a claim, or -1. */
    const pct_unit *unit[PCT_ROLES];
    int count; /* Of the roles that have a column. */
    bool has_sizes;
} pct_columns_found;

const char *pct_role_name(pct_role role);
pct_dimension pct_role_dimension(pct_role role);

/* The index of the first row that names all the sizes; failing that, of the one that names most; or -1. */
int pct_find_header(pct_columns_found *columns, const pct_sheet *sheet, pct_reading reading);

/* From a list of headings with commas between them. */
bool pct_columns_from_list(pct_columns_found *columns, const char *list, pct_reading reading, pct_error *error);

/* For a sheet with no header, from its first box. It refuses to guess what further numbers mean. */
bool pct_columns_from_values(pct_columns_found *columns, const pct_sheet *sheet, const pct_sheet_row *row,
                             pct_error *error);

/* Whether a row has three numbers, or a size in one cell. */
bool pct_looks_like_box(const pct_sheet *sheet, const pct_sheet_row *row);

/* Works out what a sheet's columns hold. */
#pragma once

#include "common/orders/order.h"
#include "common/orders/roles.h"
#include "common/orders/sheet.h"

typedef struct {
    int column[PCT_ROLES];            /* It is -1 for none. */
    int rival[PCT_ROLES];             /* This is another column with as good a claim, or -1. */
    int other_counts[8], other_count; /* These also claim the quantity, which does no harm if they agree. */
    int other_weight;                 /* This is the column with the second best claim to the weight, or -1. */
    const pct_unit *unit[PCT_ROLES];
    pct_claim claims[PCT_ROLES];
    int count; /* So many roles have a column. */
    bool has_sizes;
} pct_columns_found;

/* This gives what a heading means in a file of this kind. The role is -1 if it has none there. */
pct_claim pct_claim_in_file(const char *heading, const pct_order_options *options);

/* Whether --ignore-columns names the heading. */
bool pct_is_ignored(const char *heading, const pct_order_options *options);

/* Takes a row for the header. Returns how good a one it is. */
int pct_read_header(pct_columns_found *columns, const pct_sheet *sheet, const pct_sheet_row *row,
                    const pct_order_options *options);

/* This gives the index of the first row that names all the sizes. Failing that, it gives the one that names most, or
 * -1. */
int pct_find_header(pct_columns_found *columns, const pct_sheet *sheet, const pct_order_options *options);

/* This reads a list of headings with commas between them. */
bool pct_columns_from_list(pct_columns_found *columns, const char *list, const pct_order_options *options,
                           pct_error *error);

/* This goes by the first box of a sheet with no header. It refuses to guess what further numbers mean. */
bool pct_columns_from_values(pct_columns_found *columns, const pct_sheet *sheet, const pct_sheet_row *row,
                             pct_error *error);

/* This tells whether a row has three numbers, or a size in one cell. */
bool pct_looks_like_box(const pct_sheet *sheet, const pct_sheet_row *row);

/* A plan puts this before an own heading that a reader would take for one of pct's, and readers pass such over. */
#define PCT_OWN_PREFIX "own_"

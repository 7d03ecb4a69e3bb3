/* Reads the files of boxes that flags name. */
#pragma once

#include "common/orders/reader.h"
#include "launch/flags/flags.h"

/* Reads --unit, --weight-unit and the flags that settle how a file is read. */
bool read_order_flags(pct_order_options *options, const command_line *line, pct_error *error);

/* Reads an order, a plan or episodes, and notes what was assumed. Free the order whether or not this fails. */
bool read_box_file(pct_order *order, const char *path, const pct_order_options *options, pct_notes *notes,
                   pct_error *error);

/* Reads the orders of --catalog, converted to `units`. Where those are unknown, they become the first order's. */
bool read_catalog(pct_catalog *catalog, pct_units *units, const command_line *line, pct_error *error);

/* It returns 0 if it has no weights. */
double density_of_catalog(const pct_catalog *catalog);

/* These are for boxes that name no unit, and were taken to be in the bin's. They refuse boxes far too small for that.
 */
bool check_order_scale(const pct_order *order, const pct_problem *problem, const pct_unit *unit, pct_error *error);
bool check_catalog_scale(const pct_catalog *catalog, const pct_problem *problem, const pct_unit *unit,
                         pct_error *error);

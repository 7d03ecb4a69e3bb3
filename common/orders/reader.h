/* Reads a list of boxes, however it was saved. docs/orders.md lists the forms and the limits. */
#pragma once

#include "common/orders/order.h"

/* The path "-" is standard input. Free the order whether or not these fail. */
bool pct_order_read(pct_order *order, const char *path, const pct_order_options *options, pct_error *error);
bool pct_order_parse(pct_order *order, const char *bytes, size_t size, const pct_order_options *options,
                     pct_error *error);
void pct_order_free(pct_order *order);

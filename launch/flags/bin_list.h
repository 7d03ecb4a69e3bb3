/* This file reads the bins of --bin-list. */
#pragma once

#include "launch/flags/packing.h"
#include "results/plan.h"

/* A zeroed one is ready. */
typedef struct {
    pct_order file;
    command_line line; /* This is the command's, with a --bin that holds each of the list's. */
    char envelope[96];
} bin_list;

/* Without the flag, this only sets list->line. Do not move the list afterwards. */
bool read_bin_list(bin_list *list, pct_order_options *for_boxes, const command_line *line, pct_error *error);

/* This gives a line of the list, in these units. A bin with no cost costs its volume. */
pct_named_type bin_type_of(const bin_list *list, int index, pct_units units);

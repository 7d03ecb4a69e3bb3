/* This file has a finished plan, and the forms that it is written in. */
#pragma once

#include "actor/pack/packer.h"
#include "common/base/table.h"

typedef struct {
    const char *name;
    pct_bin_type type;
    double tare; /* It is NAN if it is unknown. */
} pct_named_type;

/* It borrows its texts from the packer and the order. */
typedef struct {
    PCT_ARRAY(pct_placement) rows;
    PCT_ARRAY(pct_bin_state) bins;
    pct_ints numbers; /* These number the bins, if they are only some. */
    /* If the file names orders, these give that of each bin, and that of each box that was left out. */
    PCT_ARRAY(const char *) bin_orders, left_out_orders;
    PCT_ARRAY(pct_named_type) types; /* It is empty unless there was a choice of bins. */
    int left_out, least_bins;        /* The latter is 0 if unknown. */
    /* If there is an order, these give each row's line in it, or NULL for a box that was there before. */
    const pct_order *order;
    PCT_ARRAY(const pct_order_line *) sources;
    double tare, deck; /* The first is NAN if it is unknown, and the second 0 unless the bins are open pallets. */
    pct_problem problem;
    pct_units units;
    bool has_weights;
    bool is_live;           /* Its page is rewritten as the bins change, and so reloads itself. */
    pct_field_value player; /* It placed the boxes. */
} pct_plan;

/* `rows` must hold what pct_pack gave. Afterwards they are all the packer's boxes in loading order, with their final
 * loads, and then those that were left out. */
bool pct_plan_complete(pct_plan *plan, pct_packer *packer);

/* Fills an empty plan, for a page. */
bool pct_plan_of_open_bins(pct_plan *plan, pct_packer *packer);

void pct_plan_write(pct_text *out, const pct_plan *plan, pct_format format);

/* Writes a row of CSV for each bin, so that the bins can be the order for a truck. */
void pct_plan_write_bins(pct_text *out, const pct_plan *plan);

const double *pct_plan_bin_size(const pct_plan *plan, int bin);

/* It is NAN unless both the tare and the weights are known. */
double pct_plan_gross_weight(const pct_plan *plan, int bin);

/* This writes a few whole lines for people. */
void pct_plan_summarize(pct_text *out, const pct_plan *plan);

/* This writes one file that shows the plan in 3D, and prints as a loading list. */
void pct_plan_write_page(pct_text *out, const pct_plan *plan, const char *title);

void pct_plan_free(pct_plan *plan);

/* Plans bin after bin, again and again. A kind of box that lands in emptier bins is worth more the next time. */
#pragma once

#include "actor/planner/instance.h"
#include "actor/planner/one_bin.h"

typedef struct {
    int offer;        /* It is -1 for a bin that was begun. */
    int begun;        /* This then says which bin that is. */
    int first, count; /* These give the range of its boxes. */
    int copies;
    double volume;
} pct_planned_bin;

typedef struct {
    PCT_ARRAY(pct_planned_bin) bins;
    pct_moves boxes;
    double volume, cost;
} pct_shipment;

/* The instance's items do not count. The stock is left as it was, but for its values. */
bool pct_plan_bins(pct_shipment *shipment, pct_bin_planner *planner, pct_stock *stock, const pct_instance *instance,
                   int64_t work);

void pct_shipment_free(pct_shipment *shipment);

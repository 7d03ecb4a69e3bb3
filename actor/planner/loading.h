/* This file finds the order in which a planned bin is loaded. The search builds block by block, and people build layer
 * by layer. */
#pragma once

#include "actor/planner/instance.h"

/* Orders each bin's boxes by rising bottom, for a gripper by rising top, and through a door wall by wall. A box that
 * would not stand yet waits. If it never can, the bin keeps the order that it had, and *is_done is false. */
bool pct_load_upwards(bool *is_done, pct_solution *solution, const pct_instance *instance);

static inline int pct_order_by_bottom(pct_cuboid a, pct_cuboid b) {
    return a.z != b.z               ? PCT_ORDER(a.z, b.z)
           : a.rect.x0 != b.rect.x0 ? PCT_ORDER(a.rect.x0, b.rect.x0)
                                    : PCT_ORDER(a.rect.y0, b.rect.y0);
}

/* Every box comes in this way, whether from a file, a request, a plan or a caller of the library. */
#pragma once

#include "actor/env/rules.h"
#include "actor/include/pct.h"

/* These sums are over the boxes whose weights are known. They give the density of the others. */
typedef struct {
    double weight, volume;
} pct_weighing;

/* These are the sizes that boxes have had, the latest first. Under a size error, a box that could be one of them
 * becomes it. */
enum { PCT_MOST_PRODUCTS = 256 };
typedef struct {
    int count;
    pct_size sizes[PCT_MOST_PRODUCTS];
} pct_products;

void pct_products_add(pct_products *products, pct_size size);

/* Checks boxes and turns them into items, weighed alike as one list, and adds them to `so_far` and to the products,
 * which may be NULL for none yet. If no weight is known even then, volumes stand in. */
bool pct_admit(pct_item *items, pct_weighing *so_far, pct_products *products, const pct_rules *rules,
               const pct_box *boxes, int count, pct_error *error);

/* Only real weights can be held against such a limit on load. That of a box which bears nothing needs none. */
static inline bool pct_is_weighed_limit(double max_load) {
    return max_load > 0 && max_load <= PCT_HEAVIEST;
}

/* Refuses a box whose weight would have to be estimated. */
bool pct_check_all_weighed(const pct_box *boxes, int count, pct_error *error);

/* The box must be known to be sound. */
pct_item pct_item_of_box(const pct_rules *rules, const pct_box *box);

/* The list names the sides that may point up, such as "WH". */
static inline unsigned pct_turns_barred_by(const char *vertical) {
    return (strpbrk(vertical, "Hh") ? 0 : 3U) | (strpbrk(vertical, "Ww") ? 0 : 3U << 2) |
           (strpbrk(vertical, "Ll") ? 0 : 3U << 4);
}

/* This turns a limit, with INFINITY for none, into the form that a pct_box has. */
static inline double pct_box_max_load(double limit) {
    return limit == 0 ? PCT_BEARS_NOTHING : limit;
}

/* Why no bin could take the box, or NULL. */
const char *pct_why_hopeless(const pct_item *item, const pct_rules *rules);

/* This gives the same rules for a smaller bin. */
pct_rules pct_rules_for_type(const pct_rules *rules, const pct_bin_type *type);

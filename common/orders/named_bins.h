/* Real cartons go in every bin, so each gets reserves. A bin that goes by a name brings further rules of its own. */
#pragma once

#include "common/base/names.h"
#include "common/config/problem.h"
#include "common/orders/quantity.h"

typedef struct {
    const char *name;
    const char *size; /* This is the size of the load, without the pallet itself. */
    double payload;   /* This is in kilograms. */
    double door[2];   /* These are the width and the height of its opening in millimetres, or zeros. */
    double tare;      /* This is in kilograms, or 0 where it varies too much. */
    double deck;      /* An open pallet has one this high, in millimetres. */
} pct_named_bin;

/* By the CTU Code (annex 7, 3.1.4), the centre of mass is within this share of each side from the middle. */
#define PCT_CONTAINER_OFFSET 0.05

pct_names pct_bin_names(void);
const pct_named_bin *pct_bin_named(const char *name, pct_error *error);

/* Gives the problem the rules that a named bin brings, but for the reserves. */
void pct_give_named_rules(pct_problem *problem, const pct_named_bin *named, const pct_unit *unit);

/* Gives the problem the default margin and least contact, unless the user set them. The unit may be NULL. */
void pct_give_reserves(pct_problem *problem, const pct_unit *unit);

/* This gives the unit of weights that name none, for goods of this weight for each cubic `length`. */
const pct_unit *pct_likely_weight_unit(const pct_unit *length, double density);

/* These notes take the payload, and the name of that unit. */
#define PCT_PAYLOAD_NOT_TESTED "Note: There are no weights, so the payload of %g kg is not tested."
#define PCT_WEIGHT_UNIT_ASSUMED                                                                                        \
    "Note: The weights name no unit, so they are taken to be in %s; --weight-unit says otherwise."

/* Bins that go by a name. Real cartons go on them, so each brings a tolerance and a minimum support. */
#pragma once

#include "actor/input/quantity.h"
#include "common/base/names.h"

#define PCT_NAMED_BIN_SUPPORT 0.5

typedef struct {
    const char *name;
    const char *size; /* Of the load, without the pallet itself. */
} pct_named_bin;

pct_names pct_bin_names(void);
const pct_named_bin *pct_bin_named(const char *name, pct_error *error);

/* 10 mm, in the unit given. */
double pct_named_bin_tolerance(const pct_unit *unit);

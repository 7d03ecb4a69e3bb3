/* Second objectives. Each gives a placement a cost O, lower being better; docs/rules.md defines them. */
#pragma once

#include "actor/env/contents.h"

/* c · O, in mean volumes of a box; 0 without an objective. */
double pct_objective_charge(const pct_bin *bin, const pct_item *item, pct_cuboid place);

/* What that takes off the shortlist score. */
double pct_objective_penalty(const pct_bin *bin, const pct_item *item, pct_cuboid place);

/* Counts in a box that is about to be added. */
void pct_objective_record(pct_bin *bin, const pct_item *item, pct_cuboid place);

/* The mean cost of the bin's placements, a length being in the caller's unit; NaN if none had one. */
double pct_objective_measure(const pct_bin *bin);

/* The mass that stands above a rectangle. */
double pct_mass_above(const pct_bin *bin, pct_rect rect);

/* The number that stands for a category's name; 0 for NULL or "". */
int32_t pct_category_named(const char *name);

/* One of the benchmark's four categories, for boxes that come with none. */
int32_t pct_category_drawn(uint64_t key);

/* This file puts a problem's bin and rules in ticks, and converts between ticks and the caller's unit. */
#pragma once

#include "actor/env/geometry.h"
#include "common/config/problem.h"

typedef enum { PCT_NO_OBJECTIVE, PCT_ISLE, PCT_BALANCE } pct_objective;

#define PCT_HELD_RULE(id, member, kind, ...) PCT_KIND_##kind(PCT_HELD_TYPE) member;

typedef struct {
    double ticks_per_unit; /* This is a power of ten. */
    pct_size bin;          /* It includes the rim on each side, and places count from its corner. */
    int32_t rim;           /* This is the overhang, less the placement error. */
    PCT_RULES(PCT_HELD_RULE)
    pct_objective objective;
    double objective_weight;

} pct_rules;

bool pct_rules_of(pct_rules *rules, const pct_problem *problem, pct_error *error);

/* This gives a rule as a number, whatever its type. */
double pct_rule_held(const pct_rules *rules, pct_rule_id rule);
void pct_rule_hold(pct_rules *rules, pct_rule_id rule, double value);

/* This gives the same rules with some at 0. */
pct_rules pct_rules_without(const pct_rules *rules, pct_rule_set waived);

/* A length within rounding error of a whole number of ticks is that number; any other is rounded as asked.
 * Results stop at a few times the bin's size. */
typedef enum { PCT_DOWN, PCT_NEAREST, PCT_UP } pct_rounding;
int32_t pct_ticks(const pct_rules *rules, double length, pct_rounding rounding);
double pct_length(const pct_rules *rules, double ticks);

/* Sides are rounded up, and padded. A weight of 0 stands for the volume, in the caller's unit. */
pct_item pct_item_of(const pct_rules *rules, const double size[3], double weight);

/* This gives a box from a plan. Its corners are rounded to the nearest tick, so boxes that touch still do. */
pct_cuboid pct_cuboid_of(const pct_rules *rules, const double position[3], const double size[3]);

static inline pct_rect pct_floor_of(const pct_rules *rules) {
    return (pct_rect){0, 0, rules->bin.length, rules->bin.width};
}

/* This gives the part of the floor that carries. */
static inline pct_rect pct_deck_of(const pct_rules *rules) {
    return pct_inflated(pct_floor_of(rules), -rules->overhang);
}

/* This takes the true size. */
static inline void pct_rules_set_bin(pct_rules *rules, pct_size size) {
    rules->bin = (pct_size){size.length + 2 * rules->rim, size.width + 2 * rules->rim, size.height};
}

/* Two measures of one product differ by up to twice the size error, and the true size by once more. So a box gets this
 * much more room along each side, and all of a product can have the room of its first. */
static inline int32_t pct_padding(const pct_rules *rules) {
    return 3 * rules->size_error;
}

/* This gives the volume of the box that this much room is kept for. */
static inline double pct_goods_volume(const pct_rules *rules, pct_size size) {
    const int32_t pad = pct_padding(rules);
    return pct_volume(
        (pct_size){PCT_MAX(size.length - pad, 1), PCT_MAX(size.width - pad, 1), PCT_MAX(size.height - pad, 1)});
}

/* This gives the volume that a fill is a share of. */
static inline double pct_capacity(const pct_rules *rules) {
    const int32_t kept_clear = 2 * (rules->overhang - rules->rim);
    return pct_volume((pct_size){rules->bin.length + kept_clear, rules->bin.width + kept_clear, rules->bin.height});
}

/* This gives the margin of a box whose shorter level side is this long. Small boxes must still stack, so it is at most
 * a fifth. */
static inline double pct_margin_for(const pct_rules *rules, int32_t side) {
    return PCT_MIN(PCT_MAX(rules->margin, rules->margin_share * side), side / 5.0);
}

/* Whether a box passes a container's opening with this side up. It may be turned on its way in, if it may turn. */
static inline bool pct_passes_opening(const pct_rules *rules, pct_size size, bool may_turn) {
    return rules->door_height == 0 || (size.height <= rules->door_height &&
                                       (may_turn ? PCT_MIN(size.length, size.width) : size.width) <= rules->door_width);
}

/* Whether a box must have its centre over what carries it. */
static inline bool pct_needs_balance(const pct_rules *rules) {
    return rules->stability || rules->hull;
}

static inline bool pct_has_door(const pct_rules *rules) {
    return rules->door || rules->door_height > 0;
}

static inline bool pct_needs_support(const pct_rules *rules) {
    return pct_needs_balance(rules) || rules->corners || rules->min_support > 0;
}

/* Under the rule `corners`, more than this share of a footprint must be carried, if so many of its corners are. */
static inline double pct_share_for_corners(int corners) {
    return corners == 4 ? 0.5 : corners == 3 ? 0.85 : 2;
}

/* This gives the step that positions keep to. In a small bin of whole numbers, it is the user's unit. Elsewhere it is a
 * millimetre in a metre. */
int32_t pct_grain_of(const pct_rules *rules, pct_size size);

/* This gives the step of the scheme fc: the caller's unit, unless that is too fine or too coarse for the bin. */
int32_t pct_grid_pitch(const pct_rules *rules);

bool pct_fits_empty_bin(const pct_item *item, const pct_rules *rules);

static inline bool pct_bears(const pct_rules *rules, double weight) {
    return weight <= rules->max_weight * (1 + 1e-12);
}

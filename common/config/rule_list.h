/* The rules of packing, one to a row. From this list come the members of pct_problem and pct_rules, the flags, the
 * library's `settings`, and the keys of plans, journals, messages and HDF5 files. What is left is to obey the rule in
 * pct_bin_judge, and to test it.
 *
 * X(identifier, member, kind, since, named, label, flag, what it takes, help)
 * - since: the version of the HDF5 formats that brought it. A rule later than 1 must change nothing when it is 0.
 * - named: what a named bin brings, with lengths in millimetres.
 * - label: in a problem's name. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

// clang-format off
#define PCT_RULES(X)                                                                                                   \
    X(ORIENTATIONS, orientations, TURNS, 1, 0, "orientations",                                                         \
      "--orientations", "1|2|6", "as given, also turned (the default), or on any side")                                \
    X(STABILITY, stability, SWITCH, 1, 0, "no stability",                                                              \
      "--no-stability", NULL, "let any overlap with the box below hold a box")                                         \
    X(TOLERANCE, tolerance, SLACK, 1, 10, "tolerance",                                                                 \
      "--tolerance", "LENGTH", "a top this far under a box still carries it (default 0)")                              \
    X(GAP, gap, DISTANCE, 1, 0, "gap",                                                                                 \
      "--gap", "LENGTH", "keep this much room between neighbours")                                                     \
    X(MIN_SUPPORT, min_support, SHARE, 1, 0.5, "support",                                                              \
      "--min-support", "SHARE", "the least share of a box's footprint that is carried, 0 to 1")                        \
    X(MAX_WEIGHT, max_weight, WEIGHT_LIMIT, 1, 0, "weight",                                                            \
      "--max-weight", "WEIGHT", "the most that one bin may hold, or none (default: a named bin's payload)")            \
    X(MIN_CONTACT, min_contact, DISTANCE, 5, 0, "contact",                                                             \
      "--min-contact", "LENGTH", "a strip this narrow, or narrower, carries nothing (default 30mm)")                   \
    X(MARGIN, margin, DISTANCE, 5, 0, "margin",                                                                        \
      "--margin", "LENGTH", "every load acts more than this far inside its support (default 25mm)")                    \
    X(LEAN, lean, SHARE, 5, 0, "lean",                                                                                 \
      "--lean", "SHARE", "stacks also stand a sideways pull of this share of their weight")                          \
    X(OVERHANG, overhang, DISTANCE, 5, 0, "overhang",                                                                  \
      "--overhang", "LENGTH", "boxes may stick out this far past each side of a pallet")                               \
    X(DOOR, door, OPTION, 5, 0, "door",                                                                                \
      "--door", NULL, "boxes leave at the far end of x, by their stop, and none may be in the way")                    \
    X(INTERLOCK, interlock, OPTION, 5, 0, "interlock",                                                                 \
      "--interlock", NULL, "lay equal boxes so that most rest on two or more")                                         \
    X(CENTRE, centre, OPTION, 5, 0, "centre",                                                                          \
      "--centre", NULL, "keep opposite margins equal, for equal boxes or with --any-order")                            \
    X(CORNERS, corners, OPTION, 5, 0, "corners",                                                                       \
      "--stability", "RULE", "exact (the default), none, or a published one: lever, hull or corners")                  \
    X(SIZE_ERROR, size_error, DISTANCE, 5, 0, "size error",                                                            \
      "--size-error", "LENGTH", "each side is measured only to within this")                                           \
    X(PLACEMENT_ERROR, placement_error, DISTANCE, 5, 0, "placement error",                                             \
      "--placement-error", "LENGTH", "a box may land this far off, along x and along y")                               \
    X(GRIPPER_LENGTH, gripper_length, DISTANCE, 5, 0, "gripper length",                                                \
      "--gripper", "LENGTHxWIDTH", "a plate, centred on each box's top, must meet no higher box")                      \
    X(GRIPPER_WIDTH, gripper_width, DISTANCE, 5, 0, "gripper width",                                                   \
      "", NULL, "the flag before gives this too")                                                                      \
    X(MARGIN_SHARE, margin_share, SHARE, 6, 0, "margin share",                                                         \
      "", NULL, "with no unit of length, the margin is this share of the box's shorter level side")                    \
    X(CONTACT_SHARE, contact_share, SHARE, 6, 0, "contact share",                                                      \
      "", NULL, "with no unit of length, the least contact is this share of the shortest level side of two boxes")     \
    X(PAYLOAD, payload, AMOUNT, 6, 0, "payload",                                                                       \
      "", NULL, "a named bin carries this many kilograms, unless --max-weight is given")                               \
    X(DOOR_WIDTH, door_width, SLACK, 6, 0, "door width",                                                               \
      "", NULL, "a named container has an opening this wide, which every box must pass")                               \
    X(DOOR_HEIGHT, door_height, SLACK, 6, 0, "door height",                                                            \
      "", NULL, "that opening is this high")                                                                           \
    X(LEVER, lever, OPTION, 6, 0, "lever",                                                                             \
      "", NULL, "loads pass down by the paper's estimate, in place of the statics")                                    \
    X(HULL, hull, OPTION, 6, 0, "hull",                                                                                \
      "", NULL, "GOPT's rule holds in place of the statics")                                                           \
    X(MAX_OFFSET, max_offset, SHARE, 6, 0, "offset",                                                                   \
      "--max-offset", "SHARE", "the centre of mass keeps this near the middle, or none (containers, any order: 0.05)") \
    X(REACH, reach, DISTANCE, 6, 0, "reach",                                                                   \
      "--reach", "LENGTH", "with --door, the most that a box lies behind later stops, or none (default 600mm)")
// clang-format on

/* For each kind: its type as given, its type as pct_rules holds it, and its range as given. */
#define PCT_KIND_TURNS(X) X(int, int, 1, 6)
#define PCT_KIND_SWITCH(X) X(bool, bool, 0, 1)                         /* On, unless its flag is given. */
#define PCT_KIND_OPTION(X) X(bool, bool, 0, 1)                         /* Off, unless its flag is given. */
#define PCT_KIND_SLACK(X) X(double, int32_t, 0, PCT_LONGEST_LENGTH)    /* Upright, and rounded down to ticks. */
#define PCT_KIND_DISTANCE(X) X(double, int32_t, 0, PCT_LONGEST_LENGTH) /* Level, and rounded up. */
#define PCT_KIND_SHARE(X) X(double, double, 0, 1)
#define PCT_KIND_AMOUNT(X) X(double, double, 0, PCT_HEAVIEST)
/* No limit is given as 0, and held as INFINITY. */
#define PCT_KIND_WEIGHT_LIMIT(X) X(double, double, 0, PCT_HEAVIEST)

#define PCT_GIVEN_TYPE(given, held, least, most) given
#define PCT_HELD_TYPE(given, held, least, most) held
#define PCT_RANGE(given, held, least, most) least, most

typedef enum {
    PCT_TURNS,
    PCT_SWITCH,
    PCT_OPTION,
    PCT_SLACK,
    PCT_DISTANCE,
    PCT_SHARE,
    PCT_AMOUNT,
    PCT_WEIGHT_LIMIT
} pct_rule_kind;

#define PCT_RULE_ID(id, ...) PCT_RULE_##id,
typedef enum { PCT_RULES(PCT_RULE_ID) PCT_RULE_COUNT } pct_rule_id;

typedef unsigned pct_rule_set;

static inline pct_rule_set pct_rule_bit(pct_rule_id rule) {
    return 1U << rule;
}

typedef struct {
    const char *name;
    pct_rule_kind kind;
    int since;
    double named;
    const char *label;
} pct_rule;

static inline bool pct_is_boolean(const pct_rule *rule) {
    return rule->kind == PCT_SWITCH || rule->kind == PCT_OPTION;
}

static inline bool pct_is_length(const pct_rule *rule) {
    return rule->kind == PCT_SLACK || rule->kind == PCT_DISTANCE;
}

/* These are the rules of packing, one to a row. From this list come the members of pct_problem and pct_rules, the
 * flags, the library's `settings`, and the keys of plans, journals, messages and HDF5 files. What is left is to obey
 * the rule in pct_bin_judge, and to test it. * X(identifier, member, kind, since, named, label, flag, what it takes,
 * help) - since: the version of the HDF5 formats that brought it. A rule later than 1 must change nothing when it is 0.
 * - named: what a named bin brings, with lengths in millimetres. - label: in a problem's name. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

// clang-format off
#define PCT_RULES(X)                                                                                                   \
    X(ORIENTATIONS, orientations, TURNS, 1, 0, "orientations",                                                         \
      "--orientations", "1|2|6",                                                                                       \
      "A box stays as given (1), may turn (2), or may also lie on any side (6). Default: 2.")                          \
    X(STABILITY, stability, SWITCH, 1, 0, "no stability",                                                              \
      "--no-stability", NULL,                                                                                          \
      "Do not test whether stacks stand. Default: test them.")                                                         \
    X(TOLERANCE, tolerance, SLACK, 1, 10, "tolerance",                                                                 \
      "--tolerance", "LENGTH",                                                                                         \
      "A top this far under a box still carries it. Default: 10mm in a named bin, and otherwise 0.")                   \
    X(GAP, gap, DISTANCE, 1, 0, "gap",                                                                                 \
      "--gap", "LENGTH",                                                                                               \
      "Keep this much room between neighbours. Default: 0.")                                                           \
    X(MIN_SUPPORT, min_support, SHARE, 1, 0.5, "support",                                                              \
      "--min-support", "SHARE",                                                                                        \
      "This share of each footprint must be carried. Default: 0.5 in a named bin, and otherwise 0.")                   \
    X(MAX_WEIGHT, max_weight, WEIGHT_LIMIT, 1, 0, "weight",                                                            \
      "--max-weight", "WEIGHT",                                                                                        \
      "The most that one bin may hold, or none. Default: a named bin's payload.")                                      \
    X(MIN_CONTACT, min_contact, DISTANCE, 5, 0, "contact",                                                             \
      "--min-contact", "LENGTH",                                                                                       \
      "An overlap this narrow does not count as support. Default: 30mm.")                                              \
    X(MARGIN, margin, DISTANCE, 5, 0, "margin",                                                                        \
      "--margin", "LENGTH",                                                                                            \
      "Every load acts at least this far inside its support. Default: 25mm.")                                          \
    X(LEAN, lean, SHARE, 5, 0, "lean",                                                                                 \
      "--lean", "SHARE",                                                                                               \
      "Stacks also stand a sideways pull of this share of their weight. Default: 0.")                                  \
    X(OVERHANG, overhang, DISTANCE, 5, 0, "overhang",                                                                  \
      "--overhang", "LENGTH",                                                                                          \
      "Boxes may stick out this far past each side of a pallet. Default: 0.")                                          \
    X(DOOR, door, OPTION, 5, 0, "door",                                                                                \
      "--door", NULL,                                                                                                  \
      "Boxes leave at the far end of x, by their stop, and none is in another's way.")                                 \
    X(INTERLOCK, interlock, OPTION, 5, 0, "interlock",                                                                 \
      "--interlock", NULL,                                                                                             \
      "Lay equal boxes so that most rest on two or more.")                                                             \
    X(CENTRE, centre, OPTION, 5, 0, "centre",                                                                          \
      "--centre", NULL,                                                                                                \
      "Keep opposite margins equal, for equal boxes or with --any-order.")                                             \
    X(CORNERS, corners, OPTION, 5, 0, "corners",                                                                       \
      "--stability", "exact|lever|hull|corners|none",                                                                  \
      "Judge stacks by the statics, by a published rule, or not at all. Default: exact.")                              \
    X(SIZE_ERROR, size_error, DISTANCE, 5, 0, "size error",                                                            \
      "--size-error", "LENGTH",                                                                                        \
      "Each side is measured only to within this. Default: 0.")                                                        \
    X(PLACEMENT_ERROR, placement_error, DISTANCE, 5, 0, "placement error",                                             \
      "--placement-error", "LENGTH",                                                                                   \
      "A box may land this far off, along x and along y. Default: 0.")                                                 \
    X(GRIPPER_LENGTH, gripper_length, DISTANCE, 5, 0, "gripper length",                                                \
      "--gripper", "LENGTHxWIDTH",                                                                                     \
      "A plate this large, centred on each box's top, meets no higher box. Default: none.")                            \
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
      "--max-offset", "SHARE",                                                                                         \
      "Keep the centre of mass this near the middle, or none. Default: 0.05 in a named container with "                \
      "--any-order.")                                                                                                  \
    X(REACH, reach, DISTANCE, 6, 0, "reach",                                                                           \
      "--reach", "LENGTH",                                                                                             \
      "With --door, a box lies at most this far behind later stops, or none. Default: 600mm.")
// clang-format on

/* Each kind has its type as given, its type as pct_rules holds it, and its range as given. */
#define PCT_KIND_TURNS(X) X(int, int, 1, 6)
#define PCT_KIND_SWITCH(X) X(bool, bool, 0, 1)                         /* It is on, unless its flag is given. */
#define PCT_KIND_OPTION(X) X(bool, bool, 0, 1)                         /* It is off, unless its flag is given. */
#define PCT_KIND_SLACK(X) X(double, int32_t, 0, PCT_LONGEST_LENGTH)    /* It is upright, and rounded down to ticks. */
#define PCT_KIND_DISTANCE(X) X(double, int32_t, 0, PCT_LONGEST_LENGTH) /* It is level, and rounded up. */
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

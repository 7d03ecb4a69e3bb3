/* A problem says what is to be packed, in the user's own units. */
#pragma once

#include "common/base/array.h"
#include "common/base/notes.h"
#include "common/config/fields.h"
#include "common/config/rule_list.h"

#define PCT_LONGEST_LENGTH 1e9
#define PCT_SHORTEST_BIN 1e-6
#define PCT_HEAVIEST 1e15
#define PCT_LIGHTEST 1e-100 /* A lighter box counts as this, so that no weight worked out from it is 0. */

enum { PCT_MOST_OBJECTIVE_WEIGHT = 100, PCT_LONGEST_ID = 1000, PCT_LAST_STOP = 1000000000 };

#define PCT_GIVEN_RULE(id, member, kind, ...) PCT_KIND_##kind(PCT_GIVEN_TYPE) member;

typedef struct {
    int setting;      /* This is the paper's 1, 2 or 3, or 0 for any other problem. */
    char boxes[24];   /* This names the source of boxes. */
    char catalog[24]; /* This is a hash of the catalogue, if that is the source. */
    /* These are the length, width and height. All are 0 for the general problem, whose episodes draw their bins and
     * rules. */
    double bin[3];
    PCT_RULES(PCT_GIVEN_RULE)
    char objective[24]; /* This names a second objective, or is "none". */
    double objective_weight;
    double least_side, most_side; /* These bound the boxes named "sides", and are otherwise 0. */
    /* The user set these rules. A run or a journal that is resumed supplies the others. This is never stored. */
    pct_rule_set given;
    const char *length_unit, *weight_unit; /* They are NULL if unknown. Only journals store one, the second. */
} pct_problem;

/* The second is the part of the first that holds the rules, in the order of the list. */
extern const pct_schema pct_problem_schema, pct_rule_schema;
extern const pct_rule pct_rule_list[PCT_RULE_COUNT];

double pct_rule_given(const pct_problem *problem, pct_rule_id rule);
bool pct_rule_give(pct_problem *problem, pct_rule_id rule, double value, pct_error *error);
/* A rule that the user set takes the place of the default that stands for it, such as a payload or a share. */
void pct_drop_overruled_defaults(pct_problem *problem);
/* Takes from the stored problem each rule that the user did not set, and notes those that this changes. */
void pct_adopt_rules(pct_problem *problem, const pct_problem *stored, const char *holder, pct_notes *notes);

/* This is one line of an order file. Every member is a double, so that a catalogue travels as one flat array. */
typedef struct {
    double order; /* An episode draws all its boxes from one order. Lines are sorted by this number, from 0. */
    double quantity, size[3], weight, max_load, orientations;
} pct_catalog_line;

typedef PCT_ARRAY(pct_catalog_line) pct_catalog;

/* This gives the general problem with stability and two orientations. */
pct_problem pct_problem_defaults(void);
pct_problem pct_benchmark(int setting, bool continuous);

static inline bool pct_problem_is_general(const pct_problem *problem) {
    return problem->bin[0] == 0;
}

static inline bool pct_has_objective(const pct_problem *problem) {
    return strcmp(problem->objective, "none") != 0;
}

/* This gives a short name for people, such as "setting 1, discrete". */
pct_field_value pct_problem_name(const pct_problem *problem);

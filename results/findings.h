/* Finds the files of trainings and evaluations, and reads what a report needs from each. */
#pragma once

#include "common/store/evaluation.h"

typedef struct {
    pct_text group;    /* All that must be equal for two to differ only by seed. */
    pct_text identity; /* Equal for two of a group that have the same seeds. */
    int64_t seed;
    char weights_hash[24];
    bool is_training, finished;
    pct_problem problem;
    pct_field_value policy, view;  /* For people. */
    pct_field_value label, recipe; /* Of an evaluation: "TABLE/ROW" or "", and "" if it had no model. */
    double steps, utilization, variance, boxes, objective;
    pct_field_value episodes; /* Of an evaluation: equal for two that had the same ones... */
    pct_doubles scores;       /* ...and its utilization in each. */
    pct_doubles curve[PCT_CURVE_COLUMNS];
} pct_finding;

typedef struct {
    PCT_ARRAY(pct_finding) all;
    void (*on_damage)(const char *message); /* Told of each file that cannot be read. */
} pct_findings;

/* Adds a file, or all that is under a folder. */
bool pct_findings_add(pct_findings *findings, const char *path, pct_error *error);

/* Puts the members of each group next to each other, and drops copies. */
void pct_findings_sort(pct_findings *findings);

void pct_findings_free(pct_findings *findings);

/* Finds the files of trainings and evaluations, and reads what a report needs from each. */
#pragma once

#include "common/store/evaluation.h"

typedef struct {
    pct_text group;    /* Two that differ only by seed have the same group. */
    pct_text identity; /* It is equal for two of a group that have the same seeds. */
    int64_t seed;
    char weights_hash[24];
    bool is_training, finished;
    pct_problem problem;
    pct_field_value policy, view; /* These are for people. */
    /* An evaluation may have a label, as "TABLE/ROW", and has a recipe if it had a model. */
    pct_field_value label, recipe;
    double steps, steps_in_all, utilization, variance, boxes, objective;
    pct_field_value episodes; /* It is equal for two evaluations that had the same ones. */
    pct_doubles scores;       /* This is its utilization in each. */
    pct_doubles curve[PCT_CURVE_COLUMNS];
} pct_finding;

typedef struct {
    PCT_ARRAY(pct_finding) all;
    void (*on_damage)(const char *message); /* It is told of each file that cannot be read. */
} pct_findings;

/* Adds a file, or all that is under a folder. */
bool pct_findings_add(pct_findings *findings, const char *path, pct_error *error);

/* Puts the members of each group next to each other, and drops copies. */
void pct_findings_sort(pct_findings *findings);

void pct_findings_free(pct_findings *findings);

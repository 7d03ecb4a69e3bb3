/* The figures of Zhao, Yu and Xu, "Learning Efficient Online 3D Bin Packing on Packing Configuration Trees" (2022). */
#pragma once

#include "common/config/problem.h"

enum { PCT_SETTINGS = 3 };

/* Their best utilization on a benchmark, from 0 to 1; NaN for any other problem. */
double pct_paper_utilization(const pct_problem *problem);

/* A row of their tables, under the label that launch/reproduce.sh gives it. */
typedef struct {
    const char *label;
    double percent[PCT_SETTINGS]; /* 0 where they give none. */
} pct_paper_row;

/* In the order of the tables. The list ends with a NULL label. */
extern const pct_paper_row pct_paper_rows[];

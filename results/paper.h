/* The figures of Zhao, Yu and Xu, "Learning Efficient Online 3D Bin Packing on Packing Configuration Trees" (2022). */
#pragma once

#include "common/config/problem.h"

/* Their best utilization on a benchmark, from 0 to 1; NaN for any other problem. */
double pct_paper_utilization(const pct_problem *problem);

/* Pairs the evaluations of two sets of findings, episode by episode. */
#pragma once

#include "common/base/table.h"
#include "results/findings.h"

/* One row for each group of the first and each of the second that had the same episodes. Both must be sorted. */
bool pct_comparison_write(pct_text *out, const pct_findings sides[2], pct_format format, pct_error *error);

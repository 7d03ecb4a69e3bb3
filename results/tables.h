/* Labelled evaluations, laid out as tables with a column for each setting and the paper's figures beside ours. */
#pragma once

#include "common/base/table.h"
#include "results/findings.h"

/* For people, one table after another. CSV and JSON have one row for each cell, with shares in place of percent.
 * Refuses findings of which none has a label. */
bool pct_tables_write(pct_text *out, const pct_findings *findings, pct_format format, pct_error *error);

/* A report has one row for each group of sorted findings. */
#pragma once

#include "common/base/table.h"
#include "results/findings.h"

/* CSV and JSON give shares with all their digits; the formats for people give percent. */
void pct_report_write(pct_text *out, const pct_findings *findings, pct_format format);

/* This writes the tables, which are in HTML, and the learning curves. */
void pct_report_write_page(pct_text *out, const pct_findings *findings, const pct_text *tables);

/* Writes a row for each point of each training's curve. */
void pct_curves_write(pct_text *out, const pct_findings *findings, pct_format format);

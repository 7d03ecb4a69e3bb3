/* An order's own columns, such as a description or a lot, come back in its plan as text. */
#pragma once

#include "common/orders/survey.h"

/* A plan puts this before an own heading that a reader would take for one of pct's, and readers pass such over. */
#define PCT_OWN_PREFIX "own_"

/* It also finds the column that separates the boxes. The sheet must be surveyed. */
bool pct_find_own_columns(pct_reader *r);

bool pct_read_own_cells(pct_order_line *line, pct_reader *r, const pct_sheet_row *row);

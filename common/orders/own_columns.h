/* An order's own columns, such as a description or a lot, come back in its plan as text. */
#pragma once

#include "common/orders/survey.h"

/* It also finds the column that separates the boxes. The sheet must be surveyed. */
bool pct_find_own_columns(pct_reader *r);

bool pct_read_own_cells(pct_order_line *line, pct_reader *r, const pct_sheet_row *row);

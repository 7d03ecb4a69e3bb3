/* CUT-1 and CUT-2: the bin is sawn up, and its pieces come from the bottom up. docs/rules.md has the details. */
#pragma once

#include "actor/env/stream.h"

/* The source's first parameter is 1 or 2. */
bool pct_start_cut(pct_box_stream *stream);
pct_item pct_draw_piece(pct_box_stream *stream);

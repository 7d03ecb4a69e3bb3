/* The general model trains on made-up problems, with bins from a parcel to a container, and with few types of box or
 * many. */
#pragma once

#include "actor/env/stream.h"

/* Draws the episode's types of box and, for the general problem, its bin and rules. */
bool pct_start_synthetic(pct_box_stream *stream);

/* This draws the general problem for the afterstate value. It draws every rule, and load limits too, but most often a
 * named bin under its own rules. Some episodes take an order of the catalogue, if there is one, as millimetres. */
bool pct_start_varied(pct_box_stream *stream);

/* This draws the general problem for a value that sees the bearing. To that, it adds flat, long boards, and some bins
 * without statics. */
bool pct_start_wide(pct_box_stream *stream);

/* This draws only the flat boards of those. */
bool pct_start_boards(pct_box_stream *stream);

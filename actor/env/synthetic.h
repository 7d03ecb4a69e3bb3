/* Made-up problems, for the general model: bins from a parcel to a container, with few types of box or many. */
#pragma once

#include "actor/env/stream.h"

/* Draws the episode's types of box and, for the general problem, its bin and rules. */
bool pct_start_synthetic(pct_box_stream *stream);

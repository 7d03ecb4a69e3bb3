/* This is the shape of what the afterstate value sees. actor/policy/value/ writes it. */
#pragma once

/* Each row has a closing 1 beside these. */
enum { PCT_PLATFORM_INPUTS = 43, PCT_BIN_INPUTS = 91, PCT_SCOUT_INPUTS = 35 };

/* The set `bearing` adds these to a platform's row: its strain, and its share of the floor's sides. */
enum { PCT_BEARING_INPUTS = 6 };

/* The first inputs of the scout also make the bin's trace. */
enum { PCT_TRACED = 14 };

/* The shape of what the afterstate value sees. actor/value/ writes it. */
#pragma once

/* Each row has a closing 1 beside these. */
enum { PCT_PLATFORM_INPUTS = 43, PCT_BIN_INPUTS = 91, PCT_SCOUT_INPUTS = 35 };

/* This file works out what the stack's bearing means for the boxes that could go on each platform. */
#pragma once

#include "actor/policy/value/bearing.h"

/* Replaces each strained platform in the list by a copy that has its strain, and lacks the probes that would tip
 * something. The platforms are the survey's, with the box that the bearing last tried. */
void pct_strain_platforms(pct_platform_list *list, pct_platform copies[PCT_MOST_PLATFORMS], const pct_bearing *bearing,
                          const pct_survey *survey);

/* Gives a bit for each of the probes that stands on some platform of the bin as it is, and tips nothing. */
unsigned pct_probes_borne(pct_bearing *bearing, const pct_survey *survey, const pct_probe_set *probes);

/* This is what a packer does with its cameras. */
#pragma once

#include "actor/pack/packer.h"
#include "common/depth/measure.h"

/* This measures the one box in a frame of the belt, in millimetres. */
bool pct_packer_measure(pct_packer *packer, pct_measured_box *box, const char *path);

/* Compares a frame with an open bin, from 0. Gives the boxes that drifted or are missing, and the steps of those that
 * cannot be seen. It changes nothing. */
bool pct_packer_look(pct_packer *packer, pct_sightings *found, pct_ints *hidden, pct_field_value *doubt, int bin,
                     const char *path);

/* The learning curve as a TensorBoard event file. It is only a view of the checkpoint's curve, so a failure to write
 * it does not stop a run: the file just lacks that point. */
#pragma once

#include "common/store/model.h"

/* Starts a new file in the folder. Returns its descriptor, or -1. */
int pct_events_open(const char *folder, int64_t first_step);

void pct_events_add(int descriptor, const double point[PCT_CURVE_COLUMNS]);

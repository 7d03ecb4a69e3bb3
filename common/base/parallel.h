/* Threads for the library, which does without OpenMP. */
#pragma once

#include <stdbool.h>

enum { PCT_MOST_WORKERS = 64 };

typedef bool pct_work(void *context, int worker);

/* Calls `work` once for each worker, side by side, and returns whether all succeeded. A worker that gets no thread runs
 * on the caller's. */
bool pct_in_parallel(pct_work *work, void *context, int workers);

/* What we ask of the machine: time, its name, and its floating-point mode. */
#pragma once

#include <stddef.h>

/* Seconds since an arbitrary moment. */
double pct_clock(void);

/* Adds the time since *mark to *total, and moves the mark to now. */
void pct_lap(double *total, double *mark);

/* That this process may run on. */
int pct_core_count(void);

void pct_cpu_name(char *name, size_t size);

/* Denormal numbers slow some CPUs a hundredfold. Flushes them to zero in this thread, and returns the mode to restore:
 * the thread may belong to a program that embeds the library. */
unsigned pct_flush_denormals(void);
void pct_restore_denormals(unsigned mode);

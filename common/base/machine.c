#include "common/base/machine.h"

#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/utsname.h>
#include <time.h>

double pct_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void pct_lap(double *total, double *mark) {
    const double now = pct_clock();
    *total += now - *mark;
    *mark = now;
}

int pct_core_count(void) {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

void pct_cpu_name(char *name, size_t size) {
    struct utsname system;
    snprintf(name, size, "%s", uname(&system) == 0 ? system.machine : "unknown");
    FILE *file = fopen("/proc/cpuinfo", "re");
    if (!file)
        return;
    char line[256], model[128];
    while (fgets(line, sizeof line, file))
        if (sscanf(line, "model name : %127[^\n]", model) == 1) {
            snprintf(name, size, "%s", model);
            break;
        }
    fclose(file);
}

#if defined(__x86_64__)
#include <xmmintrin.h>

unsigned pct_flush_denormals(void) {
    const unsigned mode = _mm_getcsr(), flush_results = 0x8000, flush_inputs = 0x40;
    _mm_setcsr(mode | flush_results | flush_inputs);
    return mode;
}

void pct_restore_denormals(unsigned mode) {
    _mm_setcsr(mode);
}
#else /* Other CPUs handle denormals at full speed. */
unsigned pct_flush_denormals(void) {
    return 0;
}

void pct_restore_denormals(unsigned mode) {
    (void)mode;
}
#endif

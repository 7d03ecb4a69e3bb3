/* For the files that measure PCT_LANES places at a time. */
#pragma once

/* One copy for each instruction set, chosen when the program loads. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
#define KERNEL __attribute__((target_clones("avx512f", "avx2", "default"))) static void
#else
#define KERNEL static void
#endif

#define IN_KERNEL static inline __attribute__((always_inline)) void
#define EACH_LANE _Pragma("omp simd") for (int i = 0; i < PCT_LANES; i++)
#define EACH_RECT(r, rects) for (const pct_float_rect *r = (rects).at; (r) < (rects).at + (rects).count; (r)++)

/* Stands in for infinity: the build promises that these files meet none, so that a minimum is one instruction. */
static const float far = 1e30F;

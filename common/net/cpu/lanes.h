/* A vector of LANES floats. The build compiles the vector table once for each instruction set, and sets LANES. */
#pragma once

#include <stdint.h>
#include <string.h>

typedef float vec __attribute__((vector_size(4 * LANES)));
typedef int32_t ivec __attribute__((vector_size(4 * LANES)));

#ifdef PCT_SANITIZED /* With checks in every unrolled copy, this code would take minutes to compile. */
#define INLINE static inline
#else
#define INLINE static inline __attribute__((always_inline))
#endif

INLINE vec load(const float *from) {
    vec v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void store(float *to, vec v) {
    memcpy(to, &v, sizeof v);
}

INLINE vec splat(float x) {
    return x - (vec){0};
}

/* `mask` comes from a comparison. */
INLINE vec choose(ivec mask, vec yes, vec no) {
    return (vec)((mask & (ivec)yes) | (~mask & (ivec)no));
}

INLINE ivec first_lanes(int count) {
    static const int32_t numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    ivec lanes;
    memcpy(&lanes, numbers, sizeof lanes);
    return lanes < count;
}

/* What differs between instruction sets. The first `count` lanes are loaded or stored, and the others load as 0. */
#if defined(__AVX512F__) && LANES == 16
#include <immintrin.h>

INLINE vec multiply_add(vec a, vec b, vec c) {
    return _mm512_fmadd_ps(a, b, c);
}

INLINE vec greater(vec a, vec b) {
    return _mm512_max_ps(a, b);
}

INLINE vec load_part(const float *from, int count) {
    return _mm512_maskz_loadu_ps((__mmask16)((1U << count) - 1), from);
}

INLINE void store_part(float *to, vec v, int count) {
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << count) - 1), v);
}
#elif defined(__AVX2__) && LANES == 8
#include <immintrin.h>

INLINE vec multiply_add(vec a, vec b, vec c) {
    return _mm256_fmadd_ps(a, b, c);
}

INLINE vec greater(vec a, vec b) {
    return _mm256_max_ps(a, b);
}

INLINE vec load_part(const float *from, int count) {
    return _mm256_maskload_ps(from, (__m256i)first_lanes(count));
}

INLINE void store_part(float *to, vec v, int count) {
    _mm256_maskstore_ps(to, (__m256i)first_lanes(count), v);
}
#else
INLINE vec multiply_add(vec a, vec b, vec c) {
    return a * b + c;
}

INLINE vec greater(vec a, vec b) {
    return choose(a > b, a, b);
}

INLINE vec load_part(const float *from, int count) {
    vec v = {0};
    memcpy(&v, from, count * sizeof(float));
    return v;
}

INLINE void store_part(float *to, vec v, int count) {
    memcpy(to, &v, count * sizeof(float));
}
#endif

/* As many of `left` floats as a vector holds. */
INLINE vec load_up_to(const float *from, int left) {
    return left >= LANES ? load(from) : load_part(from, left);
}

INLINE void store_up_to(float *to, vec v, int left) {
    if (left >= LANES)
        store(to, v);
    else
        store_part(to, v, left);
}

/* GCC has the first only from version 12, and Clang lacks the second. */
#ifdef __clang__
#define SHUFFLE __builtin_shufflevector
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (ivec){__VA_ARGS__})
#endif

/* Lane 2i of *low is lane i of a, and lane 2i + 1 is lane i of b; *high does the same with their upper halves. */
INLINE void zip(vec *low, vec *high, vec a, vec b) {
#if LANES == 4
    *low = SHUFFLE(a, b, 0, 4, 1, 5);
    *high = SHUFFLE(a, b, 2, 6, 3, 7);
#elif LANES == 8
    *low = SHUFFLE(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
    *high = SHUFFLE(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
#else
    *low = SHUFFLE(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    *high = SHUFFLE(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
#endif
}

/* log2(LANES) perfect shuffles transpose a square. */
INLINE void transpose(vec rows[LANES]) {
#pragma GCC unroll 4
    for (int round = 0; round < __builtin_ctz(LANES); round++) {
        vec zipped[LANES];
#pragma GCC unroll 8
        for (int i = 0; i < LANES / 2; i++)
            zip(&zipped[2 * i], &zipped[2 * i + 1], rows[i], rows[i + LANES / 2]);
#pragma GCC unroll 16
        for (int i = 0; i < LANES; i++)
            rows[i] = zipped[i];
    }
}

INLINE float total_of(vec v) {
#pragma GCC unroll 4
    for (int round = 0; round < __builtin_ctz(LANES); round++) {
        vec low, high;
        zip(&low, &high, v, v);
        v = low + high;
    }
    return v[0];
}

/* e^x for x <= 0, to a relative 2e-7: 2^n by the exponent's bits, times a Taylor series for the remainder. */
INLINE vec exponential(vec x) {
    const float rounder = 0x1.8p23F; /* Adding this leaves the nearest whole number in the low bits. */
    x = greater(splat(-87), x);
    const vec shifted = multiply_add(x, splat(1.44269504F), splat(rounder)), n = shifted - rounder;
    const vec r = multiply_add(n, splat(2.12194440e-4F), multiply_add(n, splat(-0.693359375F), x));
    vec series = multiply_add(splat(1.0F / 720), r, splat(1.0F / 120));
    series = multiply_add(series, r, splat(1.0F / 24));
    series = multiply_add(series, r, splat(1.0F / 6));
    series = multiply_add(series, r, splat(0.5F));
    series = multiply_add(multiply_add(series, r, splat(1)), r, splat(1));
    return series * (vec)((((ivec)shifted + 127) & 0xFF) << 23);
}

INLINE vec hyperbolic_tangent(vec x) {
    const vec decay = exponential(-2 * greater(x, -x)), size = (1 - decay) / (1 + decay);
    return choose(x < 0, -size, size);
}

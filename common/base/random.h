/* SplitMix64 streams. A stream is named by its seed and two keys, so none has to be stored or handed between ranks. */
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} pct_rng;

static inline uint64_t pct_mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9U;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBU;
    return x ^ (x >> 31);
}

static inline uint64_t pct_rng_next(pct_rng *rng) {
    return pct_mix(rng->state += 0x9E3779B97F4A7C15U);
}

/* What a stream is for. Training and evaluation never share one, whatever their seeds. */
typedef enum {
    PCT_STREAM_WEIGHTS = 1,
    PCT_STREAM_FISHER,
    PCT_STREAM_TRAINING,
    PCT_STREAM_EVALUATION,
    PCT_STREAM_CHOICE,
    PCT_STREAM_SEARCH,
    PCT_STREAM_VALIDATION,
} pct_stream;

static inline pct_rng pct_rng_of(pct_stream stream, uint64_t seed, uint64_t first_key, uint64_t second_key) {
    return (pct_rng){pct_mix(pct_mix(pct_mix(pct_mix(stream) ^ seed) + first_key) ^ second_key)};
}

/* In [0, 1). */
static inline double pct_uniform(pct_rng *rng) {
    return (double)(int64_t)(pct_rng_next(rng) >> 11) * 0x1p-53;
}

static inline double pct_between(pct_rng *rng, double low, double high) {
    return low + (high - low) * pct_uniform(rng);
}

/* In [0, count). */
static inline int pct_below(pct_rng *rng, int count) {
    return (int)(pct_uniform(rng) * count);
}

static inline double pct_normal(pct_rng *rng) {
    const double radius = sqrt(-2 * log(1 - pct_uniform(rng)));
    return radius * cos(6.283185307179586 * pct_uniform(rng));
}

/* FNV-1a. */
static inline uint64_t pct_hash(const void *data, size_t size) {
    uint64_t hash = 0xCBF29CE484222325U;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const uint8_t *)data)[i]) * 0x100000001B3U;
    return hash;
}

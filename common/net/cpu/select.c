#include "common/net/ops.h"

extern const pct_ops pct_ops_plain, pct_ops_portable, pct_ops_avx2, pct_ops_avx512;

const pct_ops *pct_cpu_ops(int index) {
    const pct_ops *tables[4];
    int count = 0;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f"))
        tables[count++] = &pct_ops_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        tables[count++] = &pct_ops_avx2;
#endif
    tables[count++] = &pct_ops_portable;
    tables[count++] = &pct_ops_plain;
    return index < count ? tables[index] : NULL;
}

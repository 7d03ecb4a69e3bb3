/* Our matrix product beside OpenBLAS's and LIBXSMM's, on the shapes of an update of `fast`. Each is timed in turn, many
 * times over, and its best time counts. Usage: bench_kernels */
#include "common/base/error.h"
#include "common/base/machine.h"
#include "common/net/predictor.h"

#include <cblas.h>
#include <libxsmm.h>
#include <stdio.h>

enum { STRIDE = 72, MOST_ROWS = 256, ROUNDS = 300, REPEATS = 20 };

typedef struct {
    const char *name;
    int rows, depth, columns;
    bool transpose_a, transpose_b;
} shape;

static void by_ours(const pct_product *p) {
    pct_cpu_ops(0)->products(pct_cpu_ops(0), p, 1);
}

static int depth_of(const pct_product *p) {
    return p->transpose_a ? p->a.rows : p->a.columns;
}

static void by_openblas(const pct_product *p) {
    cblas_sgemm(CblasRowMajor, p->transpose_a ? CblasTrans : CblasNoTrans, p->transpose_b ? CblasTrans : CblasNoTrans,
                p->c.rows, p->c.columns, depth_of(p), 1, p->a.data, STRIDE, p->b.data, STRIDE, 0, p->c.data, STRIDE);
}

/* It is column-major, and cannot transpose its first operand. It is not charged for that: b is symmetric here. */
static void by_libxsmm(const pct_product *p) {
    const libxsmm_blasint stride = STRIDE;
    const int flags = p->transpose_a ? LIBXSMM_GEMM_FLAG_TRANS_B : LIBXSMM_GEMM_FLAG_NONE;
    const int prefetch = LIBXSMM_GEMM_PREFETCH_NONE;
    const float one = 1, zero = 0;
    const libxsmm_smmfunction kernel = libxsmm_smmdispatch(p->c.columns, p->c.rows, depth_of(p), &stride, &stride,
                                                           &stride, &one, &zero, &flags, &prefetch);
    if (kernel)
        kernel(p->b.data, p->a.data, p->c.data);
}

static double sum_of(pct_matrix c) {
    double sum = 0;
    for (int i = 0; i < c.rows * c.columns; i++)
        sum += pct_row(c, i / c.columns)[i % c.columns];
    return sum;
}

/* Returns whether they all gave the same result. */
static bool compare(const shape *s, float *a, float *b, float *c) {
    static void (*const kernels[])(const pct_product *) = {by_ours, by_openblas, by_libxsmm};
    const pct_product p = {
        .c = {c, s->rows, s->columns, STRIDE},
        .a = {a, s->transpose_a ? s->depth : s->rows, s->transpose_a ? s->rows : s->depth, STRIDE},
        .b = {b, s->transpose_b ? s->columns : s->depth, s->transpose_b ? s->depth : s->columns, STRIDE},
        .transpose_a = s->transpose_a,
        .transpose_b = s->transpose_b};
    double best[] = {INFINITY, INFINITY, INFINITY}, sums[PCT_COUNT(kernels)];
    for (int round = 0; round < ROUNDS; round++)
        for (int k = 0; k < PCT_COUNT(kernels); k++) {
            memset(c, 0, sizeof(float) * MOST_ROWS * STRIDE);
            const double start = pct_clock();
            for (int i = 0; i < REPEATS; i++)
                kernels[k](&p);
            best[k] = fmin(best[k], (pct_clock() - start) / REPEATS);
            sums[k] = sum_of(p.c);
        }
    printf("%-22s %3d x %3d x %2d %8.1f %9.2f %8.2f\n", s->name, s->rows, s->depth, s->columns,
           2e-9 * s->rows * s->depth * s->columns / best[0], best[1] / best[0], best[2] / best[0]);
    return sums[0] == sums[1] && sums[0] == sums[2];
}

int main(void) {
    static const shape shapes[] = {{"embedding", 120, 48, 32},
                                   {"query", 250, 32, 32},
                                   {"expand", 250, 33, 64},
                                   {"contract", 250, 65, 32},
                                   {"back through expand", 210, 64, 32, .transpose_b = true},
                                   {"gradient of expand", 33, 210, 64, .transpose_a = true},
                                   {"attention weights", 21, 32, 24, .transpose_b = true},
                                   {"attention mix", 21, 21, 32, .transpose_a = true},
                                   {"one state's expand", 21, 33, 64}};
    const size_t size = (size_t)MOST_ROWS * STRIDE;
    float *memory = pct_allocate_floats(3 * size, 0);
    bool agree = memory;
    for (size_t i = 0; agree && i < size; i++) { /* Small whole numbers, so that every order of sums is exact. */
        memory[i] = (float)(i % 7);
        memory[size + i] = (float)((i / STRIDE + i % STRIDE) % 5);
    }
    openblas_set_num_threads(1);
    printf("Ours (%s) in GFLOP/s, and the others' time over ours.\n%38s %8s %9s %8s\n", pct_cpu_ops(0)->name, "",
           "ours", "OpenBLAS", "LIBXSMM");
    for (int i = 0; agree && i < PCT_COUNT(shapes); i++)
        agree = compare(&shapes[i], memory, memory + size, memory + 2 * size);
    free(memory);
    if (!agree)
        fputs("The results differ.\n", stderr);
    return !agree;
}

#include "learner/device.h"

#include "common/base/numbers.h"
#include "common/net/predictor.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdio.h>

typedef struct {
    pct_device device;
    float *work; /* For LAPACK. Always aligned alike, since its kernels' sums may depend on that. */
    pct_ints integer_work;
    int largest;
} cpu;

static float *allocate(pct_device *device, size_t count, float value, bool staging) {
    return pct_allocate_floats(count, value);
}

static void release(pct_device *device, float *memory, bool staging) {
    free(memory);
}

static void copy(pct_device *device, float *to, const float *from, size_t count) {
    if (to != from)
        memcpy(to, from, count * sizeof *to);
}

static bool finish(pct_device *device, pct_error *error) {
    return true;
}

static void close_device(pct_device *device) {
    cpu *self = (cpu *)device;
    free(self->work);
    PCT_FREE(self->integer_work);
    free(self);
}

static void differentiate(pct_device *device, const pct_loss *loss) {
    for (int sample = 0; sample < loss->trajectories * loss->steps; sample++)
        pct_differentiate_sample(loss, sample);
}

static void dots(pct_device *device, double *results, const pct_dot *list, int count) {
    for (int k = 0; k < count; k++) {
        double sum = 0;
#pragma omp simd simdlen(8) reduction(+ : sum)
        for (int i = 0; i < list[k].count; i++)
            sum += (double)list[k].a[i] * list[k].b[i];
        results[k] = sum;
    }
}

static void blend(pct_device *device, float *y, const float *x, int count, float keep, float take,
                  const double *guard) {
    if (guard && !isfinite(*guard))
        return;
    for (int i = 0; i < count; i++)
        y[i] = pct_blended(y, x, i, keep, take);
}

static int work_size(int size) {
    return 1 + 6 * size + 2 * size * size;
}

static bool reserve_work(cpu *self, int size) {
    if (size <= self->largest)
        return true;
    free(self->work);
    self->work = pct_allocate_floats(work_size(size), 0);
    self->largest = self->work && PCT_RESIZE(self->integer_work, 3 + 5 * size) ? size : 0;
    return self->largest > 0;
}

/* LAPACK's columns are our rows. If divide and conquer fails, the slower QR iteration often does not. */
static bool decompose_one(cpu *self, const pct_eigenproblem *p) {
    const int n = p->size;
    PCT_TRY(reserve_work(self, n) && pct_all_finite(p->matrix, n * n));
    for (int attempt = 0; attempt < 2; attempt++) {
        memcpy(p->vectors, p->matrix, sizeof(float) * n * n);
        const int info = attempt == 0 ? LAPACKE_ssyevd_work(LAPACK_COL_MAJOR, 'V', 'L', n, p->vectors, n, p->values,
                                                            self->work, work_size(n), self->integer_work.at, 3 + 5 * n)
                                      : LAPACKE_ssyev_work(LAPACK_COL_MAJOR, 'V', 'L', n, p->vectors, n, p->values,
                                                           self->work, work_size(n));
        if (info == 0 && pct_all_finite(p->vectors, n * n) && pct_all_finite(p->values, n))
            return true;
    }
    return false;
}

static bool decompose(pct_device *device, const pct_eigenproblem *problems, int count) {
    for (int i = 0; i < count; i++)
        PCT_TRY(decompose_one((cpu *)device, &problems[i]));
    return true;
}

static void divide_by_curvature(pct_device *device, const pct_spectrum *spectra, int count, float damping) {
    for (const pct_spectrum *s = spectra; s < spectra + count; s++)
        for (int i = 0; i < s->rotated.rows; i++)
            for (int j = 0; j < s->rotated.columns; j++)
                pct_row(s->rotated, i)[j] /= pct_curvature(s, i, j) + damping;
}

static void step(pct_device *device, const pct_step *given) {
    const pct_step s = *given; /* A copy, so that the compiler knows that the weights do not overlap it. */
    pct_write_report(&s);
    const float scale = s.report->scale * pct_clipping(&s);
    for (int i = 0, count = isfinite(scale) ? s.count : 0; i < count; i++)
        pct_step_weight(&s, i, scale);
}

pct_device *pct_cpu_device(const pct_ops *ops) {
    cpu *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    openblas_set_num_threads(1); /* The matrices are small, and more threads would change the sums' order. */
    self->device = (pct_device){.ops = *ops,
                                .is_cpu = true,
                                .allocate = allocate,
                                .release = release,
                                .upload = copy,
                                .download = copy,
                                .finish = finish,
                                .close = close_device,
                                .differentiate = differentiate,
                                .dots = dots,
                                .blend = blend,
                                .decompose = decompose,
                                .divide_by_curvature = divide_by_curvature,
                                .step = step};
    snprintf(self->device.name, sizeof self->device.name, "CPU (%s)", ops->name);
    return &self->device;
}

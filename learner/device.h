/* A device is where the learner computes. It has the network's table of operations, and what ACKTR needs besides. Calls
 * take effect in order, but a GPU may still be working on them until `finish`. */
#pragma once

#include "common/base/error.h"
#include "learner/formulas.h"

/* The upper half of a symmetric matrix, and room for its eigenvectors (one to a row) and ascending eigenvalues. */
typedef struct {
    const float *matrix;
    float *vectors, *values;
    int size;
} pct_eigenproblem;

typedef struct {
    const float *a, *b;
    int count;
} pct_dot;

typedef struct pct_device pct_device;

struct pct_device {
    pct_ops ops;
    char name[128];
    bool is_cpu; /* Its memory is the host's, and threads may call it at the same time. */

    /* This gives floats that are set to `value`, or NULL. With `staging`, they are host memory that `upload` and
     * `download` may use. */
    float *(*allocate)(pct_device *device, size_t count, float value, bool staging);
    void (*release)(pct_device *device, float *memory, bool staging);
    void (*upload)(pct_device *device, float *to, const float *from, size_t count);
    void (*download)(pct_device *device, float *to, const float *from, size_t count);

    /* Waits for all work so far, and reports the first call that failed. */
    bool (*finish)(pct_device *device, pct_error *error);
    void (*close)(pct_device *device);

    void (*differentiate)(pct_device *device, const pct_loss *loss);
    void (*dots)(pct_device *device, double *results, const pct_dot *dots, int count);

    /* y = keep · y + take · x; a factor of 0 ignores its operand. It does nothing if *guard, when given, is not finite.
     */
    void (*blend)(pct_device *device, float *y, const float *x, int count, float keep, float take, const double *guard);

    /* Waits, and returns whether every decomposition converged. */
    bool (*decompose)(pct_device *device, const pct_eigenproblem *problems, int count);

    void (*divide_by_curvature)(pct_device *device, const pct_spectrum *spectra, int count, float damping);
    void (*step)(pct_device *device, const pct_step *step);
};

/* It returns NULL if memory runs out. */
pct_device *pct_cpu_device(const pct_ops *ops);

/* `choice` is "auto", "cpu" or "cuda". For "auto", `why_not` says why no GPU was taken. */
pct_device *pct_device_open(const char *choice, pct_error *why_not);

/* The CUDA plug-in exports this. `interface` guards against a plug-in from another build. */
typedef pct_device *pct_cuda_opener(const char *interface, pct_error *error);
#define PCT_DEVICE_INTERFACE "pct " PCT_VERSION ", device interface 4"

/* Runs every operation on every back end, and compares it with the plain table on the CPU.
 * With the argument "cuda" it tests the plug-in, and reports itself skipped if there is no GPU.
 * A second argument picks one family of operations. */
#include "common/base/random.h"
#include "learner/device.h"
#include "tests/testing.h"

#include <stdio.h>

extern const pct_ops pct_ops_plain, pct_ops_wide; /* The latter is the AVX-512 source, on vectors that any CPU has. */

static pct_device *devices[8];
static int device_count;

/* One run of a scenario. Every buffer is its own allocation, of the exact size, and all of it is compared: so a write
 * past a row's end shows as a difference, and one past the buffer's end trips a sanitizer. */
typedef struct {
    pct_device *device;
    pct_rng rng;
    struct {
        float *on_device, *on_host;
        int count;
        bool is_scratch;
    } buffers[64];
    int count;
} trial;

static void finish(pct_device *device) {
    pct_error error = {0};
    if (!device->finish(device, &error))
        fail_msg("%s", error.message);
}

/* Returns the host's copy, to be filled and then sent. */
static float *reserve(trial *t, int count) {
    REQUIRE(t->count < PCT_COUNT(t->buffers));
    t->buffers[t->count].count = count;
    t->buffers[t->count].on_device = t->device->allocate(t->device, count, 0, false);
    float *host = t->buffers[t->count++].on_host = t->device->allocate(t->device, count, 0, true);
    if (!host)
        finish(t->device);
    REQUIRE(host);
    return host;
}

static float *send_last(trial *t) {
    t->device->upload(t->device, t->buffers[t->count - 1].on_device, t->buffers[t->count - 1].on_host,
                      t->buffers[t->count - 1].count);
    return t->buffers[t->count - 1].on_device;
}

static void *copy_of(trial *t, const void *data, size_t size) {
    memcpy(reserve(t, (int)(size / sizeof(float))), data, size);
    return send_last(t);
}

static float *random_floats(trial *t, int count, float low, float high) {
    float *host = reserve(t, count);
    for (int i = 0; i < count; i++)
        host[i] = (float)pct_between(&t->rng, low, high);
    return send_last(t);
}

static pct_matrix random_matrix(trial *t, int rows, int columns) {
    const int stride = columns + 1 + pct_below(&t->rng, 3);
    return (pct_matrix){random_floats(t, rows ? (rows - 1) * stride + columns : 0, -1, 1), rows, columns, stride};
}

typedef struct {
    pct_layout layout;
    int rows[PCT_KINDS], nodes, widest, width;
} shape;

/* Among the states are ones with a single leaf and ones with no context. */
static shape random_shape(trial *t, int states) {
    static const int widths[] = {32, 64, 1, 7, 20, 33}, sizes[] = {0, 1, 5, 15, 24, 70};
    int32_t contexts[16] = {0}, leaves[16] = {0};
    shape s = {.width = widths[pct_below(&t->rng, PCT_COUNT(widths))]};
    for (int i = 0; i < states; i++) {
        const int context = sizes[pct_below(&t->rng, PCT_COUNT(sizes))],
                  leaf = 1 + sizes[pct_below(&t->rng, PCT_COUNT(sizes))];
        contexts[i + 1] = contexts[i] + context;
        leaves[i + 1] = leaves[i] + leaf;
        s.widest = PCT_MAX(s.widest, context + leaf + 1);
    }
    s.layout.states = s.rows[PCT_BOX] = states;
    s.layout.contexts = copy_of(t, contexts, (states + 1) * sizeof *contexts);
    s.layout.leaves = copy_of(t, leaves, (states + 1) * sizeof *leaves);
    s.rows[PCT_CONTEXT] = contexts[states];
    s.rows[PCT_LEAF] = leaves[states];
    s.nodes = contexts[states] + leaves[states] + states;
    return s;
}

static pct_product random_product(trial *t, bool plain) {
    static const int sizes[] = {1, 2, 3, 5, 7, 8, 13, 16, 17, 33, 64, 150, 0};
    const int choices = PCT_COUNT(sizes) - plain, rows = sizes[pct_below(&t->rng, choices)];
    const int columns = sizes[pct_below(&t->rng, choices - !plain)], depth = sizes[pct_below(&t->rng, choices)];
    pct_product p = {.c = random_matrix(t, rows, columns), .slope = 0.01F};
    p.transpose_a = pct_below(&t->rng, 2);
    p.transpose_b = pct_below(&t->rng, 2);
    p.a = p.transpose_a ? random_matrix(t, depth, rows) : random_matrix(t, rows, depth);
    p.b = p.transpose_b ? random_matrix(t, columns, depth) : random_matrix(t, depth, columns);
    if (plain)
        return p;
    const int addend = pct_below(&t->rng, 3);
    p.addend = addend == 0 ? p.addend : addend == 1 ? p.c : random_matrix(t, rows, columns);
    p.finish = pct_below(&t->rng, 3);
    p.gate = random_matrix(t, rows, columns);
    return p;
}

static void products(trial *t) {
    pct_product list[9];
    for (int i = 0; i < PCT_COUNT(list); i++)
        list[i] = random_product(t, i >= 3);
    t->device->ops.products(&t->device->ops, list, 3);
    t->device->ops.products(&t->device->ops, list + 3, 6);
}

static void merging(trial *t) {
    const shape s = random_shape(t, 4);
    pct_merge both[2];
    for (int i = 0; i < 2; i++) {
        both[i].nodes = random_matrix(t, s.nodes, s.width);
        for (int kind = 0; kind < PCT_KINDS; kind++)
            both[i].kinds[kind] = random_matrix(t, s.rows[kind], s.width);
    }
    t->device->ops.merge(&t->device->ops, s.layout, &both[0]);
    t->device->ops.merge_backward(&t->device->ops, s.layout, &both[1]);
}

static void attention(trial *t) {
    const shape s = random_shape(t, 3);
    const int stride = (s.widest + PCT_ATTENTION_PADDING - 1) / PCT_ATTENTION_PADDING * PCT_ATTENTION_PADDING;
    const bool tied = pct_below(&t->rng, 2);
    pct_attention both[2];
    for (pct_attention *a = both; a < both + 2; a++) {
        a->mixed = random_matrix(t, s.nodes, s.width);
        a->queries = random_matrix(t, s.nodes, s.width);
        a->keys = random_matrix(t, s.nodes, s.width);
        a->values = tied ? a->keys : random_matrix(t, s.nodes, s.width);
        a->weights = (pct_matrix){random_floats(t, s.nodes * stride, 0, 1), s.nodes, s.widest, stride};
        t->buffers[t->count - 1].is_scratch = true;
    }
    t->device->ops.attend(&t->device->ops, s.layout, &both[0]);
    t->device->ops.attend_backward(&t->device->ops, s.layout, &both[0], &both[1], tied);
    /* The weights' derivatives have padding, which is scratch. Every state fills their first two columns. */
    const pct_matrix d_scores = pct_columns(both[1].weights, 0, 2);
    const pct_matrix result = random_matrix(t, s.nodes, 2), map = random_matrix(t, 2, 2);
    t->device->ops.products(&t->device->ops, &(pct_product){.c = result, .a = d_scores, .b = map}, 1);
}

static void reading_out(trial *t) {
    const shape s = random_shape(t, 4);
    pct_readout both[2];
    for (pct_readout *r = both; r < both + 2; r++) {
        r->summary = random_matrix(t, s.layout.states, 2 * s.width);
        r->leaves = random_matrix(t, s.rows[PCT_LEAF], s.width);
        r->nodes = random_matrix(t, s.nodes, s.width);
    }
    t->device->ops.read_out(&t->device->ops, s.layout, &both[0]);
    t->device->ops.read_out_backward(&t->device->ops, s.layout, &both[1]);
}

/* The backward operation finds each maximum by its exact value, so it takes the forward one's result. */
static void pooling(trial *t) {
    const shape s = random_shape(t, 4);
    const int own = 1 + pct_below(&t->rng, 20);
    pct_pool p = {.summary = random_matrix(t, s.layout.states, own + 2 * s.width)}, d = {0};
    p.boxes = random_matrix(t, s.layout.states, own);
    p.contexts = random_matrix(t, s.rows[PCT_CONTEXT], s.width);
    d.summary = random_matrix(t, s.layout.states, 2 * s.width);
    d.contexts = random_matrix(t, s.rows[PCT_CONTEXT], s.width);
    t->device->ops.pool(&t->device->ops, s.layout, &p);
    t->device->ops.pool_backward(&t->device->ops, s.layout, &p, &d);
}

static pct_output_gradients random_outputs(trial *t, int leaves, int states) {
    float *logits = random_floats(t, leaves, -1, 1);
    float *values = random_floats(t, states, -1, 1);
    return (pct_output_gradients){logits, values, random_floats(t, leaves, -1, 1)};
}

static void pointing_and_loss(trial *t) {
    enum { TRAJECTORIES = 2, STEPS = 3, SAMPLES = TRAJECTORIES * STEPS, STATES = SAMPLES + TRAJECTORIES };
    const shape s = random_shape(t, STATES);
    const int leaves = s.rows[PCT_LEAF];
    pct_pointer p = {.queries = random_matrix(t, STATES, s.width), .width = 24};
    p.keys = random_matrix(t, leaves, s.width);
    p.squashed = random_floats(t, leaves, 0, 1);
    p.probabilities = random_floats(t, leaves, 0, 1);
    p.log_probabilities = random_floats(t, leaves, 0, 1);
    p.priors = random_floats(t, leaves, -4, 0);
    t->device->ops.point(&t->device->ops, s.layout, &p);
    const pct_matrix d_queries = random_matrix(t, STATES, s.width), d_keys = random_matrix(t, leaves, s.width);
    t->device->ops.point_backward(&t->device->ops, s.layout, &p, random_floats(t, leaves, -1, 1), d_queries, d_keys);

    pct_sample samples[SAMPLES];
    for (int i = 0; i < SAMPLES; i++)
        samples[i] = (pct_sample){.final_boxes = i == 1,
                                  .log_probability = -3,
                                  .reward = (float)i,
                                  .lead = 0.3F,
                                  .return_before = (float)i - 1,
                                  .uniform = 0.15F * (float)i + 0.1F,
                                  .normal = 0.5F};
    pct_loss o = {s.layout,
                  TRAJECTORIES,
                  STEPS,
                  STEPS,
                  copy_of(t, samples, sizeof samples),
                  p.probabilities,
                  p.log_probabilities,
                  .discount = 0.9F,
                  .lambda = 0.5F,
                  .advantage_weight = 0.7F,
                  .entropy_bonus = 0.1F,
                  .per_sample = 1};
    o.values = random_floats(t, STATES, -1, 1);
    o.per_leaf = p.priors;
    o.scout_logits = random_floats(t, leaves, -3, 3);
    o.loss = random_outputs(t, leaves, STATES);
    o.fisher = random_outputs(t, leaves, STATES);
    o.metrics = random_matrix(t, SAMPLES, PCT_METRICS);
    t->device->differentiate(t->device, &o);
    o.of_afterstates = true;
    o.per_leaf = p.probabilities;
    o.loss = random_outputs(t, leaves, STATES);
    o.fisher = random_outputs(t, leaves, STATES);
    o.metrics = random_matrix(t, SAMPLES, PCT_METRICS);
    t->device->differentiate(t->device, &o);
}

static void stepping(trial *t) {
    pct_device *device = t->device;
    const int count = 1 + pct_below(&t->rng, 2000);
    const double never = NAN;
    float *x = random_floats(t, count, -1, 1), *y = random_floats(t, count, -1, 1);
    device->blend(device, y, x, count, 0.99F, 0.5F, NULL);
    device->blend(device, random_floats(t, count, -1, 1), NULL, count, 0, 0, NULL);
    const double *guard = copy_of(t, &never, sizeof never);
    t->buffers[t->count - 1].is_scratch = true;
    device->blend(device, y, x, count, 0, 1, guard);

    pct_spectrum spectrum = {random_matrix(t, 9, 35)};
    spectrum.row_values = random_floats(t, 9, -0.1F, 1);
    spectrum.column_values = random_floats(t, 35, -0.1F, 1);
    device->divide_by_curvature(device, &spectrum, 1, 0.1F);

    double *dots = (double *)random_floats(t, 2 * PCT_DOTS, 0, 1);
    t->buffers[t->count - 1].is_scratch = true;
    device->dots(device, dots, (pct_dot[]){{x, x, count}, {x, x, count}, {y, y, count}, {x, y, count}}, PCT_DOTS);
    pct_step step = {.direction = y, .dots = dots, .count = count, .rate = 0.3F, .kl = 0.01F, .inertia = 0.5F};
    step.clip = (float)pct_below(&t->rng, 2);
    step.weights = random_floats(t, count, -0.01F, 0.01F);
    step.momentum = random_floats(t, count, -0.01F, 0.01F);
    step.metrics = random_floats(t, PCT_METRICS, 0, 1);
    step.report = (pct_report *)random_floats(t, sizeof(pct_report) / sizeof(float), 0, 1);
    device->step(device, &step);
}

/* Eigenvectors are fixed only up to sign, so what is compared is the values, Uᵀ U, and the square of U A Uᵀ's effect.
 */
static void decomposing(trial *t) {
    const pct_ops *ops = &t->device->ops;
    pct_eigenproblem problems[3];
    pct_matrix factors[3], vectors[3];
    for (int i = 0; i < 3; i++) {
        const int n = i ? 1 + pct_below(&t->rng, 40) : 1;
        const pct_matrix samples = random_matrix(t, 1 + pct_below(&t->rng, 50), n);
        factors[i] = (pct_matrix){random_floats(t, n * n, 0, 1), n, n, n};
        ops->products(ops, &(pct_product){.c = factors[i], .a = samples, .b = samples, .transpose_a = true}, 1);
        vectors[i] = (pct_matrix){random_floats(t, n * n, 0, 1), n, n, n};
        t->buffers[t->count - 1].is_scratch = true;
        problems[i] = (pct_eigenproblem){factors[i].data, vectors[i].data, random_floats(t, n, 0, 1), n};
    }
    REQUIRE(t->device->decompose(t->device, problems, 3));
    for (int i = 0; i < 3; i++) {
        const int n = problems[i].size;
        const pct_matrix half = random_matrix(t, n, n);
        t->buffers[t->count - 1].is_scratch = true;
        ops->products(ops, &(pct_product){.c = half, .a = vectors[i], .b = factors[i]}, 1);
        ops->products(ops, &(pct_product){.c = random_matrix(t, n, n), .a = half, .b = vectors[i], .transpose_b = true},
                      1);
        ops->products(
            ops, &(pct_product){.c = random_matrix(t, n, n), .a = vectors[i], .b = vectors[i], .transpose_a = true}, 1);
    }
}

static void run(trial *t, pct_device *device, void (*scenario)(trial *), int seed) {
    *t = (trial){.device = device, .rng = {seed}};
    scenario(t);
    finish(device);
    for (int i = 0; i < t->count; i++)
        device->download(device, t->buffers[i].on_host, t->buffers[i].on_device, t->buffers[i].count);
    finish(device);
}

static void release(trial *t) {
    for (int i = 0; i < t->count; i++) {
        t->device->release(t->device, t->buffers[i].on_device, false);
        t->device->release(t->device, t->buffers[i].on_host, true);
    }
}

static double hadamard(int row, int column, int size) {
    return (__builtin_parity(row & column) ? -1 : 1) / sqrt(size);
}

/* This makes a factor with the given eigenvalues, whose eigenvectors are the rows of a Hadamard matrix. */
static pct_eigenproblem factor_with(trial *t, const double *values, int size) {
    float *factor = reserve(t, size * size);
    for (int i = 0; i < size * size; i++) {
        double sum = 0;
        for (int k = 0; k < size; k++)
            sum += values[k] * hadamard(k, i / size, size) * hadamard(k, i % size, size);
        factor[i] = (float)sum;
    }
    const float *sent = send_last(t);
    return (pct_eigenproblem){sent, random_floats(t, size * size, 0, 1), random_floats(t, size, 0, 1), size};
}

/* The spectrum is like that of a trained layer of the paper's network. Its other factor's largest eigenvalue is 60,000.
 */
static void rounding_hides_no_curvature(void **state) {
    enum { SIZE = 64 };
    const float other = 6e4F, damping = 0.01F;
    for (int i = 0; i < 5 * device_count; i++) {
        trial t = {.device = devices[i / 5], .rng = {i % 5}};
        double values[SIZE];
        for (int k = 0; k < SIZE; k++)
            values[k] = k < SIZE - 1 ? 1e-5 * pow(1.15, k) : 5e3 * (1 + pct_uniform(&t.rng));
        const pct_eigenproblem problem = factor_with(&t, values, SIZE);
        const float *row_values = copy_of(&t, &other, sizeof other);
        const pct_spectrum spectrum = {{random_floats(&t, SIZE, 1, 1), 1, SIZE, SIZE}, row_values, problem.values};
        float *steps = t.buffers[t.count - 1].on_host;
        REQUIRE(t.device->decompose(t.device, &problem, 1));
        t.device->divide_by_curvature(t.device, &spectrum, 1, damping);
        t.device->download(t.device, steps, spectrum.rotated.data, SIZE);
        finish(t.device);
        for (int k = 0; k < SIZE; k++) {
            const double exact = other * values[k] + damping, found = 1 / (double)steps[k];
            assert_true(found > exact / 2);
            assert_true(found < exact + 8 * FLT_EPSILON * other * values[SIZE - 1]); /* It errs by a few roundings. */
        }
        release(&t);
    }
}

typedef struct {
    void (*scenario)(trial *);
    int seeds;
    double tolerance; /* Of each buffer, relative to its largest element. */
} family;

static void conforms(void **state) {
    const family *f = *state;
    for (int seed = 0; seed < f->seeds; seed++) {
        trial expected, found;
        run(&expected, devices[0], f->scenario, seed);
        for (int d = 1; d < device_count; d++) {
            run(&found, devices[d], f->scenario, seed);
            for (int i = 0; i < found.count; i++) {
                const double error =
                    relative_error(found.buffers[i].on_host, expected.buffers[i].on_host, found.buffers[i].count);
                if (!found.buffers[i].is_scratch && !(error <= f->tolerance))
                    fail_msg("%s, seed %d, buffer %d: off by %g", devices[d]->name, seed, i, error);
            }
            release(&found);
        }
        release(&expected);
    }
}

#define FAMILY(scenario, seeds, tolerance)                                                                             \
    {                                                                                                                  \
#scenario, conforms, NULL, NULL, &(family) {                                                                   \
            scenario, seeds, tolerance                                                                                 \
        }                                                                                                              \
    }

int main(int count, char **words) {
    devices[device_count++] = pct_cpu_device(&pct_ops_plain);
    if (count > 1) {
        pct_error error = {0};
        if (!(devices[device_count++] = pct_device_open(words[1], &error))) {
            printf("skipped: %s\n", error.message);
            return SKIPPED;
        }
    } else {
        devices[device_count++] = pct_cpu_device(&pct_ops_wide);
        for (int i = 0; pct_cpu_ops(i) != &pct_ops_plain; i++)
            devices[device_count++] = pct_cpu_device(pct_cpu_ops(i));
    }
    const struct CMUnitTest tests[] = {FAMILY(products, 60, 2e-5),
                                       FAMILY(merging, 12, 0),
                                       FAMILY(attention, 16, 2e-5),
                                       FAMILY(reading_out, 12, 2e-6),
                                       FAMILY(pointing_and_loss, 16, 1e-4),
                                       FAMILY(pooling, 12, 2e-6),
                                       FAMILY(stepping, 8, 1e-5),
                                       FAMILY(decomposing, 6, 1e-4),
                                       cmocka_unit_test(rounding_hides_no_curvature)};
    if (count > 2)
        cmocka_set_test_filter(words[2]);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    for (int i = 0; i < device_count; i++)
        devices[i]->close(devices[i]);
    return failures;
}

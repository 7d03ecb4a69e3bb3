// The loss and the element-wise work of K-FAC. The formulas are those of the CPU, from learner/formulas.h.
// The trust region's scalars stay on the device, so the host never waits to learn them.
#include "learner/cuda/gpu.cuh"

constexpr int dot_threads = 512;

static __global__ void differentiate_samples(pct_loss loss) {
    if (element_index() < loss.trajectories * loss.steps)
        pct_differentiate_sample(&loss, static_cast<int>(element_index()));
}

// One block for each dot product, summed as a fixed tree so that it repeats bit for bit.
static __global__ void sum_dots(double *results, List<pct_dot> list) {
    const pct_dot dot = list.at[blockIdx.x];
    double sum = 0;
    EACH_IN_BLOCK(i, dot.count) {
        sum += static_cast<double>(dot.a[i]) * dot.b[i];
    }
    shared_memory[threadIdx.x] = sum;
    for (unsigned reach = dot_threads / 2; reach > 0; reach /= 2) {
        __syncthreads();
        if (threadIdx.x < reach)
            shared_memory[threadIdx.x] += shared_memory[threadIdx.x + reach];
    }
    if (threadIdx.x == 0)
        results[blockIdx.x] = shared_memory[0];
}

static __global__ void blend_elements(float *y, const float *x, int count, float keep, float take,
                                      const double *guard) {
    if (element_index() < count && (!guard || isfinite(*guard)))
        y[element_index()] = pct_blended(y, x, static_cast<int>(element_index()), keep, take);
}

static __global__ void divide_layers(List<pct_spectrum> list, float damping) {
    const pct_spectrum s = list.at[blockIdx.x];
    EACH_IN_BLOCK(i, s.rotated.rows * s.rotated.columns) {
        const int row = i / s.rotated.columns, column = i % s.rotated.columns;
        pct_row(s.rotated, row)[column] /= pct_curvature(&s, row, column) + damping;
    }
}

static __global__ void step_weights(pct_step step) {
    const float scale = pct_trust_scale(&step) * pct_clipping(&step);
    if (element_index() == 0)
        pct_write_report(&step);
    if (element_index() < step.count && isfinite(scale))
        pct_step_weight(&step, static_cast<int>(element_index()), scale);
}

void add_optimizer(pct_device *table) {
    table->differentiate = [](pct_device *device, const pct_loss *loss) {
        launch_over(gpu_of(device), differentiate_samples, loss->trajectories * loss->steps, *loss);
    };
    table->dots = [](pct_device *device, double *results, const pct_dot *dots, int count) {
        launch(gpu_of(device), sum_dots, count, dot_threads, dot_threads * sizeof(double), results,
               list_of(dots, count));
    };
    table->blend = [](pct_device *device, float *y, const float *x, int count, float keep, float take,
                      const double *guard) {
        launch_over(gpu_of(device), blend_elements, count, y, x, count, keep, take, guard);
    };
    table->divide_by_curvature = [](pct_device *device, const pct_spectrum *spectra, int count, float damping) {
        launch(gpu_of(device), divide_layers, count, 256, 0, list_of(spectra, count), damping);
    };
    table->step = [](pct_device *device, const pct_step *step) {
        launch_over(gpu_of(device), step_weights, step->count, *step);
    };
}

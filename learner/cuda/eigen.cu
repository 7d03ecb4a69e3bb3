// cuSOLVER can decompose all factors in one call. That wants equal sizes, so each matrix is padded to the largest.
// The padding's diagonal lies below all of the matrix's eigenvalues, so its own come first and are simply dropped.
#include "learner/cuda/gpu.cuh"

constexpr int threads = 256;

static __global__ void pad(float *matrices, int size, List<pct_eigenproblem> list) {
    const pct_eigenproblem p = list.at[blockIdx.x];
    float trace = 0; // Rounding can make an eigenvalue of a factor negative, but only by a tiny part of this.
    for (int i = 0; i < p.size; i++)
        trace += p.matrix[i * p.size + i];
    EACH_IN_BLOCK(i, size * size) {
        const int row = i / size, column = i % size;
        const float padding = row == column ? -1 - trace / 16 : 0;
        matrices[blockIdx.x * size * size + i] =
            row < p.size && column < p.size ? p.matrix[row * p.size + column] : padding;
    }
}

// cuSOLVER's columns are our rows. A result that is not finite also counts as a failure.
static __global__ void unpad(List<pct_eigenproblem> list, const float *matrices, const float *values, int size,
                             int *status) {
    const pct_eigenproblem p = list.at[blockIdx.x];
    const int dropped = size - p.size;
    EACH_IN_BLOCK(i, p.size * p.size) {
        const int vector = i / p.size, row = static_cast<int>(blockIdx.x) * size + dropped + vector;
        p.vectors[i] = matrices[row * size + i % p.size];
        if (i % p.size == 0)
            p.values[vector] = values[row];
        if (!isfinite(p.vectors[i] + values[row]))
            status[blockIdx.x] = 1;
    }
}

void release_eigen(Gpu *gpu) {
    void *const on_device[] = {gpu->eigen.matrices, gpu->eigen.values, gpu->eigen.status, gpu->eigen.workspace};
    for (void *memory : on_device)
        gpu->device.release(&gpu->device, static_cast<float *>(memory), false);
    gpu->device.release(&gpu->device, reinterpret_cast<float *>(gpu->eigen.host_status), true);
    free(gpu->eigen.host_workspace);
    gpu->eigen = {};
}

#if PCT_HAS_BATCHED_EIGEN
static bool size_workspace(Gpu *gpu, int size, int count) {
    auto &e = gpu->eigen;
    return CHECKED(gpu, cusolverDnXsyevBatched_bufferSize, gpu->solver, gpu->solver_parameters,
                   CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER, size, CUDA_R_32F, e.matrices, size, CUDA_R_32F,
                   e.values, CUDA_R_32F, &e.workspace_size, &e.host_workspace_size, count);
}

static bool solve(Gpu *gpu, int size, int count) {
    auto &e = gpu->eigen;
    return CHECKED(gpu, cusolverDnXsyevBatched, gpu->solver, gpu->solver_parameters, CUSOLVER_EIG_MODE_VECTOR,
                   CUBLAS_FILL_MODE_LOWER, size, CUDA_R_32F, e.matrices, size, CUDA_R_32F, e.values, CUDA_R_32F,
                   e.workspace, e.workspace_size, e.host_workspace, e.host_workspace_size, e.status, count);
}
#else
static bool size_workspace(Gpu *gpu, int size, int) {
    auto &e = gpu->eigen;
    int floats = 0;
    PCT_TRY(CHECKED(gpu, cusolverDnSsyevd_bufferSize, gpu->solver, CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER,
                    size, e.matrices, size, e.values, &floats));
    e.workspace_size = floats * sizeof(float);
    return true;
}

static bool solve(Gpu *gpu, int size, int count) {
    auto &e = gpu->eigen;
    for (ptrdiff_t i = 0; i < count; i++)
        PCT_TRY(CHECKED(gpu, cusolverDnSsyevd, gpu->solver, CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER, size,
                        e.matrices + i * size * size, size, e.values + i * size, static_cast<float *>(e.workspace),
                        static_cast<int>(e.workspace_size / sizeof(float)), e.status + i));
    return true;
}
#endif

// A learner always brings the same sizes, so this allocates only in its first update.
static bool reserve(Gpu *gpu, int size, int count) {
    auto &e = gpu->eigen;
    if (e.size == size && e.count == count)
        return true;
    release_eigen(gpu);
    const size_t rows = static_cast<size_t>(size) * count;
    PCT_TRY(CHECKED(gpu, cudaMalloc, reinterpret_cast<void **>(&e.matrices), rows * size * sizeof(float)) &&
            CHECKED(gpu, cudaMalloc, reinterpret_cast<void **>(&e.values), rows * sizeof(float)) &&
            CHECKED(gpu, cudaMalloc, reinterpret_cast<void **>(&e.status), count * sizeof(int)) &&
            CHECKED(gpu, cudaMallocHost, reinterpret_cast<void **>(&e.host_status), count * sizeof(int)) &&
            size_workspace(gpu, size, count) && CHECKED(gpu, cudaMalloc, &e.workspace, e.workspace_size + 1));
    e.host_workspace = malloc(e.host_workspace_size + 1);
    PCT_TRY(e.host_workspace);
    e.size = size;
    e.count = count;
    return true;
}

static bool decompose(pct_device *device, const pct_eigenproblem *problems, int count) {
    Gpu *gpu = gpu_of(device);
    auto &e = gpu->eigen;
    int size = 0;
    for (int i = 0; i < count; i++)
        size = PCT_MAX(size, problems[i].size);
    PCT_TRY(count <= most_in_list && reserve(gpu, size, count));
    const List<pct_eigenproblem> list = list_of(problems, count);
    launch(gpu, pad, count, threads, 0, e.matrices, size, list);
    PCT_TRY(solve(gpu, size, count));
    launch(gpu, unpad, count, threads, 0, list, e.matrices, e.values, size, e.status);
    PCT_TRY(CHECKED(gpu, cudaMemcpyAsync, e.host_status, e.status, count * sizeof(int), cudaMemcpyDeviceToHost,
                    gpu->stream) &&
            CHECKED(gpu, cudaStreamSynchronize, gpu->stream));
    for (int i = 0; i < count; i++)
        PCT_TRY(e.host_status[i] == 0);
    return true;
}

void add_eigen(pct_device *device) {
    device->decompose = decompose;
}

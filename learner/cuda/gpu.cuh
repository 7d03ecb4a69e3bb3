// What the plug-in's files share. All work goes to one stream, in order, and only `finish` and `decompose` wait.
#pragma once

#include <cublas_v2.h>
#include <cuda_runtime.h>
#include <cusolverDn.h>

extern "C" {
#include "learner/device.h"
}

// The batched calls came with CUDA 12.4 and 12.6.2. The tests build without them too.
#ifndef PCT_WITHOUT_BATCHED_CALLS
#define PCT_HAS_GROUPED_PRODUCTS (CUBLAS_VERSION >= 120400)
#define PCT_HAS_BATCHED_EIGEN (CUSOLVER_VERSION >= 11701)
#endif

constexpr int most_in_list = 72; // Two factors for each layer of the deepest network; a list fits a kernel's arguments.

struct Gpu {
    pct_device device; // First, so that a device leads back to its Gpu.
    cudaStream_t stream;
    cublasHandle_t blas;
    cusolverDnHandle_t solver;
    cusolverDnParams_t solver_parameters;
    void *blas_workspace;
    const float **operands; // For grouped products: all the a's, b's and c's.
    struct {
        int size, count; // What the rest is allocated for.
        float *matrices, *values;
        int *status, *host_status;
        void *workspace, *host_workspace;
        size_t workspace_size, host_workspace_size;
    } eigen;
    char failure[256]; // The first; after it nothing more is queued.
};

inline Gpu *gpu_of(pct_device *device) {
    return reinterpret_cast<Gpu *>(device);
}

inline Gpu *gpu_of(const pct_ops *ops) {
    return static_cast<Gpu *>(ops->context);
}

// Each returns whether the call succeeded, and otherwise records what it was.
bool succeeded(Gpu *gpu, cudaError_t status, const char *call);
bool succeeded(Gpu *gpu, cublasStatus_t status, const char *call);
bool succeeded(Gpu *gpu, cusolverStatus_t status, const char *call);

// Makes the call unless an earlier one has failed.
#define CHECKED(gpu, function, ...) (!*(gpu)->failure && succeeded(gpu, function(__VA_ARGS__), #function))

template <typename... Parameters, typename... Arguments>
void launch(Gpu *gpu, void (*kernel)(Parameters...), int blocks, int threads, size_t shared_bytes,
            Arguments... arguments) {
    cudaLaunchConfig_t config = {};
    config.gridDim = dim3(blocks);
    config.blockDim = dim3(threads);
    config.dynamicSmemBytes = shared_bytes;
    config.stream = gpu->stream;
    if (blocks > 0)
        (void)CHECKED(gpu, cudaLaunchKernelEx, &config, kernel, arguments...);
}

// Launches one thread for each of `count` elements.
template <typename... Parameters, typename... Arguments>
void launch_over(Gpu *gpu, void (*kernel)(Parameters...), long count, Arguments... arguments) {
    constexpr int threads = 256;
    launch(gpu, kernel, static_cast<int>((count + threads - 1) / threads), threads, 0, arguments...);
}

__device__ inline long element_index() {
    return static_cast<long>(blockIdx.x) * blockDim.x + threadIdx.x;
}

// Deals the numbers under `count` out to a block's threads.
#define EACH_IN_BLOCK(i, count)                                                                                        \
    for (int i = static_cast<int>(threadIdx.x); i < (count); i += static_cast<int>(blockDim.x))

extern __shared__ double shared_memory[];

// A list that reaches a kernel inside its arguments, so that it needs no upload.
template <typename T> struct List { T at[most_in_list]; };

template <typename T> List<T> list_of(const T *items, int count) {
    List<T> list = {};
    for (int i = 0; i < count && i < most_in_list; i++)
        list.at[i] = items[i];
    return list;
}

// Each file fills in its part of the table.
void add_products(pct_ops *ops);
void add_attention(pct_ops *ops);
void add_ragged(pct_ops *ops);
void add_optimizer(pct_device *device);
void add_eigen(pct_device *device);
void release_eigen(Gpu *gpu);

// Stands in for CUDA's C++ header, so that a host compiler builds the plug-in's sources. The C interface is the real
// one.
#pragma once

#include <cuda_runtime_api.h>

#include <cmath>
#include <cstring>
#include <functional>
#include <math.h>

#undef __global__
#undef __device__
#undef __shared__
#define __global__
#define __device__
#define __shared__

extern uint3 threadIdx, blockIdx;
extern dim3 blockDim;
void __syncthreads();

cudaError_t emulate_launch(const cudaLaunchConfig_t &config, size_t argument_bytes, std::function<void()> thread);

template <typename... Parameters, typename... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t *config, void (*kernel)(Parameters...),
                               Arguments... arguments) {
    return emulate_launch(*config, (sizeof(Parameters) + ...), [=] { kernel(arguments...); });
}

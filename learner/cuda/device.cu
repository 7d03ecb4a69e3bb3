// Opening and closing the GPU, its memory, and its errors.
#include "learner/cuda/gpu.cuh"

#include <cstdio>

static bool record(Gpu *gpu, bool ok, const char *call, const char *cause, int status) {
    if (!ok && !*gpu->failure)
        snprintf(gpu->failure, sizeof gpu->failure, "%s failed: %s (status %d)", call, cause, status);
    return ok;
}

bool succeeded(Gpu *gpu, cudaError_t status, const char *call) {
    return record(gpu, status == cudaSuccess, call, cudaGetErrorString(status), status);
}

bool succeeded(Gpu *gpu, cublasStatus_t status, const char *call) {
    return record(gpu, status == CUBLAS_STATUS_SUCCESS, call, cublasGetStatusString(status), status);
}

bool succeeded(Gpu *gpu, cusolverStatus_t status, const char *call) {
    return record(gpu, status == CUSOLVER_STATUS_SUCCESS, call, "cuSOLVER reports an error", status);
}

static __global__ void fill(float *memory, long count, float value) {
    if (element_index() < count)
        memory[element_index()] = value;
}

static float *allocate(pct_device *device, size_t count, float value, bool staging) {
    Gpu *gpu = gpu_of(device);
    void *memory = nullptr;
    const size_t size = (count ? count : 1) * sizeof(float);
    if (!(staging ? CHECKED(gpu, cudaMallocHost, &memory, size) : CHECKED(gpu, cudaMalloc, &memory, size)))
        return nullptr;
    float *floats = static_cast<float *>(memory);
    for (size_t i = 0; staging && i < count; i++)
        floats[i] = value;
    if (!staging)
        launch_over(gpu, fill, static_cast<long>(count), floats, static_cast<long>(count), value);
    return floats;
}

static void release(pct_device *device, float *memory, bool staging) {
    if (memory)
        succeeded(gpu_of(device), staging ? cudaFreeHost(memory) : cudaFree(memory), "freeing memory");
}

static void upload(pct_device *device, float *to, const float *from, size_t count) {
    Gpu *gpu = gpu_of(device);
    (void)CHECKED(gpu, cudaMemcpyAsync, to, from, count * sizeof(float), cudaMemcpyHostToDevice, gpu->stream);
}

static void download(pct_device *device, float *to, const float *from, size_t count) {
    Gpu *gpu = gpu_of(device);
    (void)CHECKED(gpu, cudaMemcpyAsync, to, from, count * sizeof(float), cudaMemcpyDeviceToHost, gpu->stream);
}

static bool fail(pct_error *error, const char *start, const char *cause) {
    error->cause = PCT_CAUSE_SYSTEM;
    snprintf(error->message, sizeof error->message, "%s%s", start, cause);
    return false;
}

static bool finish(pct_device *device, pct_error *error) {
    Gpu *gpu = gpu_of(device);
    return CHECKED(gpu, cudaStreamSynchronize, gpu->stream) || fail(error, "on the GPU, ", gpu->failure);
}

// By now every result has been fetched or given up, so a failure here is recorded and changes nothing.
static void close_gpu(pct_device *device) {
    Gpu *gpu = gpu_of(device);
    release_eigen(gpu);
    if (gpu->solver_parameters)
        succeeded(gpu, cusolverDnDestroyParams(gpu->solver_parameters), "cusolverDnDestroyParams");
    if (gpu->solver)
        succeeded(gpu, cusolverDnDestroy(gpu->solver), "cusolverDnDestroy");
    if (gpu->blas)
        succeeded(gpu, cublasDestroy(gpu->blas), "cublasDestroy");
    release(device, static_cast<float *>(gpu->blas_workspace), false);
    release(device, reinterpret_cast<float *>(gpu->operands), false);
    if (gpu->stream)
        succeeded(gpu, cudaStreamDestroy(gpu->stream), "cudaStreamDestroy");
    free(gpu);
}

// The runtime applies CUDA_VISIBLE_DEVICES, so device 0 is the first one that this rank may use.
static bool find_gpu(cudaDeviceProp *properties, pct_error *error) {
    int count = 0; // Without a driver it is left unwritten.
    cudaError_t status = cudaGetDeviceCount(&count);
    if (status == cudaSuccess && count > 0)
        status = cudaGetDeviceProperties(properties, 0);
    if (status == cudaErrorInsufficientDriver)
        return fail(error, "no GPU: ", "the NVIDIA driver is missing, or older than the CUDA toolkit");
    if (status != cudaSuccess || count == 0)
        return fail(error, "no GPU: ", cudaGetErrorString(status == cudaSuccess ? cudaErrorNoDevice : status));
    return 10 * properties->major + properties->minor >= 75 ||
           fail(error, "this GPU is older than compute capability 7.5: ", properties->name);
}

// A workspace of our own keeps cuBLAS from allocating, and with one stream makes its results repeat bit for bit.
static bool start_libraries(Gpu *gpu) {
    constexpr size_t workspace_size = 32 << 20;
    return CHECKED(gpu, cudaSetDevice, 0) &&
           CHECKED(gpu, cudaStreamCreateWithFlags, &gpu->stream, cudaStreamNonBlocking) &&
           CHECKED(gpu, cudaMalloc, &gpu->blas_workspace, workspace_size) &&
           CHECKED(gpu, cudaMalloc, reinterpret_cast<void **>(&gpu->operands), 3 * most_in_list * sizeof(float *)) &&
           CHECKED(gpu, cublasCreate, &gpu->blas) && CHECKED(gpu, cublasSetStream, gpu->blas, gpu->stream) &&
           CHECKED(gpu, cublasSetWorkspace, gpu->blas, gpu->blas_workspace, workspace_size) &&
           CHECKED(gpu, cublasSetPointerMode, gpu->blas, CUBLAS_POINTER_MODE_HOST) &&
           CHECKED(gpu, cusolverDnCreate, &gpu->solver) &&
           CHECKED(gpu, cusolverDnSetStream, gpu->solver, gpu->stream) &&
           CHECKED(gpu, cusolverDnCreateParams, &gpu->solver_parameters);
}

extern "C" __attribute__((visibility("default"))) pct_device *pct_cuda_open(const char *interface, pct_error *error) {
    cudaDeviceProp properties;
    if (strcmp(interface, PCT_DEVICE_INTERFACE) != 0 && !fail(error, "the CUDA plug-in is for ", PCT_DEVICE_INTERFACE))
        return nullptr;
    Gpu *gpu = find_gpu(&properties, error) ? static_cast<Gpu *>(calloc(1, sizeof(Gpu))) : nullptr;
    if (!gpu)
        return nullptr;
    pct_device *device = &gpu->device;
    snprintf(device->name, sizeof device->name, "GPU (%.100s)", properties.name);
    device->ops.name = "cuda";
    device->ops.context = gpu;
    device->allocate = allocate;
    device->release = release;
    device->upload = upload;
    device->download = download;
    device->finish = finish;
    device->close = close_gpu;
    add_products(&device->ops);
    add_attention(&device->ops);
    add_ragged(&device->ops);
    add_optimizer(device);
    add_eigen(device);
    if (start_libraries(gpu))
        return device;
    fail(error, "the GPU did not start: ", gpu->failure);
    close_gpu(device);
    return nullptr;
}

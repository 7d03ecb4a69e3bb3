// Devices, memory and the stream.
#include "emulation.hpp"

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>

#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>
#include <vector>

emulation_counts pct_emulation_counts;

using Allocations = std::map<const char *, size_t>;
static Allocations on_device, pinned;
static std::vector<std::function<void()>> queue;
static char stream_object;
constexpr size_t margin = 4096; // Around each allocation, for AddressSanitizer to guard.

void misuse(const char *what) {
    fprintf(stderr, "emulated GPU: %s\n", what);
    abort();
}

bool is_sabotaged(const char *name) {
    static long calls;
    const char *wanted = getenv("PCT_EMULATE_FAILURE");
    const size_t length = strlen(name);
    return wanted && strncmp(wanted, name, length) == 0 && wanted[length] == ':' &&
           ++calls == atol(wanted + length + 1);
}

static bool holds(const Allocations &allocations, const void *start, size_t size) {
    const char *first = static_cast<const char *>(start);
    auto found = allocations.upper_bound(first);
    return found != allocations.begin() && (--found, first + size <= found->first + found->second);
}

bool is_device_memory(const void *start, size_t size) {
    return holds(on_device, start, size);
}

bool is_the_stream(cudaStream_t stream) {
    return static_cast<void *>(stream) == &stream_object;
}

void enqueue(std::function<void()> work) {
    queue.push_back(std::move(work));
}

static void protect(int access) {
    for (const auto &[start, size] : on_device)
        mprotect(const_cast<char *>(start) - margin, size + 2 * margin, access);
}

static void drain() {
    protect(PROT_READ | PROT_WRITE);
    for (const auto &work : queue)
        work();
    queue.clear();
    protect(PROT_NONE);
}

cudaError_t cudaGetDeviceCount(int *count) {
    const char *visible = getenv("CUDA_VISIBLE_DEVICES");
    *count = !visible || *visible == '0';
    return *count ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device) {
    *properties = {};
    strcpy(properties->name, "emulated");
    properties->major = 7;
    properties->minor = 5;
    return cudaSetDevice(device);
}

cudaError_t cudaSetDevice(int device) {
    return device == 0 ? cudaSuccess : cudaErrorInvalidDevice;
}

const char *cudaGetErrorString(cudaError_t status) {
    return status == cudaErrorNoDevice ? "no CUDA-capable device is detected" : "emulated error";
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned) {
    *stream = reinterpret_cast<cudaStream_t>(&stream_object);
    return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    if (!is_the_stream(stream) || is_sabotaged("cudaStreamSynchronize"))
        return cudaErrorLaunchFailure;
    pct_emulation_counts.waits++;
    drain();
    return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    return cudaStreamSynchronize(stream);
}

cudaError_t cudaMalloc(void **memory, size_t size) {
    const size_t whole = size + 2 * margin;
    void *mapping = is_sabotaged("cudaMalloc")
                        ? MAP_FAILED
                        : mmap(nullptr, whole, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED)
        return cudaErrorMemoryAllocation;
    char *start = static_cast<char *>(mapping) + margin;
    memset(start, 0xFF, size); // Not a number, until something is written.
    ASAN_POISON_MEMORY_REGION(mapping, margin);
    ASAN_POISON_MEMORY_REGION(start + size, margin);
    mprotect(mapping, whole, PROT_NONE);
    on_device[start] = size;
    *memory = start;
    pct_emulation_counts.allocations++;
    return cudaSuccess;
}

cudaError_t cudaMallocHost(void **memory, size_t size) {
    if (!(*memory = malloc(size)))
        return cudaErrorMemoryAllocation;
    pinned[static_cast<char *>(*memory)] = size;
    pct_emulation_counts.allocations++;
    return cudaSuccess;
}

// Freeing waits for the device, as the real calls do.
cudaError_t cudaFree(void *memory) {
    const auto found = on_device.find(static_cast<char *>(memory));
    if (found == on_device.end())
        return cudaErrorInvalidValue;
    drain();
    char *mapping = static_cast<char *>(memory) - margin;
    ASAN_UNPOISON_MEMORY_REGION(mapping, found->second + 2 * margin);
    munmap(mapping, found->second + 2 * margin);
    on_device.erase(found);
    return cudaSuccess;
}

cudaError_t cudaFreeHost(void *memory) {
    drain();
    if (!pinned.erase(static_cast<char *>(memory)))
        return cudaErrorInvalidValue;
    free(memory);
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t size, cudaMemcpyKind kind, cudaStream_t stream) {
    const bool up = kind == cudaMemcpyHostToDevice;
    if (!is_the_stream(stream) || (!up && kind != cudaMemcpyDeviceToHost) || !is_device_memory(up ? to : from, size))
        return cudaErrorInvalidValue;
    if (!holds(pinned, up ? from : to, size))
        misuse("a copy to or from memory that is not pinned would wait for the device");
    (up ? pct_emulation_counts.uploads : pct_emulation_counts.downloads)++;
    (up ? pct_emulation_counts.uploaded_bytes : pct_emulation_counts.downloaded_bytes) += static_cast<long>(size);
    if (!up)
        memset(to, 0xFF, size); // A host that reads it too early gets no number.
    enqueue([=] { memcpy(to, from, size); });
    return cudaSuccess;
}

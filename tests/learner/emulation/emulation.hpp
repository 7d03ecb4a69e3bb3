// An emulated GPU with one stream. Work is queued, and runs only when the host waits for it. Device memory is
// unreadable at all other times, so a host that touches it crashes.
#pragma once

#include "counts.h"

#include <cuda_runtime.h>

extern "C" __attribute__((visibility("default"))) emulation_counts pct_emulation_counts;

void enqueue(std::function<void()> work);
bool is_the_stream(cudaStream_t stream);

// Whether the bytes lie within one allocation.
bool is_device_memory(const void *start, size_t size);

// Whether this call should fail: PCT_EMULATE_FAILURE=name:n fails the nth call of that name.
bool is_sabotaged(const char *name);

[[noreturn]] void misuse(const char *what);

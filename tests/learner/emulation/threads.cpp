// Blocks, threads, shared memory and barriers. A thread runs alone until it ends or reaches a barrier, and blocks take
// turns at running their threads forwards and backwards. So a missing barrier shows as a wrong result.
#include "emulation.hpp"

#include <sanitizer/asan_interface.h>

#include <vector>

constexpr size_t most_threads = 1024, most_shared_bytes = 48 << 10, most_argument_bytes = 4096, stack_size = 64 << 10;

uint3 threadIdx, blockIdx;
dim3 blockDim;
double shared_memory[most_shared_bytes / sizeof(double)];

// Saves the callee-saved registers and the stack pointer in *from, and resumes `to`. swapcontext would make a system
// call each time, and an update switches millions of times.
extern "C" void switch_stack(void **from, void *to);
asm(".pushsection .text\n"
    "switch_stack:\n"
    "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
    "mov %rsp, (%rdi); mov %rsi, %rsp\n"
    "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp; ret\n"
    ".popsection");

struct Fiber {
    alignas(16) void *stack[stack_size / sizeof(void *)];
    void *position;
    bool ended;
};

static Fiber fibers[most_threads], *running;
static void *scheduler;
static const std::function<void()> *body;

void __syncthreads() {
    if (!running)
        misuse("some threads of a block reach a barrier that others do not");
    switch_stack(&running->position, scheduler);
}

__attribute__((no_sanitize("address"))) static void run_fiber() {
    (*body)();
    running->ended = true;
    switch_stack(&running->position, scheduler);
}

static void start(Fiber &fiber) {
    void **end = fiber.stack + stack_size / sizeof(void *);
    end[-2] = reinterpret_cast<void *>(run_fiber); // Where switch_stack returns to, above six registers.
    fiber.position = end - 8;
    fiber.ended = false;
}

static void run_block(unsigned count, bool backwards) {
    bool ended = false;
    for (bool first_round = true; !ended; first_round = false)
        for (unsigned i = 0; i < count; i++) {
            threadIdx = {backwards ? count - 1 - i : i, 0, 0};
            if (first_round && ended) { // The first thread met no barrier, so the others need no stacks.
                (*body)();
                continue;
            }
            if (first_round)
                start(fibers[i]);
            running = &fibers[i];
            switch_stack(&scheduler, running->position);
            running = nullptr;
            if (i > 0 && fibers[i].ended != ended)
                misuse("some threads of a block reach a barrier that others do not");
            ended = fibers[i].ended;
        }
}

cudaError_t emulate_launch(const cudaLaunchConfig_t &config, size_t argument_bytes, std::function<void()> thread) {
    const dim3 grid = config.gridDim, block = config.blockDim;
    const size_t shared = config.dynamicSmemBytes;
    if (grid.y * grid.z * block.y * block.z != 1)
        misuse("only one dimension is emulated");
    if (grid.x < 1 || grid.x > INT32_MAX || block.x < 1 || block.x > most_threads || shared > most_shared_bytes ||
        argument_bytes > most_argument_bytes || !is_the_stream(config.stream) || is_sabotaged("launch"))
        return cudaErrorInvalidConfiguration;
    pct_emulation_counts.kernels++;
    enqueue([=] {
        body = &thread;
        blockDim = block;
        ASAN_POISON_MEMORY_REGION(reinterpret_cast<char *>(shared_memory) + shared, most_shared_bytes - shared);
        for (unsigned index = 0; index < grid.x; index++) {
            blockIdx = {index, 0, 0};
            memset(shared_memory, 0xFF, shared);
            run_block(block.x, index % 2);
        }
        ASAN_UNPOISON_MEMORY_REGION(shared_memory, most_shared_bytes);
    });
    return cudaSuccess;
}

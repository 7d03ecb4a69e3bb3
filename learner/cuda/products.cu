// Matrix products on cuBLAS. It is column-major, so it sees each of our matrices transposed and computes cᵀ = bᵀ · aᵀ.
#include "learner/cuda/gpu.cuh"

static cublasOperation_t operation(bool transposed) {
    return transposed ? CUBLAS_OP_T : CUBLAS_OP_N;
}

static int depth_of(const pct_product &p) {
    return p.transpose_a ? p.a.rows : p.a.columns;
}

// The residual and the activation, in one pass.
static __global__ void finish_product(pct_product p, bool has_sums) {
    const int row = static_cast<int>(element_index() / p.c.columns),
              column = static_cast<int>(element_index() % p.c.columns);
    if (row < p.c.rows) {
        float *c = pct_row(p.c, row) + column;
        *c = pct_finished(&p, has_sums ? *c : 0, row, column);
    }
}

static void multiply(Gpu *gpu, pct_product p) {
    if (p.c.rows == 0 || p.c.columns == 0)
        return;
    const bool has_sums = depth_of(p) > 0, accumulates = has_sums && p.addend.data == p.c.data;
    const float one = 1, beta = accumulates ? 1 : 0;
    if (has_sums)
        (void)CHECKED(gpu, cublasSgemm, gpu->blas, operation(p.transpose_b), operation(p.transpose_a), p.c.columns,
                      p.c.rows, depth_of(p), &one, p.b.data, p.b.stride, p.a.data, p.a.stride, &beta, p.c.data,
                      p.c.stride);
    if (accumulates)
        p.addend.data = nullptr;
    if (!has_sums || p.addend.data || p.finish != PCT_FINISH_NONE)
        launch_over(gpu, finish_product, static_cast<long>(p.c.rows) * p.c.columns, p, has_sums);
}

#if PCT_HAS_GROUPED_PRODUCTS
// A longer list is K-FAC's, of one small product for each layer. The short ones hold sums over thousands of rows,
// which cuBLAS splits across the GPU only when it gets them one by one.
constexpr int least_to_group = 5;

struct Operands {
    const float *first, *second, *result;
};

// cuBLAS wants a group's pointers in device memory.
static __global__ void store_operands(const float **to, List<Operands> list, int count) {
    EACH_IN_BLOCK(i, count) {
        to[i] = list.at[i].first;
        to[most_in_list + i] = list.at[i].second;
        to[2 * most_in_list + i] = list.at[i].result;
    }
}

static void multiply_group(Gpu *gpu, const pct_product *products, int count) {
    List<Operands> operands = {};
    List<cublasOperation_t> first_operation, second_operation;
    List<int> m, n, k, first_stride, second_stride, result_stride, sizes;
    List<float> alpha, beta;
    for (int i = 0; i < count; i++) {
        const pct_product &p = products[i];
        operands.at[i] = {p.b.data, p.a.data, p.c.data};
        first_operation.at[i] = operation(p.transpose_b);
        second_operation.at[i] = operation(p.transpose_a);
        m.at[i] = p.c.columns;
        n.at[i] = p.c.rows;
        k.at[i] = depth_of(p);
        first_stride.at[i] = p.b.stride;
        second_stride.at[i] = p.a.stride;
        result_stride.at[i] = p.c.stride;
        sizes.at[i] = 1;
        alpha.at[i] = 1;
        beta.at[i] = 0;
    }
    launch(gpu, store_operands, 1, 32, 0, gpu->operands, operands, count);
    (void)CHECKED(gpu, cublasSgemmGroupedBatched, gpu->blas, first_operation.at, second_operation.at, m.at, n.at, k.at,
                  alpha.at, gpu->operands, first_stride.at, gpu->operands + most_in_list, second_stride.at, beta.at,
                  const_cast<float **>(gpu->operands + 2 * most_in_list), result_stride.at, count, sizes.at);
}

// A batched call cannot see how its operands are aligned, so its manual says what it assumes from the depth.
static bool may_group(const pct_product &p) {
    const uintptr_t alignment = depth_of(p) % 4 == 0 ? 16 : 4;
    const uintptr_t addresses = reinterpret_cast<uintptr_t>(p.a.data) | reinterpret_cast<uintptr_t>(p.b.data) |
                                reinterpret_cast<uintptr_t>(p.c.data);
    return addresses % alignment == 0 && !p.addend.data && p.finish == PCT_FINISH_NONE && p.c.rows > 0 &&
           p.c.columns > 0 && depth_of(p) > 0;
}

static void products(const pct_ops *ops, const pct_product *list, int count) {
    List<pct_product> group;
    int grouped = 0;
    for (const pct_product *p = list; p < list + count; p++)
        if (count >= least_to_group && grouped < most_in_list && may_group(*p))
            group.at[grouped++] = *p;
        else
            multiply(gpu_of(ops), *p);
    if (grouped > 0)
        multiply_group(gpu_of(ops), group.at, grouped);
}
#else
static void products(const pct_ops *ops, const pct_product *list, int count) {
    for (int i = 0; i < count; i++)
        multiply(gpu_of(ops), list[i]);
}
#endif

void add_products(pct_ops *ops) {
    ops->products = products;
}

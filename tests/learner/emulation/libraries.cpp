// The calls of cuBLAS and cuSOLVER that the plug-in makes, by their documented rules, on the host's BLAS and LAPACK.
#include "emulation.hpp"

#include <cblas.h>
#include <cublas_v2.h>
#include <cusolverDn.h>

#include <algorithm>
#include <vector>

extern "C" void ssyev_(const char *job, const char *triangle, const int *n, float *a, const int *lda, float *w,
                       float *work, const int *work_size, int *info, size_t job_length, size_t triangle_length);

struct cublasContext {
    cudaStream_t stream;
    cublasPointerMode_t pointer_mode;
    bool has_workspace;
};

struct cusolverDnContext {
    cudaStream_t stream;
};

struct cusolverDnParams {};

cublasStatus_t cublasCreate(cublasHandle_t *handle) {
    *handle = new cublasContext{};
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
    delete handle;
    return CUBLAS_STATUS_SUCCESS;
}

const char *cublasGetStatusString(cublasStatus_t status) {
    return status == CUBLAS_STATUS_INVALID_VALUE ? "an unsupported value or parameter" : "emulated error";
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    handle->has_workspace = false; // Setting the stream goes back to the default workspace.
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetWorkspace(cublasHandle_t handle, void *workspace, size_t size) {
    handle->has_workspace = is_device_memory(workspace, size) && reinterpret_cast<uintptr_t>(workspace) % 256 == 0;
    return handle->has_workspace ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_INVALID_VALUE;
}

cublasStatus_t cublasSetPointerMode(cublasHandle_t handle, cublasPointerMode_t mode) {
    handle->pointer_mode = mode;
    return CUBLAS_STATUS_SUCCESS;
}

// Column-major: c is m by n.
struct Gemm {
    cublasOperation_t op_a, op_b;
    int m, n, k, lda, ldb, ldc;
    float alpha, beta;

    bool is_valid() const {
        return std::min({m, n, k}) >= 0 && lda >= std::max(1, op_a == CUBLAS_OP_N ? m : k) &&
               ldb >= std::max(1, op_b == CUBLAS_OP_N ? k : n) && ldc >= std::max(1, m);
    }

    static void check(const float *matrix, cublasOperation_t op, int rows, int columns, int stride) {
        if (op != CUBLAS_OP_N)
            std::swap(rows, columns);
        if (!is_device_memory(matrix, (static_cast<size_t>(columns - 1) * stride + rows) * sizeof(float)))
            misuse("a matrix of a product is not all in device memory");
    }

    void run(const float *a, const float *b, float *c) const {
        check(a, op_a, m, k, lda);
        check(b, op_b, k, n, ldb);
        check(c, CUBLAS_OP_N, m, n, ldc);
        cblas_sgemm(CblasColMajor, op_a == CUBLAS_OP_N ? CblasNoTrans : CblasTrans,
                    op_b == CUBLAS_OP_N ? CblasNoTrans : CblasTrans, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
    }
};

static void begin_call(cublasHandle_t handle, const float *alpha) {
    if (!is_the_stream(handle->stream) || !handle->has_workspace)
        misuse("cuBLAS would run on another stream, or allocate its own workspace");
    if (handle->pointer_mode != CUBLAS_POINTER_MODE_HOST || is_device_memory(alpha, sizeof *alpha))
        misuse("only scalars on the host are emulated");
    pct_emulation_counts.library_calls++;
}

cublasStatus_t cublasSgemm(cublasHandle_t handle, cublasOperation_t op_a, cublasOperation_t op_b, int m, int n, int k,
                           const float *alpha, const float *a, int lda, const float *b, int ldb, const float *beta,
                           float *c, int ldc) {
    begin_call(handle, alpha);
    const Gemm gemm = {op_a, op_b, m, n, k, lda, ldb, ldc, *alpha, *beta};
    if (!gemm.is_valid())
        return CUBLAS_STATUS_INVALID_VALUE;
    if (is_sabotaged("cublasSgemm"))
        return CUBLAS_STATUS_EXECUTION_FAILED;
    enqueue([=] { gemm.run(a, b, c); });
    return CUBLAS_STATUS_SUCCESS;
}

// The sizes are on the host and are read now. The lists of matrices are on the device, and are read when the work runs.
cublasStatus_t cublasSgemmGroupedBatched(cublasHandle_t handle, const cublasOperation_t op_a[],
                                         const cublasOperation_t op_b[], const int m[], const int n[], const int k[],
                                         const float alpha[], const float *const a[], const int lda[],
                                         const float *const b[], const int ldb[], const float beta[], float *const c[],
                                         const int ldc[], int groups, const int sizes[]) {
    begin_call(handle, alpha);
    std::vector<Gemm> gemms;
    for (int g = 0; g < groups; g++)
        gemms.insert(gemms.end(), sizes[g],
                     Gemm{op_a[g], op_b[g], m[g], n[g], k[g], lda[g], ldb[g], ldc[g], alpha[g], beta[g]});
    const size_t list_size = gemms.size() * sizeof(float *);
    if (!is_device_memory(a, list_size) || !is_device_memory(b, list_size) || !is_device_memory(c, list_size))
        misuse("a grouped product's lists of matrices are not in device memory");
    if (!std::all_of(gemms.begin(), gemms.end(), std::mem_fn(&Gemm::is_valid)))
        return CUBLAS_STATUS_INVALID_VALUE;
    enqueue([=] {
        for (size_t i = 0; i < gemms.size(); i++) {
            for (const float *matrix : {a[i], b[i], static_cast<const float *>(c[i])})
                if (gemms[i].k % 4 == 0 && reinterpret_cast<uintptr_t>(matrix) % 16 != 0)
                    misuse("a matrix of a grouped product is misaligned");
            gemms[i].run(a[i], b[i], c[i]);
        }
    });
    return CUBLAS_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnCreate(cusolverDnHandle_t *handle) {
    *handle = new cusolverDnContext{};
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDestroy(cusolverDnHandle_t handle) {
    delete handle;
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnSetStream(cusolverDnHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnCreateParams(cusolverDnParams_t *parameters) {
    *parameters = new cusolverDnParams;
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDestroyParams(cusolverDnParams_t parameters) {
    delete parameters;
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnSsyevd_bufferSize(cusolverDnHandle_t, cusolverEigMode_t, cublasFillMode_t, int n,
                                             const float *, int lda, const float *, int *floats) {
    *floats = 64 * n;
    return n > 0 && lda >= n ? CUSOLVER_STATUS_SUCCESS : CUSOLVER_STATUS_INVALID_VALUE;
}

static cusolverStatus_t decompose(cusolverDnHandle_t handle, cusolverEigMode_t job, cublasFillMode_t triangle, int n,
                                  float *a, int lda, float *w, float *workspace, int floats, int *info, size_t count) {
    if (n <= 0 || lda < n || floats < 64 * n)
        return CUSOLVER_STATUS_INVALID_VALUE;
    if (!is_the_stream(handle->stream) || !is_device_memory(a, count * n * lda * sizeof(float)) ||
        !is_device_memory(w, count * n * sizeof(float)) || !is_device_memory(workspace, floats * sizeof(float)) ||
        !is_device_memory(info, count * sizeof(int)))
        misuse("an eigenproblem is on another stream, or not all in device memory");
    pct_emulation_counts.library_calls++;
    const bool diverges = is_sabotaged("devInfo");
    enqueue([=] {
        for (size_t i = 0; i < count; i++)
            ssyev_(job == CUSOLVER_EIG_MODE_VECTOR ? "V" : "N", triangle == CUBLAS_FILL_MODE_LOWER ? "L" : "U", &n,
                   a + i * n * lda, &lda, w + i * n, workspace, &floats, &info[i], 1, 1);
        info[count - 1] += diverges;
    });
    return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnSsyevd(cusolverDnHandle_t handle, cusolverEigMode_t job, cublasFillMode_t triangle, int n,
                                  float *a, int lda, float *w, float *workspace, int floats, int *info) {
    return decompose(handle, job, triangle, n, a, lda, w, workspace, floats, info, 1);
}

cusolverStatus_t cusolverDnXsyevBatched_bufferSize(cusolverDnHandle_t, cusolverDnParams_t, cusolverEigMode_t,
                                                   cublasFillMode_t, int64_t n, cudaDataType a_type, const void *,
                                                   int64_t lda, cudaDataType w_type, const void *,
                                                   cudaDataType compute_type, size_t *on_device, size_t *on_host,
                                                   int64_t count) {
    *on_device = 64 * n * sizeof(float);
    *on_host = 16 * count;
    const bool valid =
        n > 0 && lda >= n && count > 0 && a_type == CUDA_R_32F && w_type == CUDA_R_32F && compute_type == CUDA_R_32F;
    return valid ? CUSOLVER_STATUS_SUCCESS : CUSOLVER_STATUS_INVALID_VALUE;
}

cusolverStatus_t cusolverDnXsyevBatched(cusolverDnHandle_t handle, cusolverDnParams_t parameters, cusolverEigMode_t job,
                                        cublasFillMode_t triangle, int64_t n, cudaDataType a_type, void *a, int64_t lda,
                                        cudaDataType w_type, void *w, cudaDataType compute_type, void *workspace,
                                        size_t workspace_size, void *host_workspace, size_t host_size, int *info,
                                        int64_t count) {
    size_t needed, needed_on_host;
    if (cusolverDnXsyevBatched_bufferSize(handle, parameters, job, triangle, n, a_type, a, lda, w_type, w, compute_type,
                                          &needed, &needed_on_host, count) != CUSOLVER_STATUS_SUCCESS ||
        workspace_size < needed || host_size < needed_on_host)
        return CUSOLVER_STATUS_INVALID_VALUE;
    memset(host_workspace, 0, host_size);
    return decompose(handle, job, triangle, static_cast<int>(n), static_cast<float *>(a), static_cast<int>(lda),
                     static_cast<float *>(w), static_cast<float *>(workspace),
                     static_cast<int>(workspace_size / sizeof(float)), info, count);
}

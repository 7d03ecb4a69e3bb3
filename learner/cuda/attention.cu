// Attention over ragged states: one block for each state, and one launch for each direction.
// A state may have any number of nodes, so its weights live in global memory and its rows pass through shared tiles.
#include "learner/cuda/gpu.cuh"

constexpr int tile = 32, threads = 128, per_thread = tile * tile / threads;
using Tile = float[tile][tile + 1]; // The extra column puts a column's elements in different banks.

static __device__ pct_attention part_of(pct_attention a, pct_span nodes) {
    a.mixed = pct_rows(a.mixed, nodes.first, nodes.count);
    a.queries = pct_rows(a.queries, nodes.first, nodes.count);
    a.keys = pct_rows(a.keys, nodes.first, nodes.count);
    a.values = pct_rows(a.values, nodes.first, nodes.count);
    a.weights = pct_rows(a.weights, nodes.first, nodes.count);
    return a;
}

static __device__ void load_tile(Tile &to, pct_matrix from, int first_row, int first_column) {
    EACH_IN_BLOCK(i, tile * tile) {
        const int row = first_row + i / tile, column = first_column + i % tile;
        to[i / tile][i % tile] = row < from.rows && column < from.columns ? pct_row(from, row)[column] : 0;
    }
}

// out[k][q] = a[k] · b[q]. A warp shares one k, and so reads one element of a's tile and a column of b's.
static __device__ void dot_all_pairs(pct_matrix out, pct_matrix a, pct_matrix b) {
    Tile *tiles = reinterpret_cast<Tile *>(shared_memory);
    const int lane = static_cast<int>(threadIdx.x) % tile, warp = static_cast<int>(threadIdx.x) / tile;
    for (int first_k = 0; first_k < a.rows; first_k += tile)
        for (int first_q = 0; first_q < b.rows; first_q += tile) {
            float sums[per_thread] = {};
            for (int column = 0; column < a.columns; column += tile) {
                load_tile(tiles[0], a, first_k, column);
                load_tile(tiles[1], b, first_q, column);
                __syncthreads(); // The tiles are whole.
                for (int j = 0; j < tile; j++)
                    for (int i = 0; i < per_thread; i++)
                        sums[i] += tiles[0][warp * per_thread + i][j] * tiles[1][lane][j];
                __syncthreads(); // They may be overwritten.
            }
            for (int i = 0; i < per_thread; i++)
                if (first_k + warp * per_thread + i < a.rows && first_q + lane < b.rows)
                    pct_row(out, first_k + warp * per_thread + i)[first_q + lane] = sums[i];
        }
    __syncthreads();
}

// out = weights · rows, or with the weights transposed. Neighbouring threads take neighbouring columns.
static __device__ void mix(pct_matrix out, pct_matrix weights, bool transposed, pct_matrix rows, bool add) {
    EACH_IN_BLOCK(i, out.rows * out.columns) {
        const int row = i / out.columns, column = i % out.columns;
        float sum = add ? pct_row(out, row)[column] : 0;
        for (int k = 0; k < rows.rows; k++)
            sum += (transposed ? pct_row(weights, k)[row] : pct_row(weights, row)[k]) * pct_row(rows, k)[column];
        pct_row(out, row)[column] = sum;
    }
}

static __global__ void attend_states(pct_layout layout, pct_attention all) {
    const pct_attention a = part_of(all, pct_nodes_of(layout, static_cast<int>(blockIdx.x)));
    const int count = a.keys.rows;
    const float scale = 1 / sqrtf(static_cast<float>(a.keys.columns));
    dot_all_pairs(a.weights, a.keys, a.queries);
    EACH_IN_BLOCK(q, count) {
        float greatest = -INFINITY, total = 0;
        for (int k = 0; k < count; k++)
            greatest = fmaxf(greatest, pct_row(a.weights, k)[q]);
        for (int k = 0; k < count; k++)
            total += pct_row(a.weights, k)[q] = expf(scale * (pct_row(a.weights, k)[q] - greatest));
        for (int k = 0; k < count; k++)
            pct_row(a.weights, k)[q] /= total;
    }
    __syncthreads();
    mix(a.mixed, a.weights, true, a.values, false);
}

static __global__ void attend_states_backward(pct_layout layout, pct_attention all, pct_attention d_all, bool add) {
    const pct_span nodes = pct_nodes_of(layout, static_cast<int>(blockIdx.x));
    const pct_attention a = part_of(all, nodes), d = part_of(d_all, nodes);
    const float scale = 1 / sqrtf(static_cast<float>(a.keys.columns));
    dot_all_pairs(d.weights, a.values, d.mixed);
    EACH_IN_BLOCK(q, nodes.count) {
        float mean = 0;
        for (int k = 0; k < nodes.count; k++)
            mean += pct_row(a.weights, k)[q] * pct_row(d.weights, k)[q];
        for (int k = 0; k < nodes.count; k++)
            pct_row(d.weights, k)[q] = scale * pct_row(a.weights, k)[q] * (pct_row(d.weights, k)[q] - mean);
    }
    __syncthreads();
    mix(d.queries, d.weights, true, a.keys, false);
    // These two may add to one matrix. Each element belongs to the same thread both times, so they need no barrier.
    mix(d.values, a.weights, false, d.mixed, add);
    mix(d.keys, d.weights, false, a.queries, add);
}

static void attend(const pct_ops *ops, pct_layout layout, const pct_attention *attention) {
    launch(gpu_of(ops), attend_states, layout.states, threads, 2 * sizeof(Tile), layout, *attention);
}

static void attend_backward(const pct_ops *ops, pct_layout layout, const pct_attention *attention,
                            const pct_attention *d, bool add) {
    launch(gpu_of(ops), attend_states_backward, layout.states, threads, 2 * sizeof(Tile), layout, *attention, *d, add);
}

void add_attention(pct_ops *ops) {
    ops->attend = attend;
    ops->attend_backward = attend_backward;
}

// Merging, pooling and the pointer: one block for each state.
#include "learner/cuda/gpu.cuh"

constexpr int threads = 128;

static __device__ int this_state() {
    return static_cast<int>(blockIdx.x);
}

static __device__ void copy_rows(pct_matrix to, int to_first, pct_matrix from, int from_first, int rows) {
    EACH_IN_BLOCK(i, rows * to.columns) {
        pct_row(to, to_first + i / to.columns)[i % to.columns] =
            pct_row(from, from_first + i / to.columns)[i % to.columns];
    }
}

static __global__ void move_rows(pct_layout layout, pct_merge merge, bool to_nodes) {
    int node = pct_nodes_of(layout, this_state()).first;
    for (int kind = 0; kind < PCT_KINDS; kind++) {
        const pct_span own = pct_span_of(layout, this_state(), kind);
        if (to_nodes)
            copy_rows(merge.nodes, node, merge.kinds[kind], own.first, own.count);
        else
            copy_rows(merge.kinds[kind], own.first, merge.nodes, node, own.count);
        node += own.count;
    }
}

static __global__ void pool_states(pct_layout layout, pct_pool p) {
    const pct_span rows = pct_span_of(layout, this_state(), PCT_CONTEXT);
    const int own = p.boxes.columns, width = p.contexts.columns;
    copy_rows(pct_columns(p.summary, 0, own), this_state(), p.boxes, this_state(), 1);
    EACH_IN_BLOCK(j, width) {
        float sum = 0, maximum = 0;
        for (int row = rows.first; row < rows.first + rows.count; row++) {
            sum += pct_row(p.contexts, row)[j];
            maximum = fmaxf(maximum, pct_row(p.contexts, row)[j]);
        }
        pct_row(p.summary, this_state())[own + j] = PCT_POOLED_SUM * sum;
        pct_row(p.summary, this_state())[own + width + j] = PCT_POOLED_MAXIMUM * maximum;
    }
}

static __global__ void pool_states_backward(pct_layout layout, pct_pool p, pct_pool d) {
    const pct_span rows = pct_span_of(layout, this_state(), PCT_CONTEXT);
    const int width = p.contexts.columns;
    const float *maxima = pct_row(p.summary, this_state()) + p.boxes.columns + width;
    const float *d_sum = pct_row(d.summary, this_state());
    EACH_IN_BLOCK(i, rows.count * width) {
        const int row = rows.first + i / width, j = i % width;
        pct_row(d.contexts, row)[j] = pct_unpooled(pct_row(p.contexts, row)[j], maxima[j], d_sum[j], d_sum[width + j]);
    }
}

static __global__ void read_states(pct_layout layout, pct_readout r) {
    const pct_span nodes = pct_nodes_of(layout, this_state()), leaves = pct_span_of(layout, this_state(), PCT_LEAF);
    const int box = nodes.first + nodes.count - 1, width = r.nodes.columns;
    float *summary = pct_row(r.summary, this_state());
    EACH_IN_BLOCK(j, width) {
        float total = 0;
        for (int node = nodes.first; node <= box; node++)
            total += pct_row(r.nodes, node)[j];
        summary[j] = pct_row(r.nodes, box)[j];
        summary[width + j] = total / static_cast<float>(nodes.count);
    }
    copy_rows(r.leaves, leaves.first, r.nodes, box - leaves.count, leaves.count);
}

static __global__ void read_states_backward(pct_layout layout, pct_readout d) {
    const pct_span nodes = pct_nodes_of(layout, this_state()), leaves = pct_span_of(layout, this_state(), PCT_LEAF);
    const int contexts = nodes.count - 1 - leaves.count, width = d.nodes.columns;
    const float *d_summary = pct_row(d.summary, this_state());
    EACH_IN_BLOCK(i, nodes.count * width) {
        const int row = i / width, j = i % width;
        const float own = row < contexts           ? 0
                          : row == nodes.count - 1 ? d_summary[j]
                                                   : pct_row(d.leaves, leaves.first + row - contexts)[j];
        pct_row(d.nodes, nodes.first + row)[j] = own + d_summary[width + j] / static_cast<float>(nodes.count);
    }
}

static __device__ float logit_of(const pct_pointer &p, int leaf) {
    return PCT_LOGIT_LIMIT * p.squashed[leaf] + p.priors[leaf];
}

static __global__ void point_states(pct_layout layout, pct_pointer p) {
    const pct_span leaves = pct_span_of(layout, this_state(), PCT_LEAF);
    const int width = p.keys.columns, end = leaves.first + leaves.count;
    EACH_IN_BLOCK(i, leaves.count) {
        float dot = 0;
        for (int j = 0; j < width; j++)
            dot += pct_row(p.queries, this_state())[j] * pct_row(p.keys, leaves.first + i)[j];
        p.squashed[leaves.first + i] = tanhf(dot / sqrtf(static_cast<float>(p.width)));
    }
    __syncthreads();
    EACH_IN_BLOCK(i, leaves.count) { // A few dozen leaves: each thread adding them all up beats a reduction's barriers.
        float greatest = -INFINITY, total = 0;
        for (int leaf = leaves.first; leaf < end; leaf++)
            greatest = fmaxf(greatest, logit_of(p, leaf));
        for (int leaf = leaves.first; leaf < end; leaf++)
            total += expf(logit_of(p, leaf) - greatest);
        const float logarithm = logit_of(p, leaves.first + i) - greatest - logf(total);
        p.log_probabilities[leaves.first + i] = logarithm;
        p.probabilities[leaves.first + i] = expf(logarithm);
    }
}

static __global__ void point_states_backward(pct_layout layout, pct_pointer p, const float *d_logits,
                                             pct_matrix d_queries, pct_matrix d_keys) {
    const pct_span leaves = pct_span_of(layout, this_state(), PCT_LEAF);
    const float scale = PCT_LOGIT_LIMIT / sqrtf(static_cast<float>(p.width));
    EACH_IN_BLOCK(j, p.keys.columns) {
        const float query = pct_row(p.queries, this_state())[j];
        float d_query = 0;
        for (int leaf = leaves.first; leaf < leaves.first + leaves.count; leaf++) {
            const float d_dot = scale * (1 - p.squashed[leaf] * p.squashed[leaf]) * d_logits[leaf];
            d_query += d_dot * pct_row(p.keys, leaf)[j];
            pct_row(d_keys, leaf)[j] = d_dot * query;
        }
        pct_row(d_queries, this_state())[j] = d_query;
    }
}

void add_ragged(pct_ops *table) {
    table->merge = [](const pct_ops *ops, pct_layout layout, const pct_merge *merge) {
        launch(gpu_of(ops), move_rows, layout.states, threads, 0, layout, *merge, true);
    };
    table->merge_backward = [](const pct_ops *ops, pct_layout layout, const pct_merge *d) {
        launch(gpu_of(ops), move_rows, layout.states, threads, 0, layout, *d, false);
    };
    table->read_out = [](const pct_ops *ops, pct_layout layout, const pct_readout *readout) {
        launch(gpu_of(ops), read_states, layout.states, threads, 0, layout, *readout);
    };
    table->read_out_backward = [](const pct_ops *ops, pct_layout layout, const pct_readout *d) {
        launch(gpu_of(ops), read_states_backward, layout.states, threads, 0, layout, *d);
    };
    table->pool = [](const pct_ops *ops, pct_layout layout, const pct_pool *pool) {
        launch(gpu_of(ops), pool_states, layout.states, threads, 0, layout, *pool);
    };
    table->pool_backward = [](const pct_ops *ops, pct_layout layout, const pct_pool *pool, const pct_pool *d) {
        launch(gpu_of(ops), pool_states_backward, layout.states, threads, 0, layout, *pool, *d);
    };
    table->point = [](const pct_ops *ops, pct_layout layout, const pct_pointer *pointer) {
        launch(gpu_of(ops), point_states, layout.states, 32, 0, layout, *pointer);
    };
    table->point_backward = [](const pct_ops *ops, pct_layout layout, const pct_pointer *pointer, const float *d_logits,
                               pct_matrix d_queries, pct_matrix d_keys) {
        launch(gpu_of(ops), point_states_backward, layout.states, 32, 0, layout, *pointer, d_logits, d_queries, d_keys);
    };
}

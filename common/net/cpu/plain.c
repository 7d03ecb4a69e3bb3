/* The reference for the other tables: each operation as its definition reads. */
#include "common/net/ops.h"

#include <math.h>

static float element(pct_matrix matrix, bool transposed, int row, int column) {
    return transposed ? pct_row(matrix, column)[row] : pct_row(matrix, row)[column];
}

static void multiply(const pct_product *p) {
    const int depth = p->transpose_a ? p->a.rows : p->a.columns;
    for (int i = 0; i < p->c.rows; i++)
        for (int j = 0; j < p->c.columns; j++) {
            double sum = 0;
            for (int k = 0; k < depth; k++)
                sum += (double)element(p->a, p->transpose_a, i, k) * element(p->b, p->transpose_b, k, j);
            pct_row(p->c, i)[j] = pct_finished(p, (float)sum, i, j);
        }
}

static void products(const pct_ops *ops, const pct_product *list, int count) {
    for (int i = 0; i < count; i++)
        multiply(&list[i]);
}

static float dot(const float *a, const float *b, int length) {
    double sum = 0;
    for (int i = 0; i < length; i++)
        sum += (double)a[i] * b[i];
    return (float)sum;
}

static void add_scaled(float *sum, float scale, const float *term, int length) {
    for (int i = 0; i < length; i++)
        sum[i] += scale * term[i];
}

static void move_rows(pct_layout layout, const pct_merge *merge, bool to_nodes) {
    for (int state = 0, node = 0; state < layout.states; state++)
        for (int kind = 0; kind < PCT_KINDS; kind++) {
            const pct_span span = pct_span_of(layout, state, kind);
            for (int i = 0; i < span.count; i++) {
                float *all = pct_row(merge->nodes, node++), *own = pct_row(merge->kinds[kind], span.first + i);
                memcpy(to_nodes ? all : own, to_nodes ? own : all, merge->nodes.columns * sizeof(float));
            }
        }
}

static void merge(const pct_ops *ops, pct_layout layout, const pct_merge *rows) {
    move_rows(layout, rows, true);
}

static void merge_backward(const pct_ops *ops, pct_layout layout, const pct_merge *d) {
    move_rows(layout, d, false);
}

static void attend(const pct_ops *ops, pct_layout layout, const pct_attention *a) {
    const int width = a->queries.columns;
    for (int state = 0; state < layout.states; state++) {
        const pct_span nodes = pct_nodes_of(layout, state);
        const int end = nodes.first + nodes.count;
        for (int q = nodes.first; q < end; q++) {
            const int column = q - nodes.first;
            float greatest = -INFINITY, total = 0;
            for (int k = nodes.first; k < end; k++) {
                const float score = dot(pct_row(a->queries, q), pct_row(a->keys, k), width) / sqrtf((float)width);
                pct_row(a->weights, k)[column] = score;
                greatest = fmaxf(greatest, score);
            }
            for (int k = nodes.first; k < end; k++)
                total += pct_row(a->weights, k)[column] = expf(pct_row(a->weights, k)[column] - greatest);
            memset(pct_row(a->mixed, q), 0, width * sizeof(float));
            for (int k = nodes.first; k < end; k++)
                add_scaled(pct_row(a->mixed, q), pct_row(a->weights, k)[column] /= total, pct_row(a->values, k), width);
        }
    }
}

static void attend_backward(const pct_ops *ops, pct_layout layout, const pct_attention *a, const pct_attention *d,
                            bool add) {
    const int width = a->queries.columns;
    for (int state = 0; state < layout.states; state++) {
        const pct_span nodes = pct_nodes_of(layout, state);
        const int end = nodes.first + nodes.count;
        for (int k = nodes.first; k < end && !add; k++) {
            memset(pct_row(d->keys, k), 0, width * sizeof(float));
            memset(pct_row(d->values, k), 0, width * sizeof(float));
        }
        for (int q = nodes.first; q < end; q++) {
            const float *d_mixed = pct_row(d->mixed, q), mean = dot(d_mixed, pct_row(a->mixed, q), width);
            memset(pct_row(d->queries, q), 0, width * sizeof(float));
            for (int k = nodes.first; k < end; k++) {
                const float weight = pct_row(a->weights, k)[q - nodes.first];
                const float d_score =
                    weight * (dot(d_mixed, pct_row(a->values, k), width) - mean) / sqrtf((float)width);
                pct_row(d->weights, k)[q - nodes.first] = d_score;
                add_scaled(pct_row(d->values, k), weight, d_mixed, width);
                add_scaled(pct_row(d->keys, k), d_score, pct_row(a->queries, q), width);
                add_scaled(pct_row(d->queries, q), d_score, pct_row(a->keys, k), width);
            }
        }
    }
}

static void read_out(const pct_ops *ops, pct_layout layout, const pct_readout *r) {
    const int width = r->nodes.columns;
    for (int state = 0; state < layout.states; state++) {
        const pct_span nodes = pct_nodes_of(layout, state), leaves = pct_span_of(layout, state, PCT_LEAF);
        const int box = nodes.first + nodes.count - 1;
        float *summary = pct_row(r->summary, state);
        memcpy(summary, pct_row(r->nodes, box), width * sizeof(float));
        memset(summary + width, 0, width * sizeof(float));
        for (int node = nodes.first; node <= box; node++)
            add_scaled(summary + width, 1 / (float)nodes.count, pct_row(r->nodes, node), width);
        for (int i = 0; i < leaves.count; i++)
            memcpy(pct_row(r->leaves, leaves.first + i), pct_row(r->nodes, box - leaves.count + i),
                   width * sizeof(float));
    }
}

static void read_out_backward(const pct_ops *ops, pct_layout layout, const pct_readout *d) {
    const int width = d->nodes.columns;
    for (int state = 0; state < layout.states; state++) {
        const pct_span nodes = pct_nodes_of(layout, state), leaves = pct_span_of(layout, state, PCT_LEAF);
        const int box = nodes.first + nodes.count - 1;
        const float *d_summary = pct_row(d->summary, state);
        for (int node = nodes.first; node <= box; node++)
            for (int j = 0; j < width; j++)
                pct_row(d->nodes, node)[j] = d_summary[width + j] / (float)nodes.count;
        add_scaled(pct_row(d->nodes, box), 1, d_summary, width);
        for (int i = 0; i < leaves.count; i++)
            add_scaled(pct_row(d->nodes, box - leaves.count + i), 1, pct_row(d->leaves, leaves.first + i), width);
    }
}

static void pool(const pct_ops *ops, pct_layout layout, const pct_pool *p) {
    const int own = p->boxes.columns, width = p->contexts.columns;
    for (int state = 0; state < layout.states; state++) {
        float *summary = memcpy(pct_row(p->summary, state), pct_row(p->boxes, state), own * sizeof(float));
        for (int j = 0; j < width; j++) {
            float sum = 0, maximum = 0;
            for (int row = layout.contexts[state]; row < layout.contexts[state + 1]; row++) {
                sum += pct_row(p->contexts, row)[j];
                maximum = fmaxf(maximum, pct_row(p->contexts, row)[j]);
            }
            summary[own + j] = PCT_POOLED_SUM * sum;
            summary[own + width + j] = PCT_POOLED_MAXIMUM * maximum;
        }
    }
}

static void pool_backward(const pct_ops *ops, pct_layout layout, const pct_pool *p, const pct_pool *d) {
    const int width = p->contexts.columns;
    for (int state = 0; state < layout.states; state++) {
        const float *maxima = pct_row(p->summary, state) + p->boxes.columns + width,
                    *d_sum = pct_row(d->summary, state);
        for (int row = layout.contexts[state]; row < layout.contexts[state + 1]; row++)
            for (int j = 0; j < width; j++)
                pct_row(d->contexts, row)[j] =
                    pct_unpooled(pct_row(p->contexts, row)[j], maxima[j], d_sum[j], d_sum[width + j]);
    }
}

static void point(const pct_ops *ops, pct_layout layout, const pct_pointer *p) {
    const int width = p->keys.columns;
    for (int state = 0; state < layout.states; state++) {
        const int first = layout.leaves[state], end = layout.leaves[state + 1];
        float greatest = -INFINITY, total = 0, *logits = p->log_probabilities;
        for (int leaf = first; leaf < end; leaf++) {
            p->squashed[leaf] =
                tanhf(dot(pct_row(p->queries, state), pct_row(p->keys, leaf), width) / sqrtf((float)p->width));
            logits[leaf] = PCT_LOGIT_LIMIT * p->squashed[leaf] + p->priors[leaf];
            greatest = fmaxf(greatest, logits[leaf]);
        }
        for (int leaf = first; leaf < end; leaf++)
            total += expf(logits[leaf] - greatest);
        for (int leaf = first; leaf < end; leaf++)
            p->probabilities[leaf] = expf(logits[leaf] -= greatest + logf(total));
    }
}

static void point_backward(const pct_ops *ops, pct_layout layout, const pct_pointer *p, const float *d_logits,
                           pct_matrix d_queries, pct_matrix d_keys) {
    const int width = p->keys.columns;
    for (int state = 0; state < layout.states; state++) {
        memset(pct_row(d_queries, state), 0, width * sizeof(float));
        for (int leaf = layout.leaves[state]; leaf < layout.leaves[state + 1]; leaf++) {
            const float slope = PCT_LOGIT_LIMIT * (1 - p->squashed[leaf] * p->squashed[leaf]) / sqrtf((float)p->width);
            add_scaled(pct_row(d_queries, state), slope * d_logits[leaf], pct_row(p->keys, leaf), width);
            for (int j = 0; j < width; j++)
                pct_row(d_keys, leaf)[j] = slope * d_logits[leaf] * pct_row(p->queries, state)[j];
        }
    }
}

const pct_ops pct_ops_plain = {
    .name = "plain",
    .products = products,
    .merge = merge,
    .merge_backward = merge_backward,
    .attend = attend,
    .attend_backward = attend_backward,
    .read_out = read_out,
    .read_out_backward = read_out_backward,
    .pool = pool,
    .pool_backward = pool_backward,
    .point = point,
    .point_backward = point_backward,
};

/* The vector table. The build compiles it once for each instruction set, named by VARIANT. */
#include "common/net/cpu/product.h"

#include <math.h>

static void products(const pct_ops *ops, const pct_product *list, int count) {
    for (int i = 0; i < count; i++)
        multiply(&list[i]);
}

/* Copies `rows` rows, and adds `offset` to each unless it is NULL. */
INLINE void copy_rows(pct_matrix to, pct_matrix from, const float *offset, float offset_scale) {
    for (int j = 0; j < to.columns; j += LANES) {
        const int left = to.columns - j;
        const vec added = offset ? offset_scale * load_up_to(offset + j, left) : splat(0);
        for (int row = 0; row < to.rows; row++)
            store_up_to(pct_row(to, row) + j, load_up_to(pct_row(from, row) + j, left) + added, left);
    }
}

static pct_matrix rows_in(pct_matrix matrix, pct_span span) {
    return pct_rows(matrix, span.first, span.count);
}

static void move_rows(pct_layout layout, const pct_merge *merge, bool to_nodes) {
    for (int state = 0, node = 0; state < layout.states; state++)
        for (int kind = 0; kind < PCT_KINDS; kind++) {
            const pct_matrix own = rows_in(merge->kinds[kind], pct_span_of(layout, state, kind));
            const pct_matrix all = pct_rows(merge->nodes, node, own.rows);
            copy_rows(to_nodes ? all : own, to_nodes ? own : all, NULL, 0);
            node += own.rows;
        }
}

static void merge(const pct_ops *ops, pct_layout layout, const pct_merge *rows) {
    move_rows(layout, rows, true);
}

static void merge_backward(const pct_ops *ops, pct_layout layout, const pct_merge *d) {
    move_rows(layout, d, false);
}

/* One state's part of an attention. */
static pct_attention part_of(const pct_attention *a, pct_span nodes) {
    return (pct_attention){.mixed = rows_in(a->mixed, nodes),
                           .queries = rows_in(a->queries, nodes),
                           .keys = rows_in(a->keys, nodes),
                           .values = rows_in(a->values, nodes),
                           .weights = pct_columns(rows_in(a->weights, nodes), 0, nodes.count)};
}

static pct_matrix in_whole_vectors(pct_matrix weights) {
    return pct_columns(weights, 0, (weights.columns + LANES - 1) / LANES * LANES);
}

/* Queries run along the lanes, so the softmax needs no sums across a vector. */
static void softmax_columns(pct_matrix weights, float scale) {
    for (int q = 0; q < weights.columns; q += LANES) {
        vec greatest = load(pct_row(weights, 0) + q), total = splat(0);
        for (int k = 1; k < weights.rows; k++)
            greatest = greater(greatest, load(pct_row(weights, k) + q));
        for (int k = 0; k < weights.rows; k++) {
            const vec weight = exponential(scale * (load(pct_row(weights, k) + q) - greatest));
            store(pct_row(weights, k) + q, weight);
            total += weight;
        }
        const vec share = 1 / total;
        for (int k = 0; k < weights.rows; k++)
            store(pct_row(weights, k) + q, share * load(pct_row(weights, k) + q));
    }
}

static void softmax_columns_backward(pct_matrix d, pct_matrix weights, float scale) {
    for (int q = 0; q < weights.columns; q += LANES) {
        vec mean = splat(0);
        for (int k = 0; k < weights.rows; k++)
            mean += load(pct_row(weights, k) + q) * load(pct_row(d, k) + q);
        for (int k = 0; k < weights.rows; k++)
            store(pct_row(d, k) + q, scale * load(pct_row(weights, k) + q) * (load(pct_row(d, k) + q) - mean));
    }
}

static void attend(const pct_ops *ops, pct_layout layout, const pct_attention *attention) {
    for (int state = 0; state < layout.states; state++) {
        const pct_attention a = part_of(attention, pct_nodes_of(layout, state));
        multiply(&(pct_product){.c = in_whole_vectors(a.weights), .a = a.keys, .b = a.queries, .transpose_b = true});
        softmax_columns(a.weights, 1 / sqrtf((float)a.queries.columns));
        multiply(&(pct_product){.c = a.mixed, .a = a.weights, .b = a.values, .transpose_a = true});
    }
}

static void attend_backward(const pct_ops *ops, pct_layout layout, const pct_attention *attention,
                            const pct_attention *gradients, bool add) {
    const pct_matrix nothing = {0};
    for (int state = 0; state < layout.states; state++) {
        const pct_span nodes = pct_nodes_of(layout, state);
        const pct_attention a = part_of(attention, nodes);
        const pct_attention d = part_of(gradients, nodes);
        multiply(&(pct_product){.c = d.values, .a = a.weights, .b = d.mixed, .addend = add ? d.values : nothing});
        multiply(&(pct_product){.c = in_whole_vectors(d.weights), .a = a.values, .b = d.mixed, .transpose_b = true});
        softmax_columns_backward(d.weights, a.weights, 1 / sqrtf((float)a.queries.columns));
        multiply(&(pct_product){.c = d.queries, .a = d.weights, .b = a.keys, .transpose_a = true});
        multiply(&(pct_product){.c = d.keys, .a = d.weights, .b = a.queries, .addend = add ? d.keys : nothing});
    }
}

static void pool(const pct_ops *ops, pct_layout layout, const pct_pool *p) {
    const int own = p->boxes.columns, width = p->contexts.columns;
    for (int state = 0; state < layout.states; state++) {
        const pct_matrix rows = rows_in(p->contexts, pct_span_of(layout, state, PCT_CONTEXT));
        float *summary = memcpy(pct_row(p->summary, state), pct_row(p->boxes, state), own * sizeof(float));
        for (int j = 0; j < width; j += LANES) {
            vec sum = splat(0), maximum = splat(0);
            for (int row = 0; row < rows.rows; row++) {
                const vec values = load_up_to(pct_row(rows, row) + j, width - j);
                sum += values;
                maximum = greater(maximum, values);
            }
            store_up_to(summary + own + j, PCT_POOLED_SUM * sum, width - j);
            store_up_to(summary + own + width + j, PCT_POOLED_MAXIMUM * maximum, width - j);
        }
    }
}

static void pool_backward(const pct_ops *ops, pct_layout layout, const pct_pool *p, const pct_pool *d) {
    const int width = p->contexts.columns;
    for (int state = 0; state < layout.states; state++) {
        const float *maxima = pct_row(p->summary, state) + p->boxes.columns + width,
                    *d_sum = pct_row(d->summary, state);
        for (int row = layout.contexts[state]; row < layout.contexts[state + 1]; row++) {
            const float *values = pct_row(p->contexts, row);
            float *d_values = pct_row(d->contexts, row);
#pragma omp simd
            for (int j = 0; j < width; j++)
                d_values[j] = pct_unpooled(values[j], maxima[j], d_sum[j], d_sum[width + j]);
        }
    }
}

static void read_out(const pct_ops *ops, pct_layout layout, const pct_readout *r) {
    const int width = r->nodes.columns;
    for (int state = 0; state < layout.states; state++) {
        const pct_matrix nodes = rows_in(r->nodes, pct_nodes_of(layout, state));
        const pct_matrix leaves = rows_in(r->leaves, pct_span_of(layout, state, PCT_LEAF));
        float *summary = pct_row(r->summary, state);
        for (int j = 0; j < width; j += LANES) {
            vec node = splat(0), total = splat(0);
            for (int row = 0; row < nodes.rows; row++)
                total += node = load_up_to(pct_row(nodes, row) + j, width - j);
            store_up_to(summary + j, node, width - j);
            store_up_to(summary + width + j, total / (float)nodes.rows, width - j);
        }
        copy_rows(leaves, pct_rows(nodes, nodes.rows - 1 - leaves.rows, leaves.rows), NULL, 0);
    }
}

static void read_out_backward(const pct_ops *ops, pct_layout layout, const pct_readout *d) {
    const int width = d->nodes.columns;
    for (int state = 0; state < layout.states; state++) {
        const pct_matrix nodes = rows_in(d->nodes, pct_nodes_of(layout, state));
        const pct_matrix leaves = rows_in(d->leaves, pct_span_of(layout, state, PCT_LEAF));
        const int contexts = nodes.rows - 1 - leaves.rows;
        const float *d_mean = pct_row(d->summary, state) + width, share = 1 / (float)nodes.rows;
        for (int j = 0; j < width; j += LANES)
            for (int row = 0; row < contexts; row++)
                store_up_to(pct_row(nodes, row) + j, share * load_up_to(d_mean + j, width - j), width - j);
        copy_rows(pct_rows(nodes, contexts, leaves.rows), leaves, d_mean, share);
        copy_rows(pct_rows(nodes, nodes.rows - 1, 1), pct_rows(d->summary, state, 1), d_mean, share);
    }
}

INLINE float dot(const float *a, const float *b, int length) {
    vec sum = splat(0);
    for (int j = 0; j < length; j += LANES)
        sum = multiply_add(load_up_to(a + j, length - j), load_up_to(b + j, length - j), sum);
    return total_of(sum);
}

static void point(const pct_ops *ops, pct_layout layout, const pct_pointer *p) {
    const int width = p->keys.columns;
    const float scale = 1 / sqrtf((float)p->width);
    float *logits = p->log_probabilities;
    for (int state = 0; state < layout.states; state++) {
        const int first = layout.leaves[state], end = layout.leaves[state + 1];
        for (int leaf = first; leaf < end; leaf++)
            p->squashed[leaf] = scale * dot(pct_row(p->queries, state), pct_row(p->keys, leaf), width);
        for (int leaf = first; leaf < end; leaf += LANES) {
            const int left = end - leaf;
            const vec squashed = hyperbolic_tangent(load_up_to(p->squashed + leaf, left));
            store_up_to(p->squashed + leaf, squashed, left);
            store_up_to(logits + leaf, PCT_LOGIT_LIMIT * squashed + load_up_to(p->priors + leaf, left), left);
        }
        float greatest = -INFINITY;
        for (int leaf = first; leaf < end; leaf++)
            greatest = PCT_MAX(greatest, logits[leaf]);
        vec total = splat(0);
        for (int leaf = first; leaf < end; leaf += LANES)
            total += choose(first_lanes(end - leaf), exponential(load_up_to(logits + leaf, end - leaf) - greatest),
                            splat(0));
        const float normalizer = greatest + logf(total_of(total));
        for (int leaf = first; leaf < end; leaf += LANES) {
            const vec logarithm = load_up_to(logits + leaf, end - leaf) - normalizer;
            store_up_to(logits + leaf, logarithm, end - leaf);
            store_up_to(p->probabilities + leaf, exponential(logarithm), end - leaf);
        }
    }
}

static void point_backward(const pct_ops *ops, pct_layout layout, const pct_pointer *p, const float *d_logits,
                           pct_matrix d_queries, pct_matrix d_keys) {
    const int width = p->keys.columns;
    const float scale = PCT_LOGIT_LIMIT / sqrtf((float)p->width);
    for (int state = 0; state < layout.states; state++)
        for (int j = 0; j < width; j += LANES) {
            const vec query = load_up_to(pct_row(p->queries, state) + j, width - j);
            vec d_query = splat(0);
            for (int leaf = layout.leaves[state]; leaf < layout.leaves[state + 1]; leaf++) {
                const float d_dot = scale * (1 - p->squashed[leaf] * p->squashed[leaf]) * d_logits[leaf];
                d_query += d_dot * load_up_to(pct_row(p->keys, leaf) + j, width - j);
                store_up_to(pct_row(d_keys, leaf) + j, d_dot * query, width - j);
            }
            store_up_to(pct_row(d_queries, state) + j, d_query, width - j);
        }
}

#define PASTE(a, b) a##b
#define TABLE(variant) PASTE(pct_ops_, variant)
#define QUOTE(text) #text
#define NAME(variant) QUOTE(variant)

const pct_ops TABLE(VARIANT) = {
    .name = NAME(VARIANT),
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

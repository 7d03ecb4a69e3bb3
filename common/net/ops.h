/* The table of operations that the network is written over. Plain C, vector code and CUDA each fill one in.
 *
 * Every pointer inside a matrix or a layout is in the back end's own memory. No operation allocates or waits. A state's
 * results never depend on the other states of its batch. Outputs are overwritten unless a comment says otherwise. */
#pragma once

#include "common/net/states.h"

#ifdef __CUDACC__
#define PCT_SHARED static inline __host__ __device__
#else
#define PCT_SHARED static inline
#endif

/* Row-major. */
typedef struct {
    float *data;
    int rows, columns, stride;
} pct_matrix;

PCT_SHARED float *pct_row(pct_matrix matrix, int row) {
    return matrix.data + (ptrdiff_t)row * matrix.stride;
}

PCT_SHARED pct_matrix pct_rows(pct_matrix matrix, int first, int count) {
    matrix.data = pct_row(matrix, first);
    matrix.rows = count;
    return matrix;
}

PCT_SHARED pct_matrix pct_columns(pct_matrix matrix, int first, int count) {
    matrix.data += first;
    matrix.columns = count;
    return matrix;
}

typedef enum {
    PCT_FINISH_NONE,
    PCT_FINISH_RECTIFY, /* Multiply what is negative by `slope`. */
    PCT_FINISH_GATE,    /* The derivative of that: multiply by `slope` wherever `gate` is not positive. */
} pct_finish;

/* c = finish(a · b + addend). The shape of c decides how much of a and b is read, but for the length of the sums,
 * which a gives. The addend may be absent (NULL), or c itself. */
typedef struct {
    pct_matrix c, a, b, addend, gate;
    bool transpose_a, transpose_b;
    bool upper_half; /* What lies below the diagonal of c is never read, so it may be left out. */
    pct_finish finish;
    float slope;
} pct_product;

PCT_SHARED float pct_finished(const pct_product *product, float sum, int row, int column) {
    if (product->addend.data)
        sum += pct_row(product->addend, row)[column];
    if (product->finish == PCT_FINISH_NONE)
        return sum;
    const float sign = product->finish == PCT_FINISH_GATE ? pct_row(product->gate, row)[column] : sum;
    return sign > 0 ? sum : product->slope * sum;
}

/* Where each state's nodes are. A matrix of one kind lists them state after state. A matrix of all nodes does too,
 * with each state's context nodes first, then its leaves, then its box. */
typedef struct {
    int states;
    const int32_t *contexts, *leaves; /* [states + 1]: the first row of each state among its kind. */
} pct_layout;

typedef struct {
    int first, count;
} pct_span;

PCT_SHARED pct_span pct_span_of(pct_layout layout, int state, int kind) {
    const int32_t *starts = kind == PCT_CONTEXT ? layout.contexts : layout.leaves;
    pct_span span = {state, 1};
    if (kind != PCT_BOX) {
        span.first = starts[state];
        span.count = starts[state + 1] - starts[state];
    }
    return span;
}

PCT_SHARED pct_span pct_nodes_of(pct_layout layout, int state) {
    const pct_span contexts = pct_span_of(layout, state, PCT_CONTEXT), leaves = pct_span_of(layout, state, PCT_LEAF);
    const pct_span span = {contexts.first + leaves.first + state, contexts.count + leaves.count + 1};
    return span;
}

/* Copies rows between one matrix for each kind and the matrix of all nodes. */
typedef struct {
    pct_matrix nodes, kinds[PCT_KINDS];
} pct_merge;

/* Vector code works on whole vectors of attention weights, so their rows have room for a multiple of this. */
enum { PCT_ATTENTION_PADDING = 16 };

/* Within each state, mixed = softmax(queries · keysᵀ / √width) · values. */
typedef struct {
    pct_matrix mixed, queries, keys, values; /* [nodes, width] */
    pct_matrix weights; /* [nodes, most nodes in a state]: row k, column q is what query q gives to key k. */
} pct_attention;

/* summary = [the box's node, the mean of all nodes]; leaves = the leaves' nodes. */
typedef struct {
    pct_matrix summary, leaves, nodes;
} pct_readout;

/* summary = [the box's row, the sum of the context rows, their maximum]. Those rows come from a rectifier, and the
 * backward operation goes through it too. */
typedef struct {
    pct_matrix summary, boxes, contexts;
} pct_pool;

/* These bring a dozen pooled rows to the size of the other inputs. The second is a power of 2, so it rounds nothing. */
#define PCT_POOLED_SUM 0.15F
#define PCT_POOLED_MAXIMUM 0.5F

PCT_SHARED float pct_unpooled(float value, float pooled_maximum, float d_sum, float d_maximum) {
    const float as_maximum = PCT_POOLED_MAXIMUM * value == pooled_maximum ? PCT_POOLED_MAXIMUM * d_maximum : 0;
    return value > 0 ? PCT_POOLED_SUM * d_sum + as_maximum : 0;
}

#define PCT_LOGIT_LIMIT 10.0F

/* squashed = tanh(query · key / √width), and a softmax of PCT_LOGIT_LIMIT · squashed + prior over a state's leaves. */
typedef struct {
    float *squashed, *probabilities, *log_probabilities; /* [leaves] */
    const float *priors;
    pct_matrix queries, keys; /* There is a query for each state, and a key for each leaf. */
    int width;                /* This is the network's, even where they are wider. */
} pct_pointer;

typedef struct pct_ops pct_ops;

/* A backward operation takes the forward one's arguments, and `d`: the same again, holding gradients. */
struct pct_ops {
    const char *name;
    void *context; /* The back end's own state. */

    /* The products must not depend on each other. */
    void (*products)(const pct_ops *ops, const pct_product *products, int count);

    void (*merge)(const pct_ops *ops, pct_layout layout, const pct_merge *merge);
    void (*merge_backward)(const pct_ops *ops, pct_layout layout, const pct_merge *d);

    /* d->weights gets the derivatives by queries · keysᵀ. With `add`, d->keys and d->values are added to, and may be
     * one matrix. */
    void (*attend)(const pct_ops *ops, pct_layout layout, const pct_attention *attention);
    void (*attend_backward)(const pct_ops *ops, pct_layout layout, const pct_attention *attention,
                            const pct_attention *d, bool add);

    void (*read_out)(const pct_ops *ops, pct_layout layout, const pct_readout *readout);
    void (*read_out_backward)(const pct_ops *ops, pct_layout layout, const pct_readout *d);

    /* The boxes' rows are inputs, and get no derivative: d->summary holds only the pooled columns. */
    void (*pool)(const pct_ops *ops, pct_layout layout, const pct_pool *pool);
    void (*pool_backward)(const pct_ops *ops, pct_layout layout, const pct_pool *pool, const pct_pool *d);

    void (*point)(const pct_ops *ops, pct_layout layout, const pct_pointer *pointer);
    void (*point_backward)(const pct_ops *ops, pct_layout layout, const pct_pointer *pointer, const float *d_logits,
                           pct_matrix d_queries, pct_matrix d_keys);
};

/* The tables that this CPU can run, fastest first; NULL past the last. The plain one always comes last. */
const pct_ops *pct_cpu_ops(int index);

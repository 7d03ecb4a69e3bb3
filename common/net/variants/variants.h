/* The networks that the paper compares its own with. They run on the CPU only, so they may read their matrices. */
#pragma once

#include "common/net/ops.h"

#include <math.h>

/* A gated recurrent cell reads the nodes in order, in place of attention. With z = σ(first half of the gates) and
 * c = tanh(second half), a node becomes (1 - z) · the one before + z · c. */
typedef struct {
    pct_matrix inputs; /* A node beside the output for the one before it. */
    pct_matrix gates;  /* z and c. */
} pct_recurrent_activations;

/* The context nodes are the cells of a square grid, row after row; a leaf is described by its turn, column and row. */
enum {
    PCT_GRID_SIDE = 10,
    PCT_GRID_CELLS = PCT_GRID_SIDE * PCT_GRID_SIDE,
    PCT_GRID_TURNS = 6,
    PCT_SQUEEZED_CHANNELS = 4,
    PCT_MOST_CONVOLUTIONS = 4,
    PCT_HEADS = 3, /* They choose the turn, then x, then y. */
};

/* Each head has a row for each choice that the heads before it can make. */
typedef struct {
    pct_matrix inputs, hidden;
    pct_matrix scores; /* The forward pass leaves log-probabilities here, and -infinity where no leaf goes. */
} pct_head_activations;

typedef struct {
    pct_matrix windows[PCT_MOST_CONVOLUTIONS]; /* These hold each cell's 3 x 3 neighbourhood. */
    pct_matrix planes[PCT_MOST_CONVOLUTIONS];  /* The layer makes these of them. */
    pct_matrix squeezed, flat, summary;
    pct_head_activations heads[PCT_HEADS];
    int32_t *paths;  /* [leaves, PCT_HEADS]: the row of each head that decides on the leaf. */
    int32_t *starts; /* [PCT_HEADS, states + 1]: the first row of each state. */
    int states;      /* That `starts` has room for. */
} pct_convolutional_activations;

/* A state's one leaf holds the position that was drawn, as shares of the room along x and y. */
typedef struct {
    pct_matrix outputs; /* Two for the means, and two for the spreads. */
    int32_t *no_leaves; /* The encoder must not see the draw. */
} pct_gaussian_activations;

enum { PCT_GAUSSIAN_OUTPUTS = 4 };

typedef struct {
    float mean, spread;
    float give; /* The derivative of the spread's logarithm by its output. */
} pct_bell;

/* The spread has a floor, since the derivatives grow without bound as it shrinks. */
static inline pct_bell pct_bell_of(const float *outputs, int axis) {
    const float least = 0.02F, learned = 0.25F * expf(outputs[2 + axis]);
    return (pct_bell){0.5F + outputs[axis], least + learned, learned / (least + learned)};
}

static inline float pct_log_density(const float *outputs, const float *draw) {
    float sum = 0;
    for (int axis = 0; axis < 2; axis++) {
        const pct_bell bell = pct_bell_of(outputs, axis);
        const float off = (draw[axis] - bell.mean) / bell.spread;
        sum -= off * off / 2 + logf(bell.spread * sqrtf(2 * (float)M_PI));
    }
    return sum;
}

/* How many choices a head has, and the one that a leaf stands for. */
static inline int pct_head_choices(int head) {
    return head == 0 ? PCT_GRID_TURNS : PCT_GRID_SIDE;
}

static inline int pct_head_choice(const float *leaf, int head) {
    const float choice = leaf[head]; /* It may have come over the wire, and it becomes an index. */
    return choice >= 0 && choice < (float)pct_head_choices(head) ? (int)choice : 0;
}

/* The cell in a window's `place`, from 0 to 8, or -1 outside the grid. */
static inline int pct_neighbour(int cell, int place) {
    const int column = cell % PCT_GRID_SIDE + place % 3 - 1, row = cell / PCT_GRID_SIDE + place / 3 - 1;
    return column < 0 || column >= PCT_GRID_SIDE || row < 0 || row >= PCT_GRID_SIDE ? -1 : row * PCT_GRID_SIDE + column;
}

/* A state's row of `flat` holds its cells' squeezed channels, one cell after another. */
static inline float *pct_flat_cell(pct_matrix flat, int cell) {
    return pct_row(flat, cell / PCT_GRID_CELLS) + cell % PCT_GRID_CELLS * PCT_SQUEEZED_CHANNELS;
}

static inline int32_t *pct_head_starts(const pct_convolutional_activations *activations, int head) {
    return activations->starts + head * (activations->states + 1);
}

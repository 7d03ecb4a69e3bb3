/* The matrix product of the vector table. Our matrices are a few dozen columns wide, so a general sgemm would spend
 * most of its time packing them. This one reads them in place, and finishes each tile while it is in registers.
 * Each element is summed in order of depth by one lane, so it does not depend on where its row falls in a tile. */
#pragma once

#include "common/net/cpu/lanes.h"
#include "common/net/ops.h"

/* Twelve sums, two operands from b and one from a fill sixteen registers. */
enum { TILE_ROWS = 6, TILE_COLUMNS = 2 * LANES, PANEL_DEPTH = 128 };

/* A product of one row needs a wider tile, or it would wait on its own two sums. */
enum { WIDE_VECTORS = LANES > 8 ? 4 : 8, WIDE_COLUMNS = WIDE_VECTORS * LANES };

/* One strip of c, a tile wide, summed over one stretch of the depth. */
typedef struct {
    pct_matrix c, addend, gate; /* From the strip's first column on. */
    const float *a, *b;
    ptrdiff_t a_row_step, a_depth_step, b_stride;
    int depth;
    pct_finish finish;
    float slope;
} strip;

/* The compiler makes one copy of this for each constant `rows`, `vectors` and `ragged`. */
INLINE void multiply_tile(const strip *s, int first_row, const int rows, const int vectors, const bool ragged) {
    const int last_count = s->c.columns - (vectors - 1) * LANES;
#define PARTIAL(v) (ragged && (v) == vectors - 1)
#define LOAD(from, v) (PARTIAL(v) ? load_part((from) + (v)*LANES, last_count) : load((from) + (v)*LANES))
#define EACH_SUM                                                                                                       \
    _Pragma("GCC unroll 6") for (int r = 0; r < rows; r++) _Pragma("GCC unroll 8") for (int v = 0; v < vectors; v++)
    vec sums[TILE_ROWS][WIDE_VECTORS];
    if (s->addend.data) {
        EACH_SUM sums[r][v] = LOAD(pct_row(s->addend, first_row + r), v);
    } else {
        EACH_SUM sums[r][v] = splat(0);
    }
    const ptrdiff_t row_step = s->a_row_step, depth_step = s->a_depth_step, b_stride = s->b_stride;
    const float *a = s->a + first_row * row_step, *b = s->b;
    for (int k = s->depth; k > 0; k--, a += depth_step, b += b_stride) {
        EACH_SUM sums[r][v] = multiply_add(splat(a[r * row_step]), LOAD(b, v), sums[r][v]);
    }
    const float slope = s->slope;
    if (s->finish == PCT_FINISH_RECTIFY) {
        EACH_SUM sums[r][v] = greater(slope * sums[r][v], sums[r][v]);
    } else if (s->finish == PCT_FINISH_GATE) {
        EACH_SUM sums[r][v] *= choose(LOAD(pct_row(s->gate, first_row + r), v) > 0, splat(1), splat(slope));
    }
    const pct_matrix c = s->c;
    EACH_SUM store_up_to(pct_row(c, first_row + r) + v * LANES, sums[r][v], PARTIAL(v) ? last_count : LANES);
#undef EACH_SUM
#undef LOAD
#undef PARTIAL
}

INLINE void multiply_rows(const strip *s, const int vectors, const bool ragged) {
    int row = 0;
    /* A tile of one or two rows would wait on its own sums, so seven or eight rows are split more evenly. */
    for (int left = s->c.rows; left == TILE_ROWS || left > TILE_ROWS + 2; left -= TILE_ROWS, row += TILE_ROWS)
        multiply_tile(s, row, TILE_ROWS, vectors, ragged);
    for (; s->c.rows - row >= 4 && s->c.rows - row != 5; row += 4)
        multiply_tile(s, row, 4, vectors, ragged);
    if (s->c.rows - row == 5)
        multiply_tile(s, row, 5, vectors, ragged);
    else if (s->c.rows - row == 3)
        multiply_tile(s, row, 3, vectors, ragged);
    else if (s->c.rows - row == 2)
        multiply_tile(s, row, 2, vectors, ragged);
    else if (s->c.rows - row == 1)
        multiply_tile(s, row, 1, vectors, ragged);
}

static void multiply_strip(const strip *s) {
    if (s->c.columns == TILE_COLUMNS)
        multiply_rows(s, 2, false);
    else if (s->c.columns == WIDE_COLUMNS)
        multiply_tile(s, 0, 1, WIDE_VECTORS, false);
    else if (s->c.columns > LANES)
        multiply_rows(s, 2, true);
    else if (s->c.columns == LANES)
        multiply_rows(s, 1, false);
    else
        multiply_rows(s, 1, true);
}

/* panel[k][j] = b[first_row + j][first_column + k]. Rows past the end of b repeat its last. */
static void transpose_panel(float panel[PANEL_DEPTH][TILE_COLUMNS], pct_matrix b, int first_row, int rows,
                            int first_column, int depth) {
    for (int j = 0; j < rows; j += LANES)
        for (int k = 0; k < depth; k += LANES) {
            vec square[LANES];
#pragma GCC unroll 16
            for (int i = 0; i < LANES; i++)
                square[i] =
                    load_up_to(pct_row(b, PCT_MIN(first_row + j + i, b.rows - 1)) + first_column + k, depth - k);
            transpose(square);
#pragma GCC unroll 16
            for (int i = 0; i < LANES; i++)
                store(&panel[k + i][j], square[i]);
        }
}

static pct_matrix from_column(pct_matrix matrix, int column) {
    return matrix.data ? pct_columns(matrix, column, 0) : matrix;
}

static void multiply(const pct_product *p) {
    _Alignas(64) float panel[PANEL_DEPTH][TILE_COLUMNS];
    const int depth = p->transpose_a ? p->a.rows : p->a.columns;
    strip s = {.a_row_step = p->transpose_a ? 1 : p->a.stride,
               .a_depth_step = p->transpose_a ? p->a.stride : 1,
               .b_stride = p->transpose_b ? TILE_COLUMNS : p->b.stride,
               .slope = p->slope};
    const bool is_one_row = p->c.rows == 1 && !p->transpose_b;
    for (int k = 0; k == 0 || k < depth; k += PANEL_DEPTH)
        for (int column = 0; column < p->c.columns; column += s.c.columns) {
            const int left = p->c.columns - column;
            s.depth = PCT_MIN(depth - k, PANEL_DEPTH);
            s.c = pct_columns(p->c, column,
                              is_one_row && left >= WIDE_COLUMNS ? WIDE_COLUMNS : PCT_MIN(left, TILE_COLUMNS));
            s.c.rows = p->upper_half ? PCT_MIN(s.c.rows, column + TILE_COLUMNS) : s.c.rows;
            s.addend = k > 0 ? s.c : from_column(p->addend, column);
            s.gate = from_column(p->gate, column);
            s.finish = k + s.depth == depth ? p->finish : PCT_FINISH_NONE;
            s.a = p->a.data + k * s.a_depth_step;
            s.b = p->transpose_b ? panel[0] : pct_row(p->b, k) + column;
            if (p->transpose_b)
                transpose_panel(panel, p->b, column, s.c.columns, k, s.depth);
            multiply_strip(&s);
        }
}

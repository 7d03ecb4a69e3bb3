#include "actor/env/tiling.h"

enum { MOST_SPLITS = 64, MOST_SUMS = 400 }; /* With more lines than the first, a second grid gains next to nothing. */

static void add_grid(pct_tiling *t, pct_tiles grid) {
    if (grid.columns <= 0 || grid.rows <= 0 || t->grid_count == PCT_MOST_TILE_GRIDS)
        return;
    t->grids[t->grid_count++] = grid;
    t->count += (int64_t)grid.columns * grid.rows;
    t->length = PCT_MAX(t->length, grid.x + grid.columns * grid.length);
    t->width = PCT_MAX(t->width, grid.y + grid.rows * grid.width);
}

pct_tiling pct_two_grids(pct_tiling_problem p, int lines, bool by_rows, bool may_turn) {
    pct_tiling t = {0};
    const int32_t x = by_rows ? 0 : lines * p.a, y = by_rows ? lines * p.b : 0;
    add_grid(&t, (pct_tiles){0, 0, p.a, p.b, by_rows ? p.length / p.a : lines, by_rows ? lines : p.width / p.b});
    if (may_turn)
        add_grid(&t, (pct_tiles){x, y, p.b, p.a, (p.length - x) / p.b, (p.width - y) / p.a});
    return t;
}

static pct_tiling best_of_two_grids(pct_tiling_problem p) {
    pct_tiling best = {0};
    for (int way = 0; way < 6; way++) {
        const bool by_rows = way >= 4;
        const int most = by_rows ? p.width / p.b : p.length / p.a;
        for (int lines = way < 2 ? most : PCT_MAX(most - MOST_SPLITS, 1); lines <= most; lines++) {
            const pct_tiling t = pct_two_grids(p, lines, by_rows, way >= 2); /* Plain grids come first, and win ties. */
            best = t.count > best.count ? t : best;
        }
        PCT_SWAP(int32_t, p.a, p.b);
    }
    return best;
}

/* This holds what is known of a floor. Its sides, and the cuts, are indices of sums. */
typedef struct {
    short count, bound;
    bool is_solved;
    short x1, x2, y1, y2; /* All are 0 for a grid. A straight cut has only x1 or y1. */
} floor_plan;

/* Only lengths that are sums of a's and b's matter. */
typedef struct {
    int32_t a, b, sums[MOST_SUMS];
    int count;
    short *rest; /* rest[i][j] is the longest sum within sums[i] - sums[j]. */
    floor_plan *floors;
    int64_t work;
} solver;

static int within(const solver *s, int32_t length) {
    int i = s->count - 1;
    while (i > 0 && s->sums[i] > length)
        i--;
    return i;
}

/* It returns false if there are too many. */
static bool list_sums(solver *s, int32_t longest) {
    for (int i = 0, j = 0; s->count < MOST_SUMS; s->count++) {
        const int32_t next = s->count ? PCT_MIN(s->sums[i] + s->a, s->sums[j] + s->b) : 0;
        if (next > longest)
            return true;
        s->sums[s->count] = next;
        i += s->sums[i] + s->a == next;
        j += s->sums[j] + s->b == next;
    }
    return false;
}

/* By Barnes's theorem, bars of n by 1 leave at least this much of a floor bare. */
static int64_t waste_of_bars(int64_t length, int64_t width, int64_t n) {
    const int64_t r = length % n, t = width % n;
    return PCT_MIN(r * t, (n - r) * (n - t));
}

static int grid_count(int32_t length, int32_t width, int32_t a, int32_t b) {
    return length / a * (width / b);
}

static floor_plan *floor_of(const solver *s, int x, int y) {
    floor_plan *f = &s->floors[x * s->count + y];
    if (f->bound > 0 || f->is_solved)
        return f;
    const int32_t length = s->sums[x], width = s->sums[y];
    const int64_t waste = PCT_MAX(waste_of_bars(length, width, s->a), waste_of_bars(length, width, s->b));
    f->count = (short)PCT_MAX(grid_count(length, width, s->a, s->b), grid_count(length, width, s->b, s->a));
    f->bound = (short)(((int64_t)length * width - waste) / ((int64_t)s->a * s->b));
    f->is_solved = f->count >= f->bound || PCT_MIN(length, width) < PCT_MAX(s->a, s->b);
    return f;
}

typedef struct {
    int x, y;
} sides;

/* The parts of a floor under a plan, and how many there are. The middle of a pinwheel is the last. */
static int parts_of(sides parts[5], const solver *s, int x, int y, floor_plan f) {
    const short *from_x = s->rest + x * s->count, *from_y = s->rest + y * s->count;
    if (!f.x2) {
        parts[0] = f.x1 ? (sides){f.x1, y} : (sides){x, f.y1};
        parts[1] = (sides){from_x[f.x1], from_y[f.y1]};
        return 2;
    }
    parts[0] = (sides){f.x2, f.y1};
    parts[1] = (sides){from_x[f.x2], f.y2};
    parts[2] = (sides){f.x1, from_y[f.y1]};
    parts[3] = (sides){from_x[f.x1], from_y[f.y2]};
    parts[4] = (sides){s->rest[f.x2 * s->count + f.x1], s->rest[f.y2 * s->count + f.y1]};
    return 5;
}

static int solve(solver *s, int x, int y);

/* Returns whether to go on. */
static bool try_plan(solver *s, floor_plan *best, int x, int y, floor_plan plan) {
    sides parts[5];
    int hopes[5], total = 0;
    const int count = parts_of(parts, s, x, y, plan);
    for (int i = 0; i < count; i++) {
        const floor_plan *part = floor_of(s, parts[i].x, parts[i].y);
        total += hopes[i] = part->is_solved ? part->count : part->bound;
    }
    for (int i = 0; i < count && total > best->count; i++)
        total += solve(s, parts[i].x, parts[i].y) - hopes[i];
    if (total > best->count)
        *best = (floor_plan){(short)total, best->bound, true, plan.x1, plan.x2, plan.y1, plan.y2};
    return best->count < best->bound && --s->work > 0;
}

/* This lists where a side may be cut, in rising order. */
static int list_cuts(short *cuts, const solver *s, int side) {
    int count = 0;
    for (int i = side - 1; i > 0; i--) {
        const short cut = s->rest[side * s->count + i];
        if (cut > 0 && (count == 0 || cuts[count - 1] != cut))
            cuts[count++] = cut;
    }
    return count;
}

static int solve(solver *s, int x, int y) {
    floor_plan *f = floor_of(s, x, y);
    if (f->is_solved)
        return f->count;
    short xs[MOST_SUMS], ys[MOST_SUMS];
    const int columns = list_cuts(xs, s, x), rows = list_cuts(ys, s, y);
    bool goes_on = f->is_solved = true;
    for (int i = 0; goes_on && i < columns + rows; i++)
        goes_on = try_plan(s, f, x, y, i < columns ? (floor_plan){.x1 = xs[i]} : (floor_plan){.y1 = ys[i - columns]});
    for (int x1 = 0; goes_on && x1 < columns; x1++)
        for (int x2 = x1 + 1; goes_on && x2 < columns; x2++)
            for (int y1 = 0; goes_on && y1 < rows; y1++)
                for (int y2 = y1 + 1; goes_on && y2 < rows; y2++)
                    goes_on =
                        try_plan(s, f, x, y, (floor_plan){.x1 = xs[x1], .x2 = xs[x2], .y1 = ys[y1], .y2 = ys[y2]});
    return f->count;
}

static void draw(pct_tiling *t, const solver *s, int32_t left, int32_t front, sides size) {
    const floor_plan f = *floor_of(s, size.x, size.y);
    const int32_t length = s->sums[size.x], width = s->sums[size.y];
    if (!f.x1 && !f.y1) {
        const bool as_given = grid_count(length, width, s->a, s->b) == f.count;
        const int32_t a = as_given ? s->a : s->b, b = as_given ? s->b : s->a;
        add_grid(t, (pct_tiles){left, front, a, b, length / a, width / b});
        return;
    }
    const int32_t x1 = s->sums[f.x1], y1 = s->sums[f.y1];
    const int32_t xs[] = {0, f.x2 ? s->sums[f.x2] : x1, 0, x1, x1}, ys[] = {0, f.x2 ? 0 : y1, y1, s->sums[f.y2], y1};
    sides parts[5];
    for (int i = 0, count = parts_of(parts, s, size.x, size.y, f); i < count; i++)
        draw(t, s, left + xs[i], front + ys[i], parts[i]);
}

bool pct_best_tiling(pct_tiling *tiling, pct_tiling_problem p, int64_t work) {
    solver s = {p.a, p.b, .work = work};
    *tiling = best_of_two_grids(p);
    if (tiling->count > PCT_MOST_SEARCHED_TILES || tiling->count < 2 || p.a == p.b ||
        !list_sums(&s, PCT_MAX(p.length, p.width)) || s.count == 0)
        return true;
    s.rest = calloc((size_t)s.count * s.count, sizeof *s.rest);
    s.floors = calloc((size_t)s.count * s.count, sizeof *s.floors);
    const bool ok = s.rest && s.floors;
    for (int i = 0; ok && i < s.count; i++)
        for (int j = 0, left = i; j <= i; s.rest[i * s.count + j++] = (short)left)
            while (s.sums[left] > s.sums[i] - s.sums[j])
                left--;
    const sides whole = {within(&s, p.length), within(&s, p.width)};
    if (ok && floor_of(&s, whole.x, whole.y)->bound > tiling->count && solve(&s, whole.x, whole.y) > tiling->count) {
        pct_tiling found = {0};
        draw(&found, &s, 0, 0, whole);
        *tiling = found.count > tiling->count ? found : *tiling;
    }
    free(s.rest);
    free(s.floors);
    return ok;
}

pct_rect pct_tile(const pct_tiling *tiling, int64_t index) {
    const pct_tiles *g = tiling->grids;
    for (; index >= (int64_t)g->columns * g->rows; g++)
        index -= (int64_t)g->columns * g->rows;
    const int32_t x = g->x + (int32_t)(index / g->rows) * g->length, y = g->y + (int32_t)(index % g->rows) * g->width;
    return (pct_rect){x, y, x + g->length, y + g->width};
}

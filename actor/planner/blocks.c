#include "actor/planner/blocks.h"

#include "actor/env/stack.h"
#include "actor/env/tiling.h"
#include "common/base/random.h"

enum { MOST_CELLS = 4096, LAYER_WORK = 100000 };

typedef struct {
    pct_blocks *b;
    const pct_stock *stock;
    const pct_rules *rules;
    const pct_style *style;
    int32_t room[3];
    pct_bits seen; /* This is a hash table of the blocks' sizes and contents. */
} maker;

/* Keeps the block whose grids and needs were just appended, unless there is one like it. */
static bool keep_if_new(maker *m, pct_box_block block) {
    pct_blocks *b = m->b;
    block.grid_count = b->grids.count - block.first_grid;
    block.need_count = b->needs.count - block.first_need;
    const uint64_t key =
        pct_mix(pct_hash(block.size, sizeof block.size) ^
                pct_mix(pct_hash(b->needs.at + block.first_need, block.need_count * sizeof(pct_need)))) |
        1;
    int slot = (int)((key >> 8) % m->seen.count);
    while (m->seen.at[slot] && m->seen.at[slot] != key)
        slot = (slot + 1) % m->seen.count;
    b->work += 100;
    if (m->seen.at[slot] || 4 * b->blocks.count > 3 * m->seen.count) {
        b->grids.count = block.first_grid;
        b->needs.count = block.first_need;
        return true;
    }
    m->seen.at[slot] = key;
    return PCT_PUSH(b->blocks, block);
}

/* This adds layers of one line's boxes. */
static bool add_layers(maker *m, int line, const pct_tiling *layer, int32_t height, int layers) {
    pct_blocks *b = m->b;
    const pct_item *item = &m->stock->at[line].item;
    const int boxes = (int)layer->count * layers;
    const bool is_solid = layer->grid_count == 1;
    const double footprint = pct_volume(item->size) / height;
    const pct_box_block block = {{layer->length, layer->width, layers * height},
                                 .base = (float)(footprint * (double)layer->count),
                                 .bearable =
                                     (float)fmin((item->max_load - (layers - 1) * item->weight) / footprint, 1e30),
                                 .top = {is_solid * layer->length, is_solid * layer->width},
                                 .boxes = boxes,
                                 .first_grid = b->grids.count,
                                 .first_need = b->needs.count,
                                 .volume = boxes * pct_volume(item->size),
                                 .weight = boxes * item->weight};
    if (block.bearable < -1e-9 * item->weight / footprint || (item->max_layers && layers > item->max_layers))
        return true;
    for (const pct_tiles *t = layer->grids; t < layer->grids + layer->grid_count; t++)
        PCT_TRY(PCT_PUSH(
            b->grids, (pct_grid){line, {t->x, t->y, 0}, {t->length, t->width, height}, {t->columns, t->rows, layers}}));
    return PCT_PUSH(b->needs, (pct_need){line, boxes}) && keep_if_new(m, block);
}

/* Counts rise by this factor, but reach the most. */
static int next_count(int count, int most, double growth) {
    return count == most ? most + 1 : PCT_MIN(most, PCT_MAX(count + 1, (int)(count * growth)));
}

/* Adds them if `count` is NULL, and otherwise only counts them, up to a little past the style's limit. */
static bool add_grids(maker *m, int line, pct_size size, double growth, int *count) {
    const int stock = m->stock->at[line].left;
    const int32_t a = size.length + m->rules->gap, b = size.width + m->rules->gap;
    pct_tiling layer;
    layer.grid_count = 1;
    for (int x = 1, columns = PCT_MIN(stock, m->room[0] / a); x <= columns; x = next_count(x, columns, growth))
        for (int y = 1, rows = PCT_MIN(stock / x, m->room[1] / b); y <= rows; y = next_count(y, rows, growth)) {
            const int layers = PCT_MIN(PCT_MIN(stock / x / y, m->room[2] / size.height), m->style->most_layers);
            layer.grids[0] = (pct_tiles){0, 0, a, b, x, y};
            layer.count = (int64_t)x * y;
            layer.length = x * a;
            layer.width = y * b;
            for (int z = 1; z <= layers; z = next_count(z, layers, growth)) {
                PCT_TRY(count || add_layers(m, line, &layer, size.height, z));
                if (count && ++*count > m->style->most_blocks)
                    return true;
            }
        }
    return true;
}

static bool add_all_grids(maker *m, double growth, int *count) {
    for (int line = 0; line < m->stock->count; line++) {
        const pct_item *item = &m->stock->at[line].item;
        int turns[6];
        for (int i = 0, turn_count = pct_distinct_turns(turns, item); i < turn_count; i++)
            PCT_TRY(!pct_stands_alone(pct_turned(item->size, turns[i]), m->rules) ||
                    add_grids(m, line, pct_turned(item->size, turns[i]), growth, count));
    }
    return true;
}

/* This adds whole layers in the best pattern, where that beats a grid. */
static bool add_patterns(maker *m, int line, const pct_rules *bin) {
    const pct_stock_line *stock = &m->stock->at[line];
    for (int turn = 0; stock->item.orientations > 1 && turn < stock->item.orientations; turn += 2) {
        const pct_size size = pct_turned(stock->item.size, turn);
        const pct_tiling_problem p = {bin->bin.length + bin->gap, bin->bin.width + bin->gap, size.length + bin->gap,
                                      size.width + bin->gap};
        pct_tiling layer;
        if ((double)p.length * p.width > 2.0 * stock->left * p.a * p.b)
            continue;
        PCT_TRY(pct_best_tiling(&layer, p, LAYER_WORK));
        m->b->work += LAYER_WORK;
        const int64_t most =
            layer.grid_count > 1
                ? PCT_MIN(PCT_MIN(stock->left / layer.count, bin->bin.height / size.height), m->style->most_layers)
                : 0;
        for (int layers = 1; layers <= most; layers = next_count(layers, (int)most, 1.1))
            PCT_TRY(add_layers(m, line, &layer, size.height, layers));
    }
    return true;
}

/* Appends what two blocks need together, and returns whether the stock has it. There must be room. */
static bool join_needs(maker *m, const pct_box_block *first, const pct_box_block *second) {
    pct_blocks *b = m->b;
    const pct_need *p = b->needs.at + first->first_need, *p_end = p + first->need_count;
    const pct_need *q = b->needs.at + second->first_need, *q_end = q + second->need_count;
    int count = b->needs.count;
    PCT_TRY(m->stock->at[p->of].item.stop == m->stock->at[q->of].item.stop);
    while (p < p_end || q < q_end) {
        pct_need need = {q == q_end || (p < p_end && p->of < q->of) ? p->of : q->of};
        need.count += p < p_end && p->of == need.of ? p++->count : 0;
        need.count += q < q_end && q->of == need.of ? q++->count : 0;
        PCT_TRY(need.count <= m->stock->at[need.of].left);
        b->needs.at[count++] = need;
    }
    b->needs.count = count;
    return true;
}

static bool carries(const pct_box_block *lower, const pct_box_block *upper) {
    return upper->size[0] <= lower->top[0] && upper->size[1] <= lower->top[1];
}

static bool join(maker *m, pct_box_block first, pct_box_block second, int axis) {
    pct_blocks *b = m->b;
    pct_box_block both = {.boxes = first.boxes + second.boxes,
                          .first_grid = b->grids.count,
                          .first_need = b->needs.count,
                          .volume = first.volume + second.volume,
                          .weight = first.weight + second.weight,
                          .bearable = fminf(first.bearable, second.bearable)};
    for (int k = 0; k < 3; k++)
        both.size[k] = k == axis ? first.size[k] + second.size[k] : PCT_MAX(first.size[k], second.size[k]);
    if (both.size[axis] > m->room[axis] ||
        both.volume < (m->style->least_fill - 1e-7) * both.size[0] * both.size[1] * both.size[2])
        return true;
    if (axis == 2 && !carries(&first, &second))
        PCT_SWAP(pct_box_block, first, second);
    if (m->style->rests && axis == 2 && !carries(&first, &second))
        return true;
    PCT_TRY(PCT_RESERVE(b->needs, b->needs.count + first.need_count + second.need_count) &&
            PCT_RESERVE(b->grids, b->grids.count + first.grid_count + second.grid_count));
    if (!join_needs(m, &first, &second))
        return true;
    both.base = first.base + (axis < 2 ? second.base : 0);
    for (int k = 0; k < 2; k++)
        both.top[k] = axis == 2   ? second.top[k]
                      : k != axis ? PCT_MIN(first.top[k], second.top[k])
                                  : first.top[k] + (first.top[k] == first.size[k]) * second.top[k];
    for (int i = 0; i < first.grid_count + second.grid_count; i++) {
        pct_grid grid =
            b->grids.at[i < first.grid_count ? first.first_grid + i : second.first_grid + i - first.grid_count];
        grid.at[axis] += i < first.grid_count ? 0 : first.size[axis];
        b->grids.at[b->grids.count++] = grid;
    }
    return keep_if_new(m, both);
}

static int by_side(const void *left, const void *right) {
    const pct_need *a = left, *b = right;
    return a->count != b->count ? PCT_ORDER(a->count, b->count) : PCT_ORDER(a->of, b->of);
}

/* Partners along an axis are close in one other side, so only those are tried. `sorted` has the blocks by that side. */
static bool join_with_earlier(maker *m, int index, int axis, const pct_need *sorted, int count) {
    const pct_box_block block = m->b->blocks.at[index];
    const int32_t side = block.size[axis == 2 ? 0 : 2];
    const int32_t slack =
        m->style->rests && axis < 2 ? m->rules->tolerance : (int32_t)((float)side * (1 - m->style->least_fill) * 3);
    int low = 0;
    for (int high = count; low < high;)
        if (sorted[(low + high) / 2].count < side - slack)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    for (int i = low; i < count && sorted[i].count <= side + slack && m->b->blocks.count < m->style->most_blocks;
         i++, m->b->work += 8)
        PCT_TRY(sorted[i].of > index || join(m, block, m->b->blocks.at[sorted[i].of], axis));
    return true;
}

/* With a tolerance, each column must be free to drop by itself, so none stands on another. */
static bool add_pairs(maker *m) {
    enum { MOST_WORK = 150000000 };
    const int axes = m->style->rests && (m->rules->tolerance > 0 || m->style->by_columns) ? 2 : 3;
    PCT_ARRAY(pct_need) sorted = {0};
    bool ok = true;
    for (int from = 0, to; ok && (to = m->b->blocks.count) > from && to < m->style->most_blocks; from = to) {
        ok = PCT_RESIZE(sorted, 2 * (size_t)to);
        for (int i = 0; ok && i < 2 * to; i++)
            sorted.at[i] = (pct_need){i % to, m->b->blocks.at[i % to].size[i < to ? 2 : 0]};
        for (int half = 0; ok && half < 2; half++)
            qsort(sorted.at + half * to, to, sizeof *sorted.at, by_side);
        for (int i = from * axes; ok && i < to * axes && m->b->work < MOST_WORK; i++)
            ok = join_with_earlier(m, i / axes, i % axes, sorted.at + (i % axes == 2 ? to : 0), to);
    }
    PCT_FREE(sorted);
    return ok;
}

static int32_t common_divisor(int32_t a, int32_t b) {
    return b ? common_divisor(b, a % b) : a;
}

static bool list_rows(maker *m, int axis) {
    pct_axis_index *index = &m->b->axes[axis];
    bool is_side[MOST_CELLS + 1] = {false}, is_row[MOST_CELLS + 1] = {true};
    index->cell = 0;
    for (int i = 0; i < m->b->grids.count; i++)
        index->cell = common_divisor(m->b->grids.at[i].side[axis], index->cell);
    index->cell = PCT_MAX(PCT_MAX(index->cell, 1), m->room[axis] / MOST_CELLS + 1);
    index->step = m->room[axis] / PCT_FIT_LEVELS + 1;
    const int cells = m->room[axis] / index->cell;
    for (int i = 0; i < m->b->grids.count; i++)
        is_side[PCT_MAX(m->b->grids.at[i].side[axis] / index->cell, 1)] = true;
    for (int side = 1; side <= cells; side++)
        for (int length = is_side[side] && !is_row[side] ? side : cells + 1; length <= cells; length++)
            is_row[length] |= is_row[length - side];
    PCT_TRY(PCT_RESIZE(index->rows, cells + 1));
    for (int length = 0; length <= cells; length++)
        index->rows.at[length] = is_row[length] ? length * index->cell : index->rows.at[length - 1];
    return true;
}

bool pct_make_blocks(pct_blocks *b, const pct_stock *stock, const pct_rules *bins, int count, const pct_style *style) {
    maker m = {b, stock, bins, style};
    double volume = 0, weight = 0, boxes = 0, growth = 1;
    b->blocks.count = b->grids.count = b->needs.count = 0;
    b->work = 0;
    for (const pct_rules *bin = bins; bin < bins + count; bin++) {
        m.room[0] = PCT_MAX(m.room[0], bin->bin.length + bin->gap);
        m.room[1] = PCT_MAX(m.room[1], bin->bin.width + bin->gap);
        m.room[2] = PCT_MAX(m.room[2], bin->bin.height);
    }
    for (const pct_stock_line *line = stock->at; line < stock->at + stock->count; line++) {
        volume += line->left * pct_volume(line->item.size);
        weight += line->left * line->item.weight;
        boxes += line->left;
    }
    b->mean_side = (float)cbrt(volume / boxes);
    b->density = (float)(weight / volume);
    for (int grids = INT32_MAX; grids > style->most_blocks && growth < 4;) {
        grids = 0;
        add_all_grids(&m, growth, &grids);
        growth += grids > style->most_blocks ? 0.15 : 0;
    }
    bool ok = PCT_RESIZE(m.seen, 4 * ((size_t)style->most_blocks + 64 * (size_t)stock->count) + 1) &&
              add_all_grids(&m, growth, NULL);
    for (int i = 0; ok && i < stock->count * count && b->work < 1000 * LAYER_WORK; i++)
        ok = add_patterns(&m, i / count, &bins[i % count]);
    ok = ok && add_pairs(&m) && list_rows(&m, 0) && list_rows(&m, 1) && list_rows(&m, 2);
    PCT_FREE(m.seen);
    return ok;
}

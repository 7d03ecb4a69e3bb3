/* Puts blocks in order, and indexes them. */
#include "actor/planner/blocks.h"

#include <math.h>

static int by_falling_key(const void *left, const void *right) {
    const pct_box_block *a = left, *b = right;
    return a->key != b->key ? PCT_ORDER(b->key, a->key) : PCT_ORDER(a->first_grid, b->first_grid);
}

static int by_falling_count(const void *left, const void *right) {
    const pct_need *a = left, *b = right;
    return PCT_ORDER(b->count, a->count);
}

static bool list_users(pct_blocks *b, int lines) {
    b->first_user.count = 0;
    PCT_TRY(PCT_RESIZE(b->first_user, lines + 2) && PCT_RESIZE(b->users, b->needs.count + 1));
    int32_t *first = memset(b->first_user.at, 0, (lines + 2) * sizeof *first);
    for (int i = 0; i < b->needs.count; i++)
        first[b->needs.at[i].of + 2]++;
    for (int line = 0; line < lines; line++)
        first[line + 2] += first[line + 1];
    for (int i = 0; i < b->blocks.count; i++)
        for (int k = 0; k < b->blocks.at[i].need_count; k++) {
            const pct_need need = b->needs.at[b->blocks.at[i].first_need + k];
            b->users.at[first[need.of + 1]++] = (pct_need){i, need.count};
        }
    for (int line = 0; line < lines; line++)
        qsort(b->users.at + first[line], first[line + 1] - first[line], sizeof(pct_need), by_falling_count);
    return true;
}

static bool index_axis(pct_blocks *b, int axis) {
    pct_axis_index *index = &b->axes[axis];
    PCT_TRY(PCT_RESIZE(index->fitting, (size_t)(PCT_FIT_LEVELS + 1) * b->words));
    uint64_t *bits = memset(index->fitting.at, 0, index->fitting.count * sizeof *bits);
    index->least = INT32_MAX;
    for (int i = 0; i < b->blocks.count; i++) {
        const int32_t side = b->blocks.at[i].size[axis];
        bits[(side + index->step - 1) / index->step * b->words + i / 64] |= (uint64_t)1 << i % 64;
        index->least = PCT_MIN(index->least, side);
    }
    for (int i = b->words; i < index->fitting.count; i++)
        bits[i] |= bits[i - b->words];
    return true;
}

static float price_of_turns(const pct_blocks *b, const pct_box_block *block, const pct_style *style) {
    float price = 0;
    for (int axis = 0; axis < 3; axis++) {
        bool is_flat = true;
        for (int i = 0; style->flatness[axis] > 0 && i < block->grid_count; i++) {
            const int32_t *side = b->grids.at[block->first_grid + i].side;
            is_flat &= side[axis] <= PCT_MIN(side[(axis + 1) % 3], side[(axis + 2) % 3]);
        }
        price += is_flat ? 0 : style->flatness[axis];
    }
    return price;
}

bool pct_rank_blocks(pct_blocks *b, const pct_stock *stock, const pct_style *style) {
    for (pct_box_block *block = b->blocks.at; block < b->blocks.at + b->blocks.count; block++) {
        block->value = 0;
        for (const pct_need *need = b->needs.at + block->first_need;
             need < b->needs.at + block->first_need + block->need_count; need++)
            block->value += need->count * stock->at[need->of].value;
        const int32_t *side = b->grids.at[block->first_grid].side;
        block->key =
            (float)(log(block->value) + style->per_box_width * log(PCT_MIN(side[0], side[1])) +
                    style->per_box * log(block->boxes) + style->per_height * log(block->size[2]) +
                    style->per_box_height * log(side[2]) + style->per_density * log(block->weight / block->volume)) -
            price_of_turns(b, block, style);
    }
    PCT_SORT(b->blocks, by_falling_key);
    b->words = b->blocks.count / 64 + 1;
    b->work += 500 * (int64_t)b->blocks.count;
    return list_users(b, stock->count) && index_axis(b, 0) && index_axis(b, 1) && index_axis(b, 2);
}

void pct_blocks_free(pct_blocks *b) {
    PCT_FREE(b->blocks);
    PCT_FREE(b->grids);
    PCT_FREE(b->needs);
    PCT_FREE(b->users);
    PCT_FREE(b->first_user);
    for (int axis = 0; axis < 3; axis++) {
        PCT_FREE(b->axes[axis].fitting);
        PCT_FREE(b->axes[axis].rows);
    }
}

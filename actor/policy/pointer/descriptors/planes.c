/* The convolutional network sees the floor as a grid, with a height map, the box, and a mask for each turn. */
#include "actor/policy/pointer/descriptors/sets.h"

#include "common/net/variants/variants.h"

enum { MASKS = 5, CELL = MASKS + PCT_GRID_TURNS, LEAF = PCT_HEADS, BOX = 1 };

static int32_t edge_of(int cell, int32_t extent) {
    return cell * extent / PCT_GRID_SIDE;
}

static bool describe(const pct_feature_input *input) {
    const pct_bin *bin = input->query->bin;
    const pct_item *item = input->query->item;
    const pct_size floor = bin->rules.bin;
    const pct_inverses per = pct_inverses_of(&input->list->scene);
    const float density = pct_relative_density(item->weight, item->size, input->query->history);
    for (int cell = 0; cell < PCT_GRID_CELLS; cell++) {
        const int x = cell % PCT_GRID_SIDE, y = cell / PCT_GRID_SIDE;
        const pct_rect rect = {edge_of(x, floor.length), edge_of(y, floor.width), edge_of(x + 1, floor.length),
                               edge_of(y + 1, floor.width)};
        /* This is the room above the surface, so that the zeros around the grid read as walls. */
        PCT_WRITE_ROW(input->rows[PCT_CONTEXT], cell, CELL, 1 - (float)pct_surface_highest(&bin->surface, rect) * per.z,
                      (float)item->size.length * per.x, (float)item->size.width * per.y,
                      (float)item->size.height * per.z, density, 0, 0, 0, 0, 0, 0);
    }
    for (int i = 0; i < input->list->leaves.count; i++) {
        const pct_candidate *c = &input->list->leaves.at[i].candidate;
        const int x = c->place.rect.x0 * PCT_GRID_SIDE / floor.length,
                  y = c->place.rect.y0 * PCT_GRID_SIDE / floor.width;
        PCT_WRITE_ROW(input->rows[PCT_LEAF], i, LEAF, (float)c->turn, (float)x, (float)y);
        pct_row(input->rows[PCT_CONTEXT], y * PCT_GRID_SIDE + x)[MASKS + c->turn] = 1;
    }
    PCT_WRITE_ROW(input->rows[PCT_BOX], 0, BOX, density);
    return true;
}

static int count_cells(const pct_feature_input *input) {
    return PCT_GRID_CELLS;
}

const pct_descriptors pct_planes = {"planes", {{CELL, LEAF, BOX}}, count_cells, describe, .is_tied_to_shape = true};

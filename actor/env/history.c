#include "actor/env/history.h"

#include <math.h>

void pct_history_add(pct_history *history, const pct_item *item) {
    const pct_size size = pct_canonical_size(item);
    const int slot = (int)(history->seen % PCT_RECENT);
    const float longer = (float)PCT_MAX(size.length, size.width), shorter = (float)PCT_MIN(size.length, size.width);
    const float height = (float)size.height, least_width = item->orientations == 6 ? height : shorter;
    history->longer[slot] = longer;
    history->shorter[slot] = shorter;
    history->height[slot] = height;
    history->least_width[slot] = least_width;
    history->cube_root[slot] = cbrtf(longer * shorter * height);
    history->largest_side = fmaxf(history->largest_side, fmaxf(longer, height));
    history->narrowest = history->seen ? fminf(history->narrowest, least_width) : least_width;
    history->lowest = history->seen ? fminf(history->lowest, height) : height;
    history->density_sum += item->weight / pct_volume(size);
    history->seen++;
}

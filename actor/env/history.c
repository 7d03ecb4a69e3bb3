#include "actor/env/history.h"

#include <math.h>

void pct_history_add(pct_history *history, const pct_item *item) {
    const pct_item canonical = pct_canonical_item(item);
    const pct_size size = canonical.size;
    const int slot = (int)(history->seen % PCT_RECENT);
    const float longer = (float)PCT_MAX(size.length, size.width), shorter = (float)PCT_MIN(size.length, size.width);
    const float height = (float)size.height, least_width = canonical.orientations > 2 ? height : shorter;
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

pct_history_mark pct_history_marked(const pct_history *h) {
    const int i = (int)(h->seen % PCT_RECENT);
    return (pct_history_mark){h->largest_side, h->narrowest,    h->lowest,         h->longer[i],  h->shorter[i],
                              h->height[i],    h->cube_root[i], h->least_width[i], h->density_sum};
}

void pct_history_take_back(pct_history *h, pct_history_mark mark) {
    const int i = (int)(--h->seen % PCT_RECENT);
    h->largest_side = mark.largest_side;
    h->narrowest = mark.narrowest;
    h->lowest = mark.lowest;
    h->longer[i] = mark.longer;
    h->shorter[i] = mark.shorter;
    h->height[i] = mark.height;
    h->cube_root[i] = mark.cube_root;
    h->least_width[i] = mark.least_width;
    h->density_sum = mark.density_sum;
}

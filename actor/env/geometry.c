#include "actor/env/geometry.h"

pct_size pct_turned(pct_size size, int turn) {
    static const int axes[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
    const int32_t sides[3] = {size.length, size.width, size.height};
    return (pct_size){sides[axes[turn][0]], sides[axes[turn][1]], sides[axes[turn][2]]};
}

int pct_distinct_turns(int turns[6], const pct_item *item) {
    int count = 0;
    for (int turn = 0; turn < item->orientations; turn++) {
        bool repeats = false;
        for (int i = 0; i < count; i++)
            repeats |= pct_same_size(pct_turned(item->size, turn), pct_turned(item->size, turns[i]));
        if (!repeats)
            turns[count++] = turn;
    }
    return count;
}

pct_size pct_canonical_size(const pct_item *item) {
    pct_size size = item->size;
    if (item->orientations > 1 && size.length < size.width)
        PCT_SWAP(int32_t, size.length, size.width);
    if (item->orientations == 6 && size.width < size.height)
        PCT_SWAP(int32_t, size.width, size.height);
    if (item->orientations == 6 && size.length < size.width)
        PCT_SWAP(int32_t, size.length, size.width);
    return size;
}

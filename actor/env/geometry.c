#include "actor/env/geometry.h"

pct_size pct_turned(pct_size size, int turn) {
    static const int axes[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
    const int32_t sides[3] = {size.length, size.width, size.height};
    return (pct_size){sides[axes[turn][0]], sides[axes[turn][1]], sides[axes[turn][2]]};
}

int pct_distinct_turns(int turns[6], const pct_item *item) {
    int count = 0;
    for (int turn = 0; turn < item->orientations; turn++) {
        bool repeats = !pct_may_turn(item, turn);
        for (int i = 0; i < count; i++)
            repeats |= pct_same_size(pct_turned(item->size, turn), pct_turned(item->size, turns[i]));
        if (!repeats)
            turns[count++] = turn;
    }
    return count;
}

pct_item pct_canonical_item(const pct_item *item) {
    pct_item same = *item;
    pct_size *size = &same.size;
    if (item->barred) { /* The sides that may be up go last. */
        const int32_t given[] = {size->height, size->width, size->length};
        int32_t sides[3];
        int up = 0;
        for (int i = 0, other = 0; i < 3; i++)
            sides[pct_may_turn(item, 2 * i) ? 2 - up++ : other++] = given[i];
        *size = (pct_size){sides[0], sides[1], sides[2]};
        same.orientations = 2 * up;
        same.barred = 0;
    }
    const bool swaps_level = same.orientations == 2 || same.orientations == 6;
    if (swaps_level && size->length < size->width)
        PCT_SWAP(int32_t, size->length, size->width);
    if (same.orientations > 2 && size->width < size->height)
        PCT_SWAP(int32_t, size->width, size->height);
    if (swaps_level && size->length < size->width)
        PCT_SWAP(int32_t, size->length, size->width);
    return same;
}

int pct_turn_of(const pct_item *item, pct_size placed) {
    int turn = 0;
    while (turn < 5 && (item->barred >> turn & 1 || !pct_same_size(pct_turned(item->size, turn), placed)))
        turn++;
    return turn;
}

static int way_of(pct_size s) {
    return (s.length < s.width) + 2 * ((s.length < s.height) + (s.width < s.height));
}

unsigned pct_crosswise_ways(const pct_item *item) {
    unsigned ways = 0;
    for (int turn = 0; turn < 6; turn++) {
        const pct_size placed = pct_turned(item->size, turn);
        ways |= (unsigned)(pct_turn_of(item, placed) % 2) << way_of(placed);
    }
    return ways;
}

bool pct_plate_is_crosswise(const pct_item *item, pct_size placed) {
    return item->crosswise >> way_of(placed) & 1;
}

#include "actor/env/cuts.h"

enum { SIDE = 10, SHORTEST = 2, LONGEST = 5, MOST_PIECES = 64 }; /* No side is cut into more than four. */

typedef struct {
    int low[3], size[3];
} piece;

static int saw(piece pieces[MOST_PIECES], pct_rng *rng) {
    int count = 1;
    pieces[0] = (piece){.size = {SIDE, SIDE, SIDE}};
    for (piece *p = pieces; p < pieces + count;) {
        int axes[3], too_long = 0;
        for (int axis = 0; axis < 3; axis++)
            if (p->size[axis] > LONGEST)
                axes[too_long++] = axis;
        if (too_long == 0) {
            p++;
            continue;
        }
        const int axis = axes[pct_below(rng, too_long)],
                  at = SHORTEST + pct_below(rng, p->size[axis] - 2 * SHORTEST + 1);
        piece *rest = &pieces[count++];
        *rest = *p;
        rest->low[axis] += at;
        rest->size[axis] -= at;
        p->size[axis] = at;
    }
    return count;
}

static bool carries(const piece *lower, const piece *upper) {
    for (int axis = 0; axis < 2; axis++)
        PCT_TRY(lower->low[axis] < upper->low[axis] + upper->size[axis] &&
                upper->low[axis] < lower->low[axis] + lower->size[axis]);
    return lower->low[2] + lower->size[2] == upper->low[2];
}

bool pct_start_cut(pct_box_stream *stream) {
    piece pieces[MOST_PIECES];
    const int count = saw(pieces, &stream->rng);
    const bool by_level = stream->source->kind->parameters[0] == 1;
    for (const piece *p = pieces; p < pieces + count; p++) {
        pct_box_type type = {pct_item_of(&stream->rules, (double[]){p->size[0], p->size[1], p->size[2]}, 0)};
        for (int i = 0; i < count; i++)
            type.after |= (uint64_t)(by_level ? pieces[i].low[2] < p->low[2] : carries(&pieces[i], p)) << i;
        PCT_TRY(PCT_PUSH(stream->types, type));
        stream->draws.left = UINT64_MAX >> (MOST_PIECES - stream->types.count);
    }
    return true;
}

pct_item pct_draw_piece(pct_box_stream *stream) {
    int ready[MOST_PIECES], count = 0;
    for (uint64_t left = stream->draws.left; left; left &= left - 1) {
        ready[count] = __builtin_ctzll(left);
        count += !(stream->types.at[ready[count]].after & stream->draws.left);
    }
    if (count == 0)
        return pct_item_of(&stream->rules, (double[]){SIDE, SIDE, SIDE + 1}, 0);
    const int drawn = ready[pct_below(&stream->rng, count)];
    stream->draws.left ^= (uint64_t)1 << drawn;
    return stream->types.at[drawn].item;
}

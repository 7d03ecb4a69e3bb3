#include "actor/env/surface.h"

bool pct_surface_reset(pct_surface *surface, pct_rect floor) {
    surface->patches.count = 0;
    surface->volume = 0;
    return PCT_PUSH(surface->patches, (pct_patch){floor, 0, PCT_FLOOR});
}

/* Adds what is left of a patch around a hole inside it. */
static bool add_remains(pct_surface *surface, pct_patch patch, pct_rect hole) {
    const pct_rect r = patch.rect;
    const pct_rect parts[] = {{r.x0, r.y0, hole.x0, r.y1},
                              {hole.x1, r.y0, r.x1, r.y1},
                              {hole.x0, r.y0, hole.x1, hole.y0},
                              {hole.x0, hole.y1, hole.x1, r.y1}};
    for (int i = 0; i < PCT_COUNT(parts); i++)
        if (parts[i].x0 < parts[i].x1 && parts[i].y0 < parts[i].y1)
            PCT_TRY(PCT_PUSH(surface->patches, (pct_patch){parts[i], patch.height, patch.box}));
    return true;
}

bool pct_surface_raise(pct_surface *surface, pct_rect rect, int32_t top, int32_t box) {
    /* Only a box that has drifted into another can end up under part of the surface. Its top is then kept in pieces. */
    const bool whole = pct_surface_highest(surface, rect) < top;
    for (int i = surface->patches.count - 1; i >= 0; i--) {
        const pct_patch patch = surface->patches.at[i];
        if (!pct_overlap(patch.rect, rect) || patch.height >= top)
            continue;
        const pct_rect covered = pct_intersection(patch.rect, rect);
        surface->volume += pct_area(covered) * (top - patch.height);
        surface->patches.at[i] = surface->patches.at[--surface->patches.count];
        PCT_TRY(add_remains(surface, patch, covered));
        PCT_TRY(whole || PCT_PUSH(surface->patches, (pct_patch){covered, top, box}));
    }
    return !whole || PCT_PUSH(surface->patches, (pct_patch){rect, top, box});
}

int32_t pct_surface_highest(const pct_surface *surface, pct_rect rect) {
    int32_t highest = 0;
    for (int i = 0; i < surface->patches.count; i++) {
        const pct_patch *patch = &surface->patches.at[i];
        const int32_t height = pct_overlap(patch->rect, rect) ? patch->height : 0;
        highest = PCT_MAX(highest, height);
    }
    return highest;
}

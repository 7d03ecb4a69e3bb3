#include "actor/policy/pointer/prospects.h"

#include "actor/policy/lanes.h"

bool pct_supported_spaces_set(pct_supported_spaces *supported_spaces, const pct_scene *scene) {
    PCT_TRY(PCT_RESIZE(*supported_spaces, scene->spaces.count));
    for (int first = 0; first < supported_spaces->count; first += PCT_LANES) {
        const pct_float_rect *rooms = scene->spaces.at + first;
        const int count = PCT_MIN(supported_spaces->count - first, PCT_LANES);
        pct_places p = {0};
        for (int i = 0; i < count; i++)
            pct_places_set_space(&p, i, rooms[i], scene);
        pct_base_measures f;
        pct_measure_base(&f, &p, scene);
        for (int i = 0; i < count; i++) {
            const pct_float_rect r = rooms[i], base = {pct_most(f.x0[i], r.x0), pct_most(f.y0[i], r.y0),
                                                       pct_least(f.x1[i], r.x1), pct_least(f.y1[i], r.y1)};
            /* With a gap, a space may lie wholly beside the top that gives it its floor. */
            supported_spaces->at[first + i] = (pct_supported_space){
                r, f.supported[i] > 0 ? base : (pct_float_rect){r.x0, r.y0, r.x0, r.y0}, f.supported[i]};
        }
    }
    return true;
}

/* This holds what each lane's placement leaves of one space, on one side. */
typedef struct {
    pct_lanes x0, y0, x1, y1, base_x0, base_y0, base_x1, base_y1;
    pct_lanes solidity, clearance;
} remains;

/* A base that is mostly there counts as whole. */
static inline float solidity_of(float carried, float length, float width) {
    return pct_least(1.25F * carried / (length * width + 1), 1);
}

IN_KERNEL offer(pct_clearances *restrict out, const remains *restrict r, const pct_probes *restrict probes,
                float narrowest) {
    pct_lanes longer, shorter, flat_longer, flat_shorter;
    EACH_LANE {
        const float x0 = pct_most(r->base_x0[i], r->x0[i]), x1 = pct_least(r->base_x1[i], r->x1[i]);
        const float y0 = pct_most(r->base_y0[i], r->y0[i]), y1 = pct_least(r->base_y1[i], r->y1[i]);
        const float length = pct_standing_extent(r->x0[i], r->x1[i], x0, x1, probes->reach);
        const float width = pct_standing_extent(r->y0[i], r->y1[i], y0, y1, probes->reach);
        longer[i] = pct_most(length, width);
        shorter[i] = ((x1 > x0) & (y1 > y0) & (r->clearance[i] > 0)) ? pct_least(length, width) : 0;
        flat_longer[i] = r->solidity[i] * pct_most(x1 - x0, y1 - y0);
        flat_shorter[i] = r->solidity[i] * pct_least(x1 - x0, y1 - y0);
    }
    float widest = 0;
    for (int i = 0; i < PCT_LANES; i++)
        widest = pct_most(widest, shorter[i]);
    for (int k = 0; widest >= narrowest && k < probes->count; k++) {
        const float length = probes->longer[k], width = probes->shorter[k];
        EACH_LANE {
            const bool stands = (longer[i] >= length) & (shorter[i] >= width);
            const bool lies = (flat_longer[i] >= length) & (flat_shorter[i] >= width);
            out->standing[k][i] = pct_most(out->standing[k][i], stands ? r->clearance[i] : 0);
            out->flat[k][i] = pct_most(out->flat[k][i], lies ? r->clearance[i] : 0);
        }
    }
}

/* This leaves the space as it was where the box misses it. Otherwise it leaves the part above the box, and sets `cut`
 * to 1. */
IN_KERNEL leave_above(remains *restrict left, float *restrict cut, const pct_places *restrict p,
                      pct_supported_space space, const pct_scene *scene) {
    const pct_float_rect r = space.room, base = space.base;
    const float lid = scene->height, tolerance = scene->tolerance;
    EACH_LANE {
        const float x0 = pct_most(p->x0[i], r.x0), x1 = pct_least(p->x1[i], r.x1);
        const float y0 = pct_most(p->y0[i], r.y0), y1 = pct_least(p->y1[i], r.y1);
        const bool on_box = (x0 < x1) & (y0 < y1) & (r.height <= p->top[i] + tolerance);
        const bool on_base = !on_box | (r.height >= p->top[i] - tolerance);
        cut[i] = on_box ? 1 : 0;
        left->x0[i] = r.x0, left->y0[i] = r.y0, left->x1[i] = r.x1, left->y1[i] = r.y1;
        left->base_x0[i] = pct_least(on_box ? x0 : far, on_base ? base.x0 : far);
        left->base_y0[i] = pct_least(on_box ? y0 : far, on_base ? base.y0 : far);
        left->base_x1[i] = pct_most(on_box ? x1 : 0, on_base ? base.x1 : 0);
        left->base_y1[i] = pct_most(on_box ? y1 : 0, on_base ? base.y1 : 0);
        left->solidity[i] = solidity_of((on_box ? (x1 - x0) * (y1 - y0) : 0) + (on_base ? space.carried : 0),
                                        left->base_x1[i] - left->base_x0[i], left->base_y1[i] - left->base_y0[i]);
        left->clearance[i] = lid - pct_most(r.height, on_box ? p->top[i] : 0);
    }
}

IN_KERNEL leave_beside(remains *restrict left, const float *restrict cut, const pct_places *restrict p,
                       pct_supported_space space, float lid, int side) {
    const pct_float_rect r = space.room, base = space.base;
    const float solidity = solidity_of(space.carried, base.x1 - base.x0, base.y1 - base.y0);
    EACH_LANE {
        left->x1[i] = side == 0 ? p->x0[i] : r.x1;
        left->x0[i] = side == 1 ? p->x1[i] : r.x0;
        left->y1[i] = side == 2 ? p->y0[i] : r.y1;
        left->y0[i] = side == 3 ? p->y1[i] : r.y0;
        left->base_x0[i] = base.x0, left->base_y0[i] = base.y0, left->base_x1[i] = base.x1, left->base_y1[i] = base.y1;
        left->solidity[i] = solidity;
        left->clearance[i] = cut[i] * (lid - r.height);
    }
}

KERNEL measure_clearances(pct_clearances *restrict out, const pct_places *restrict p,
                          const pct_supported_spaces *supported_spaces, const pct_scene *scene,
                          const pct_probes *restrict probes) {
    float narrowest = far;
    for (int k = 0; k < probes->count; k++)
        narrowest = pct_least(narrowest, probes->shorter[k]);
    for (const pct_supported_space *space = supported_spaces->at;
         space < supported_spaces->at + supported_spaces->count; space++) {
        if (pct_least(space->room.x1 - space->room.x0, space->room.y1 - space->room.y0) < narrowest)
            continue;
        remains left;
        pct_lanes cut;
        leave_above(&left, cut, p, *space, scene);
        offer(out, &left, probes, narrowest);
        float cuts = 0;
        for (int i = 0; i < PCT_LANES; i++)
            cuts = pct_most(cuts, cut[i]);
#pragma GCC unroll 4
        for (int side = 0; side < PCT_SIDES; side++)
            if (cuts > 0) {
                leave_beside(&left, cut, p, *space, scene->height, side);
                offer(out, &left, probes, narrowest);
            }
    }
}

void pct_measure_clearances(pct_clearances *clearances, const pct_places *places,
                            const pct_supported_spaces *supported_spaces, const pct_scene *scene,
                            const pct_probes *probes) {
    memset(clearances->standing, 0, probes->count * sizeof(pct_lanes));
    memset(clearances->flat, 0, probes->count * sizeof(pct_lanes));
    measure_clearances(clearances, places, supported_spaces, scene, probes);
}

/* Here the places are patches. Finds the lowest floor among the wide enough spaces over each one's centre. */
KERNEL measure_floors(pct_lanes *restrict floors, const pct_places *restrict p, const pct_scene *scene) {
    const float widths[PCT_DEAD_WIDTHS] = {0, 0.39F * scene->side, 0.59F * scene->side};
    for (int k = 0; k < PCT_DEAD_WIDTHS; k++)
        EACH_LANE {
            floors[k][i] = scene->height;
        }
    EACH_RECT(space, scene->spaces) {
        const pct_float_rect r = *space;
        for (int k = 0; k < PCT_DEAD_WIDTHS && pct_least(r.x1 - r.x0, r.y1 - r.y0) >= widths[k]; k++)
            EACH_LANE {
                const float x = (p->x0[i] + p->x1[i]) / 2, y = (p->y0[i] + p->y1[i]) / 2;
                const bool under = (x >= r.x0) & (x <= r.x1) & (y >= r.y0) & (y <= r.y1);
                floors[k][i] = pct_least(floors[k][i], under ? r.height : far);
            }
    }
}

pct_surface_stats pct_measure_surface(const pct_scene *scene) {
    pct_surface_stats stats = {0};
    for (int first = 0; first < scene->patches.count; first += PCT_LANES) {
        const int count = PCT_MIN(scene->patches.count - first, PCT_LANES);
        pct_places p = {0};
        pct_lanes floors[PCT_DEAD_WIDTHS];
        for (int i = 0; i < count; i++)
            pct_places_set_space(&p, i, scene->patches.at[first + i], scene);
        measure_floors(floors, &p, scene);
        for (int i = 0; i < count; i++) {
            const float area = (p.x1[i] - p.x0[i]) * (p.y1[i] - p.y0[i]);
            for (int k = 0; k < PCT_DEAD_WIDTHS; k++)
                stats.dead[k] += area * (floors[k][i] - p.z[i]);
            stats.squared_height += area * p.z[i] * p.z[i];
        }
    }
    return stats;
}

#include "actor/policy/measures.h"

#include "actor/policy/lanes.h"

#include <math.h>

static inline float shared(float a0, float a1, float b0, float b1) {
    return pct_most(pct_least(a1, b1) - pct_most(a0, b0), 0);
}

static inline float clipped_volume(float length, float width, float height, float side) {
    return pct_least(length, side) * pct_least(width, side) * pct_least(height, side);
}

bool pct_scene_set(pct_scene *s, const pct_bin *bin, const pct_history *history) {
    const pct_rules *rules = &bin->rules;
    s->length = (float)rules->bin.length;
    s->width = (float)rules->bin.width;
    s->height = (float)rules->bin.height;
    s->tolerance = (float)rules->tolerance;
    s->gap = (float)rules->gap;
    s->side = history->largest_side;
    s->unit_volume = clipped_volume(s->length, s->width, s->height, s->side);
    s->history = history;
    PCT_TRY(PCT_RESIZE(s->patches, bin->surface.patches.count) && PCT_RESERVE(s->spaces, bin->spaces.all.count) &&
            PCT_RESERVE(s->fits, bin->spaces.all.count));
    for (int i = 0; i < s->patches.count; i++)
        s->patches.at[i] = pct_float_rect_of(bin->surface.patches.at[i].rect, bin->surface.patches.at[i].height);
    int count = 0;
    for (int i = 0; i < bin->spaces.all.count; i++) {
        const pct_float_rect r = pct_float_rect_of(bin->spaces.all.at[i].rect, bin->spaces.all.at[i].z);
        const float length = r.x1 - r.x0, width = r.y1 - r.y0, height = s->height - r.height;
        s->spaces.at[count] = r;
        s->fits.at[count] = clipped_volume(length, width, height, s->side) / s->unit_volume;
        count += (pct_least(length, width) >= history->narrowest) & (height >= history->lowest);
    }
    s->spaces.count = s->fits.count = count;
    return true;
}

void pct_scene_free(pct_scene *scene) {
    PCT_FREE(scene->patches);
    PCT_FREE(scene->spaces);
    PCT_FREE(scene->fits);
}

KERNEL measure_rest(float *restrict rest, const pct_places *restrict p, const pct_scene *scene, float margin) {
    EACH_LANE {
        rest[i] = 0;
    }
    EACH_RECT(r, scene->patches) {
        const float x0 = r->x0 - margin, y0 = r->y0 - margin, x1 = r->x1 + margin, y1 = r->y1 + margin, h = r->height;
        EACH_LANE {
            const bool over = (p->x0[i] < x1) & (x0 < p->x1[i]) & (p->y0[i] < y1) & (y0 < p->y1[i]);
            rest[i] = pct_most(rest[i], over ? h : 0);
        }
    }
}

KERNEL measure_base(pct_base_measures *restrict f, const pct_places *restrict p, const pct_scene *scene) {
    float *x0 = f->x0, *y0 = f->y0, *x1 = f->x1, *y1 = f->y1;
    EACH_LANE {
        f->trapped[i] = f->supported[i] = x1[i] = y1[i] = 0;
        x0[i] = y0[i] = far;
    }
    const float tolerance = scene->tolerance;
    EACH_RECT(patch, scene->patches) {
        const pct_float_rect r = *patch;
        EACH_LANE {
            const float area = shared(p->x0[i], p->x1[i], r.x0, r.x1) * shared(p->y0[i], p->y1[i], r.y0, r.y1);
            const float drop = p->z[i] - r.height, carrying = drop <= tolerance ? area : 0;
            const float away = carrying > 0 ? 0 : far;
            f->trapped[i] += area * drop;
            f->supported[i] += carrying;
            x0[i] = pct_least(x0[i], r.x0 + away);
            y0[i] = pct_least(y0[i], r.y0 + away);
            x1[i] = pct_most(x1[i], r.x1 - away);
            y1[i] = pct_most(y1[i], r.y1 - away);
        }
    }
    EACH_LANE {
        const float x = (p->x0[i] + p->x1[i]) / 2, y = (p->y0[i] + p->y1[i]) / 2;
        f->centred[i] = pct_least(pct_least(x - x0[i], x1[i] - x), pct_least(y - y0[i], y1[i] - y));
    }
}

/* The slabs beside the two sides that face along x or, if `turned`, along y. Below, u is that axis and v the other. */
IN_KERNEL measure_slab_pair(pct_side_measures *restrict f, const pct_places *restrict p, const pct_scene *scene,
                            float slab, bool turned) {
    const float tolerance = scene->tolerance;
    const float *v0 = turned ? p->x0 : p->y0, *v1 = turned ? p->x1 : p->y1;
    const int low = turned ? 2 : 0, high = low + 1;
    float lowest = far, band0 = far, band1 = 0; /* Most patches are too low for every lane, or beside none. */
    pct_lanes u0, u1;
    for (int i = 0; i < PCT_LANES; i++) {
        u0[i] = (turned ? p->y0[i] : p->x0[i]) - scene->gap;
        u1[i] = (turned ? p->y1[i] : p->x1[i]) + scene->gap;
        lowest = pct_least(lowest, pct_least(p->z[i], p->top[i] - tolerance - 1));
        band0 = pct_least(band0, v0[i]);
        band1 = pct_most(band1, v1[i]);
    }
    EACH_RECT(patch, scene->patches) {
        const pct_float_rect r =
            turned ? (pct_float_rect){patch->y0, patch->x0, patch->y1, patch->x1, patch->height} : *patch;
        if ((r.height <= lowest) | (r.y1 <= band0) | (r.y0 >= band1))
            continue;
        EACH_LANE {
            const float along = shared(v0[i], v1[i], r.y0, r.y1);
            const float rise = along * pct_most(pct_least(r.height, p->top[i]) - p->z[i], 0);
            const float level = fabsf(r.height - p->top[i]) <= tolerance ? along : 0;
            const float before = shared(u0[i] - slab, u0[i], r.x0, r.x1),
                        after = shared(u1[i], u1[i] + slab, r.x0, r.x1);
            const bool blocks = (r.height - p->z[i] > tolerance) & (along > 0);
            const float to_low = u0[i] - r.x1, to_high = r.x0 - u1[i];
            f->contact[low][i] += before * rise;
            f->contact[high][i] += after * rise;
            f->flush[low][i] += before * level;
            f->flush[high][i] += after * level;
            f->gap[low][i] = pct_least(f->gap[low][i], (blocks & (to_low >= 0)) ? to_low : far);
            f->gap[high][i] = pct_least(f->gap[high][i], (blocks & (to_high >= 0)) ? to_high : far);
        }
    }
}

KERNEL measure_slabs(pct_side_measures *restrict f, const pct_places *restrict p, const pct_scene *scene, float slab) {
    measure_slab_pair(f, p, scene, slab, false);
    measure_slab_pair(f, p, scene, slab, true);
}

/* Turns one side's sums into shares, and adds its part to the totals. */
IN_KERNEL finish_side(pct_side_measures *restrict f, const pct_places *restrict p, const pct_scene *scene, int side,
                      float slab) {
    const int recent = pct_recent_count(scene->history);
    const float *low = side < 2 ? p->y0 : p->x0, *high = side < 2 ? p->y1 : p->x1;
    const float per_box = 1 / (float)recent, per_touch = 20 / scene->side, per_side = 1 / scene->side;
    int32_t too_wide[PCT_LANES] = {0};
    for (int k = 0; k < recent; k++) {
        const float width = scene->history->least_width[k];
        EACH_LANE {
            too_wide[i] += width > f->gap[side][i];
        }
    }
    EACH_LANE {
        const float length = high[i] - low[i], height = p->top[i] - p->z[i], per_area = 1 / (length * slab);
        const float filled = f->contact[side][i] * per_area / height, wall = f->wall[side][i];
        const float perimeter = 2 * (p->x1[i] - p->x0[i] + p->y1[i] - p->y0[i]);
        f->contact[side][i] = wall + filled;
        f->flush[side][i] *= per_area;
        f->roughness[i] += length * height * (1 - wall - 2 * filled) * per_side / perimeter;
        f->sliver[i] += length * height * f->gap[side][i] * (float)too_wide[i] * per_box;
        f->snug[i] += pct_most(1 - f->gap[side][i] * per_touch, 0);
    }
}

KERNEL finish_sides(pct_side_measures *restrict f, const pct_places *restrict p, const pct_scene *scene, float slab) {
    for (int side = 0; side < PCT_SIDES; side++)
        finish_side(f, p, scene, side, slab);
}

void pct_measure_sides(pct_side_measures *f, const pct_places *p, const pct_scene *scene) {
    const float slab = 0.2F * scene->side, per_slab = 1 / slab, length = scene->length, width = scene->width;
    memset(f, 0, sizeof *f);
    EACH_LANE {
        f->gap[0][i] = p->x0[i];
        f->gap[1][i] = length - p->x1[i];
        f->gap[2][i] = p->y0[i];
        f->gap[3][i] = width - p->y1[i];
    }
    for (int side = 0; side < PCT_SIDES; side++)
        EACH_LANE {
            f->wall[side][i] = pct_most(1 - f->gap[side][i] * per_slab, 0);
        }
    measure_slabs(f, p, scene, slab);
    finish_sides(f, p, scene, slab);
}

KERNEL measure_levels(pct_after_measures *restrict a, const pct_places *restrict p, const pct_scene *scene) {
    const float reach = scene->side / 2, tolerance = scene->tolerance, lid = scene->height;
    EACH_RECT(patch, scene->patches) {
        const pct_float_rect r = *patch;
        const float area = (r.x1 - r.x0) * (r.y1 - r.y0);
        EACH_LANE {
            const float level = fabsf(r.height - p->top[i]) <= tolerance ? 1 : 0;
            a->level[i] += level * area;
            a->level_nearby[i] += level * shared(p->x0[i] - reach, p->x1[i] + reach, r.x0, r.x1) *
                                  shared(p->y0[i] - reach, p->y1[i] + reach, r.y0, r.y1);
        }
    }
    const int recent = pct_recent_count(scene->history);
    for (int k = 0; k < recent; k++) {
        const float highest_top = lid - scene->history->height[k], share = 1 / (float)recent;
        EACH_LANE {
            a->headroom[i] += share * (float)(p->top[i] <= highest_top);
        }
    }
}

/* A part of a space is worth nothing if no box so far would go into it. */
static inline float usable(float extent, float least, float side) {
    return extent >= least ? pct_least(extent, side) : 0;
}

KERNEL measure_fits(pct_after_measures *restrict a, const pct_places *restrict p, const pct_scene *scene) {
    const float side = scene->side, per_unit = 1 / scene->unit_volume, lid = scene->height;
    const float narrowest = scene->history->narrowest, lowest = scene->history->lowest;
    float total = 1e-9F;
    for (int k = 0; k < scene->spaces.count; k++) {
        const pct_float_rect r = scene->spaces.at[k];
        const float length = pct_least(r.x1 - r.x0, side), width = pct_least(r.y1 - r.y0, side);
        const float height = pct_least(lid - r.height, side), fit = scene->fits.at[k];
        total += fit;
        EACH_LANE {
            const bool cut =
                (p->x0[i] < r.x1) & (r.x0 < p->x1[i]) & (p->y0[i] < r.y1) & (r.y0 < p->y1[i]) & (r.height < p->top[i]);
            const float beside_x = usable(pct_most(p->x0[i] - r.x0, r.x1 - p->x1[i]), narrowest, side) * width * height;
            const float beside_y =
                usable(pct_most(p->y0[i] - r.y0, r.y1 - p->y1[i]), narrowest, side) * length * height;
            const float above = usable(lid - p->top[i], lowest, side) * length * width;
            const float parts = pct_most(pct_most(beside_x, beside_y), above) * per_unit, left = cut ? parts : fit;
            a->fit_lost[i] += fit - left;
            a->best_fit[i] = pct_most(a->best_fit[i], left);
        }
    }
    EACH_LANE {
        a->fit_lost[i] /= total;
    }
}

KERNEL measure_fit_share(float *restrict fit_share, const pct_places *restrict p, const pct_history *history) {
    const int recent = pct_recent_count(history);
    EACH_LANE {
        fit_share[i] = 0;
    }
    for (int k = 0; k < recent; k++) {
        const float longer = history->longer[k], shorter = history->shorter[k], height = history->height[k];
        const float share = 1 / (float)recent;
        EACH_LANE {
            const float length = p->x1[i] - p->x0[i], width = p->y1[i] - p->y0[i];
            const float most = pct_most(length, width), least = pct_least(length, width);
            const bool holds = (most >= longer) & (least >= shorter) & (p->top[i] - p->z[i] >= height);
            fit_share[i] += share * (float)holds;
        }
    }
}

void pct_measure_rest(pct_lanes rest, const pct_places *places, const pct_scene *scene, float margin) {
    measure_rest(rest, places, scene, margin);
}

void pct_measure_base(pct_base_measures *base, const pct_places *places, const pct_scene *scene) {
    measure_base(base, places, scene);
}

void pct_measure_after(pct_after_measures *after, const pct_places *places, const pct_scene *scene) {
    memset(after, 0, sizeof *after);
    measure_levels(after, places, scene);
    measure_fits(after, places, scene);
}

void pct_measure_fit_share(pct_lanes fit_share, const pct_places *places, const pct_scene *scene) {
    measure_fit_share(fit_share, places, scene->history);
}

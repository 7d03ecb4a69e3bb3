#include "actor/policy/scout.h"

#include "actor/policy/descriptors/sets.h"

void pct_glance(float *glance, const pct_shortlist *list, int candidate, const pct_bin *bin) {
    const pct_scene *s = &list->scene;
    const pct_candidate *c = &list->candidates.at[candidate];
    const pct_flanks *f = &list->flanks.at[candidate / PCT_LANES];
    const int k = candidate % PCT_LANES;
    const pct_size size = pct_size_of(c->place);
    const float per_side = 1 / s->side, per_unit = 1 / s->unit_volume, filled = 1 - (float)pct_bin_room(bin);
    const float mean_height = filled * s->height, above = s->height - (float)c->place.top;
#define GAP(pick, side) pct_least(pick(f->gap[side][k], f->gap[(side) + 1][k]) * per_side, 1.5F)
    PCT_WRITE_ROW(((pct_matrix){glance, 1, PCT_GLANCE_WIDTH}), 0, PCT_GLANCE_WIDTH,
                  /* The terms of the score. */
                  pct_least(sqrtf(4 * c->trapped * per_unit), 2), pct_sum_of_sides(f->contact, k) - 2,
                  pct_sum_of_sides(f->wall, k) - 1, 2 * f->roughness[k], c->support, pct_sum_of_sides(f->flush, k),
                  pct_least(sqrtf(4 * f->sliver[k] * per_unit), 2), f->snug[k] - 2,
                  pct_clamp(((float)c->place.z - mean_height) * per_side, -2, 2),
                  /* The room that it leaves. */
                  pct_least(above * per_side, 1.5F), pct_least(5 * above * per_side, 1), above < s->history->lowest,
                  GAP(pct_least, 0), GAP(pct_most, 0), GAP(pct_least, 2), GAP(pct_most, 2),
                  /* The box, and the bin. */
                  (float)size.length * per_side, (float)size.width * per_side, (float)size.height * per_side,
                  sqrtf((float)pct_volume(size) * per_unit), 2 * filled - 1,
                  (float)(c->place.rect.x0 + c->place.rect.x1) / s->length - 1,
                  (float)(c->place.rect.y0 + c->place.rect.y1) / s->width - 1, 1);
#undef GAP
}

bool pct_scout_candidates(pct_shortlist *list, const pct_evaluator *scout, const pct_bin *bin) {
    const int count = list->candidates.count, units = scout->network->scout_units;
    PCT_TRY(PCT_RESIZE(list->advice, count) && PCT_RESIZE(list->glances, (size_t)count * (PCT_GLANCE_WIDTH + units)));
    if (count == 0)
        return true;
    const pct_matrix glances = {list->glances.at, count, PCT_GLANCE_WIDTH, PCT_GLANCE_WIDTH};
    const pct_scouting scouting = {.hidden = {pct_row(glances, count), count, units, units},
                                   .advice = {list->advice.at, count, 1, 1}};
    for (int i = 0; i < count; i++)
        pct_glance(pct_row(glances, i), list, i, bin);
    pct_advise(&scouting, scout, glances);
    return true;
}

#include "actor/policy/pointer/scout.h"

#include "actor/policy/rows.h"

void pct_scout_features(float *features, const pct_scout_input *input, int candidate) {
    const pct_scene *s = input->scene;
    const pct_candidate *c = &input->candidates->at[candidate];
    const pct_side_measures *f = &input->sides->at[candidate / PCT_LANES];
    const int k = candidate % PCT_LANES;
    const pct_size size = pct_size_of(c->place);
    const float per_side = 1 / s->side, per_unit = 1 / s->unit_volume, filled = 1 - (float)pct_bin_room(input->bin);
    const float mean_height = filled * s->height, above = s->height - (float)c->place.top;
#define GAP(pick, side) pct_least(pick(f->gap[side][k], f->gap[(side) + 1][k]) * per_side, 1.5F)
    PCT_WRITE_ROW(((pct_matrix){features, 1, PCT_SCOUT_WIDTH}), 0, PCT_SCOUT_WIDTH,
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

bool pct_scout_candidates(pct_floats *logits, pct_floats *scratch, const pct_net *scout, const pct_scout_input *input) {
    const int count = input->candidates->count, units = scout->network->scout_units;
    PCT_TRY(PCT_RESIZE(*logits, count) && PCT_RESIZE(*scratch, (size_t)count * (PCT_SCOUT_WIDTH + units)));
    if (count == 0)
        return true;
    const pct_matrix scout_features = {scratch->at, count, PCT_SCOUT_WIDTH, PCT_SCOUT_WIDTH};
    const pct_scouting scouting = {.hidden = {pct_row(scout_features, count), count, units, units},
                                   .scout_logits = {logits->at, count, 1, 1}};
    for (int i = 0; i < count; i++)
        pct_scout_features(pct_row(scout_features, i), input, i);
    pct_run_scout(&scouting, scout, scout_features);
    return true;
}

#include "launch/gym/observation.h"

#include "actor/env/benchmarks.h"
#include "actor/policy/value/places.h"

/* The places of a pointer and those of the value, so that a shipped policy finds its choice among them. */
static bool propose(pct_observer *o, const pct_game *game) {
    const pct_rules *rules = &game->bin->rules;
    const pct_expectation expected = !o->problem->setting                 ? PCT_ANY_CARTONS
                                     : pct_is_field_benchmark(o->problem) ? PCT_FIELD_BOXES
                                                                          : PCT_UNIFORM_BOXES;
    pct_box_forecast_set(&o->survey.forecast, rules, &game->seen, expected);
    PCT_TRY(pct_survey_bin(&o->survey, game->bin) && pct_propose_places(&o->list, &o->survey, game->sight));
    int turns[6];
    for (int i = 0, count = pct_distinct_turns(turns, game->sight); i < count; i++) {
        const pct_expansion e = {game->bin, pct_turned(game->sight->size, turns[i]), turns[i], 0, rules->bin.height};
        PCT_TRY(pct_expand_spaces(&o->list.proposals, &e) && pct_expand_deck(&o->list.proposals, &e) &&
                (!pct_needs_support(rules) || pct_expand_aligned(&o->list.proposals, &e)));
    }
    PCT_TRY(PCT_RESIZE(o->list.candidates, o->list.proposals.positions.count));
    for (int i = 0; i < o->list.candidates.count; i++) {
        const pct_position at = o->list.proposals.positions.at[i];
        o->list.candidates.at[i] =
            (pct_candidate){pct_cuboid_at(at.x, at.y, 0, pct_turned(game->sight->size, at.turn))};
    }
    return true;
}

/* If there are too many, a random subset is shown, as in the paper. */
static bool list_leaves(pct_cuboids *actions, pct_observer *o, const pct_game *game, pct_rng *rng) {
    pct_candidates *all = &o->list.candidates;
    PCT_TRY(propose(o, game) && pct_scene_set(&o->list.scene, game->bin, &game->seen));
    pct_shortlist_lower(&o->list, &game->bin->rules);
    for (int i = 0; i < all->count && actions->count < o->shape.max_leaves; i++) {
        const int drawn = all->count > o->shape.max_leaves ? i + pct_below(rng, all->count - i) : i;
        PCT_SWAP(pct_candidate, all->at[i], all->at[drawn]);
        pct_verdict verdict;
        PCT_TRY(pct_bin_judge(&verdict, game->bin, game->sight, all->at[i].place) &&
                (verdict.fault != PCT_FEASIBLE || PCT_PUSH(*actions, all->at[i].place)));
    }
    return true;
}

static bool list_grid(pct_cuboids *actions, const pct_envs_shape *shape, const pct_game *game) {
    const int32_t pitch = pct_grid_pitch(&game->bin->rules);
    bool has_place = false;
    PCT_TRY(PCT_RESIZE(*actions, shape->actions));
    for (int i = 0; i < shape->actions; i++) {
        const int turn = i / (shape->columns * shape->rows);
        const pct_size size = pct_turned(game->sight->size, turn);
        const int32_t x = i / shape->rows % shape->columns * pitch, y = i % shape->rows * pitch;
        const pct_cuboid place =
            pct_cuboid_at(x, y, pct_surface_highest(&game->bin->surface, pct_cuboid_at(x, y, 0, size).rect), size);
        pct_verdict verdict = {PCT_OUTSIDE};
        PCT_TRY(!pct_may_turn(game->sight, turn) || pct_bin_judge(&verdict, game->bin, game->sight, place));
        actions->at[i] = verdict.fault == PCT_FEASIBLE ? place : (pct_cuboid){0};
        has_place |= verdict.fault == PCT_FEASIBLE;
    }
    actions->count = has_place ? actions->count : 0;
    return true;
}

bool pct_list_actions(pct_cuboids *actions, pct_observer *o, const pct_game *game, pct_rng *rng) {
    actions->count = 0;
    return game->count == 0 ||
           (o->shape.heightmap ? list_grid(actions, &o->shape, game) : list_leaves(actions, o, game, rng));
}

/* A benchmark's is given. Any other is a half at the mean so far. */
static float density_of(double weight, pct_size size, const pct_observer *o, const pct_game *game) {
    const double density = weight / pct_volume(size);
    return (float)(o->problem->setting ? fmin(density * pow(game->bin->rules.ticks_per_unit, 3), 1)
                                       : density / (density + game->seen.density_sum / (double)game->seen.seen));
}

static void put_corners(float *row, pct_cuboid c, float longest) {
    const int32_t corners[] = {c.rect.x0, c.rect.y0, c.z, c.rect.x1, c.rect.y1, c.top};
    for (int i = 0; i < PCT_COUNT(corners); i++)
        row[i] = (float)corners[i] / longest;
}

static void put_heights(float *heights, const pct_envs_shape *shape, const pct_bin *bin, float longest) {
    const int32_t pitch = pct_grid_pitch(&bin->rules);
    for (int i = 0; i < shape->columns * shape->rows; i++) {
        const pct_cuboid cell =
            pct_cuboid_at(i / shape->rows * pitch, i % shape->rows * pitch, 0, (pct_size){pitch, pitch});
        heights[i] = (float)pct_surface_highest(&bin->surface, cell.rect) / longest;
    }
}

static float *cleared(float *all, size_t index, size_t count) {
    return memset(all + index * count, 0, count * sizeof *all);
}

void pct_observe(const pct_envs_view *view, int index, const pct_observer *o, const pct_game *game,
                 const pct_cuboids *actions) {
    const pct_envs_shape *shape = &o->shape;
    const pct_bin *bin = game->bin;
    const float longest = (float)PCT_MAX(PCT_MAX(bin->rules.bin.length, bin->rules.bin.width), bin->rules.bin.height);
    float *box = cleared(view->box, index, PCT_BOX_WIDTH);
    if (game->count > 0) {
        const pct_size size = game->sight->size;
        box[0] = (float)size.length / longest, box[1] = (float)size.width / longest,
        box[2] = (float)size.height / longest;
        box[3] = density_of(game->sight->weight, size, o, game);
    }
    int8_t *mask = memset(view->mask + (size_t)index * shape->actions, 0, shape->actions);
    for (int i = 0; i < actions->count; i++)
        mask[i] = (int8_t)(actions->at[i].top > 0);
    if (shape->heightmap) {
        put_heights(cleared(view->heights, index, (size_t)shape->columns * shape->rows), shape, bin, longest);
        return;
    }
    float *row = cleared(view->leaves, index, (size_t)shape->max_leaves * PCT_LEAF_WIDTH);
    for (int i = 0; i < actions->count; i++)
        put_corners(row + i * PCT_LEAF_WIDTH, actions->at[i], longest);
    row = cleared(view->packed, index, (size_t)shape->max_packed * PCT_PACKED_WIDTH);
    for (int i = PCT_MAX(bin->stack.boxes.count - shape->max_packed, 0); i < bin->stack.boxes.count;
         i++, row += PCT_PACKED_WIDTH) {
        const pct_packed_box *packed = &bin->stack.boxes.at[i];
        put_corners(row, packed->place, longest);
        row[PCT_LEAF_WIDTH] = density_of(packed->weight, pct_size_of(packed->place), o, game);
    }
}

void pct_observer_free(pct_observer *o) {
    pct_shortlist_free(&o->list);
    pct_survey_free(&o->survey);
}

#include "launch/gym/observation.h"

#include "actor/env/benchmarks.h"
#include "actor/policy/value/places.h"

static bool survey(pct_observer *o, const pct_game *game) {
    const pct_expectation expected = !o->problem->setting                 ? PCT_ANY_BOXES
                                     : pct_is_field_benchmark(o->problem) ? PCT_FIELD_BOXES
                                                                          : PCT_UNIFORM_BOXES;
    pct_box_forecast_set(&o->survey.forecast, &game->bin->rules, &game->seen, expected);
    return pct_survey_bin(&o->survey, game->bin);
}

/* With no scheme, these are the places of a pointer and of the value, so that a shipped policy finds its choice. */
static bool propose(pct_observer *o, const pct_game *game, int item) {
    const pct_rules *rules = &game->bin->rules;
    const pct_item *box = &game->sight[item];
    pct_proposals *proposals = &o->list.proposals;
    pct_proposals_clear(proposals);
    PCT_TRY(o->scheme || pct_propose_places(&o->list, &o->survey, box));
    int turns[6];
    for (int i = 0, count = pct_distinct_turns(turns, box); i < count; i++) {
        const pct_expansion e = {game->bin, pct_turned(box->size, turns[i]), turns[i], 0, rules->bin.height};
        PCT_TRY((o->scheme ? o->scheme->expand : pct_expand_spaces)(proposals, &e) && pct_expand_deck(proposals, &e) &&
                (o->scheme || !pct_needs_support(rules) || pct_expand_aligned(proposals, &e)));
    }
    PCT_TRY(PCT_RESIZE(o->list.candidates, proposals->positions.count));
    for (int i = 0; i < o->list.candidates.count; i++) {
        const pct_position at = proposals->positions.at[i];
        o->list.candidates.at[i] = (pct_candidate){pct_cuboid_at(at.x, at.y, 0, pct_turned(box->size, at.turn))};
    }
    pct_shortlist_lower(&o->list, rules);
    for (int i = 0; i < o->list.candidates.count; i++)
        PCT_TRY(PCT_PUSH(o->proposed, (pct_move){item, o->list.candidates.at[i].place}));
    return true;
}

/* If there are too many, a random subset is shown, as in the paper. */
static bool list_leaves(pct_moves *actions, pct_observer *o, const pct_game *game, pct_rng *rng) {
    pct_moves *all = &o->proposed;
    all->count = 0;
    PCT_TRY((o->scheme || survey(o, game)) && pct_scene_set(&o->list.scene, game->bin, &game->seen));
    for (int item = 0; item < (game->any_of_them ? game->count : 1); item++)
        PCT_TRY(propose(o, game, item));
    for (int i = 0; i < all->count && actions->count < o->shape.max_leaves; i++) {
        const int drawn = all->count > o->shape.max_leaves ? i + pct_below(rng, all->count - i) : i;
        PCT_SWAP(pct_move, all->at[i], all->at[drawn]);
        pct_verdict verdict;
        PCT_TRY(pct_bin_judge(&verdict, game->bin, &game->sight[all->at[i].item], all->at[i].place) &&
                (verdict.fault != PCT_FEASIBLE || PCT_PUSH(*actions, all->at[i])));
    }
    return true;
}

static bool list_grid(pct_moves *actions, const pct_envs_shape *shape, const pct_game *game) {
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
        actions->at[i].item = 0;
        actions->at[i].place = verdict.fault == PCT_FEASIBLE ? place : (pct_cuboid){0};
        has_place |= verdict.fault == PCT_FEASIBLE;
    }
    actions->count = has_place ? actions->count : 0;
    return true;
}

bool pct_list_actions(pct_moves *actions, pct_observer *o, const pct_game *game, pct_rng *rng) {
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

static void put_boxes(float *rows, int most, const pct_observer *o, const pct_game *game, float longest) {
    for (int i = 0; i < PCT_MIN(game->count, most); i++, rows += PCT_BOX_WIDTH) {
        const pct_size size = game->sight[i].size;
        rows[0] = (float)size.length / longest, rows[1] = (float)size.width / longest,
        rows[2] = (float)size.height / longest;
        rows[3] = density_of(game->sight[i].weight, size, o, game);
    }
}

static int first_shown(const pct_bin *bin, const pct_envs_shape *shape) {
    return PCT_MAX(bin->stack.boxes.count - shape->max_packed, 0);
}

static void put_packed(float *rows, const pct_observer *o, const pct_game *game, float longest) {
    for (int i = first_shown(game->bin, &o->shape); i < game->bin->stack.boxes.count; i++, rows += PCT_PACKED_WIDTH) {
        const pct_packed_box *packed = &game->bin->stack.boxes.at[i];
        put_corners(rows, packed->place, longest);
        rows[PCT_LEAF_WIDTH] = density_of(packed->weight, pct_size_of(packed->place), o, game);
    }
}

void pct_observe(const pct_envs_view *view, int index, const pct_observer *o, const pct_game *game,
                 const pct_moves *actions) {
    const pct_envs_shape *shape = &o->shape;
    const pct_bin *bin = game->bin;
    const float longest = (float)PCT_MAX(PCT_MAX(bin->rules.bin.length, bin->rules.bin.width), bin->rules.bin.height);
    put_boxes(cleared(view->box, index, PCT_BOX_WIDTH), 1, o, game, longest);
    if (view->sight)
        put_boxes(cleared(view->sight, index, (size_t)shape->visible * PCT_BOX_WIDTH), shape->visible, o, game,
                  longest);
    if (view->packed)
        put_packed(cleared(view->packed, index, (size_t)shape->max_packed * PCT_PACKED_WIDTH), o, game, longest);
    int8_t *mask = memset(view->mask + (size_t)index * shape->actions, 0, shape->actions);
    for (int i = 0; i < actions->count; i++)
        mask[i] = (int8_t)(actions->at[i].place.top > 0);
    if (shape->heightmap) {
        put_heights(cleared(view->heights, index, (size_t)shape->columns * shape->rows), shape, bin, longest);
        return;
    }
    float *row = cleared(view->leaves, index, (size_t)shape->max_leaves * PCT_LEAF_WIDTH);
    for (int i = 0; i < actions->count; i++)
        put_corners(row + i * PCT_LEAF_WIDTH, actions->at[i].place, longest);
    for (int i = 0; view->leaf_boxes && i < shape->max_leaves; i++)
        view->leaf_boxes[(size_t)index * shape->max_leaves + i] = i < actions->count ? actions->at[i].item : 0;
}

/* It counts from 1, and is 0 for one that is not there. */
static int32_t number_of(int32_t category, const pct_ints *categories) {
    int32_t number = categories->count;
    while (number > 0 && categories->at[number - 1] != category)
        number--;
    return number;
}

bool pct_note_categories(pct_ints *categories, const pct_game *game) {
    for (const pct_item *item = game->sight; item < game->sight + game->count; item++)
        PCT_TRY(!item->category || number_of(item->category, categories) || PCT_PUSH(*categories, item->category));
    return true;
}

void pct_observe_categories(const pct_envs_view *view, int index, const pct_envs_shape *shape, const pct_game *game,
                            const pct_ints *categories) {
    const pct_stack *stack = &game->bin->stack;
    for (int i = 0, box = first_shown(game->bin, shape); view->packed_categories && i < shape->max_packed; i++, box++)
        view->packed_categories[(size_t)index * shape->max_packed + i] =
            box < stack->boxes.count ? number_of(stack->boxes.at[box].category, categories) : 0;
    for (int i = 0; view->sight_categories && i < shape->visible; i++)
        view->sight_categories[(size_t)index * shape->visible + i] =
            i < game->count ? number_of(game->sight[i].category, categories) : 0;
}

void pct_observer_free(pct_observer *o) {
    PCT_FREE(o->proposed);
    pct_shortlist_free(&o->list);
    pct_survey_free(&o->survey);
}

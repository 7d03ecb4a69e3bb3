/* This file implements the environments of pct_research.h. */
#include "launch/gym/envs.h"

#include "launch/flags/problem.h"
#include "launch/gym/words.h"

enum { MOST_ENVS = 65536, MOST_ROWS = 10000, MOST_CELLS = 1 << 26 };

pct_status envs_status(pct_envs *e, bool ok) {
    const pct_status status = status_after(ok, &e->error);
    e->ready &= status != PCT_ERR_MEMORY;
    return status;
}

bool envs_begin(pct_envs *e) {
    if (e->ready)
        e->error = (pct_error){0};
    pct_text_clear(&e->notes.lines);
    return e->ready;
}

static bool settle_shape(pct_envs_shape *s, const pct_envs *e, pct_error *error) {
    const pct_rules *rules = &e->task->set.source->rules;
    if (s->count < 1 || s->count > MOST_ENVS)
        return PCT_REFUSE(error, "there must be from 1 to %d environments, not %d", MOST_ENVS, s->count);
    if (s->max_packed < 0 || s->max_packed > MOST_ROWS || s->max_leaves < 0 || s->max_leaves > MOST_ROWS)
        return PCT_REFUSE(error, "max_packed and max_leaves must be from 1 to %d", MOST_ROWS);
    if (s->heightmap && pct_problem_is_general(&e->task->problem))
        return PCT_REFUSE(error,
                          "a height map needs one bin, and the general problem draws a new one for each episode");
    if (s->heightmap && (e->task->set.any_of_them || e->observer.scheme))
        return PCT_REFUSE(error, "a buffer and a scheme are for leaves, and not for a height map");
    s->visible = e->task->set.visible;
    s->buffered = e->task->set.any_of_them;
    s->has_categories = rules->objective == PCT_ISLE;
    const double *bin = e->task->problem.bin, longest = fmax(fmax(bin[0], bin[1]), bin[2]);
    for (int axis = 0; axis < 3; axis++)
        s->bin[axis] = longest > 0 ? (float)(bin[axis] / longest) : 0;
    s->orientations = e->task->problem.orientations;
    s->max_packed = s->max_packed ? s->max_packed : e->task->problem.setting ? 80 : 200;
    s->max_leaves = s->max_leaves ? s->max_leaves : 50 * PCT_MAX(s->orientations, 2) * (s->buffered ? s->visible : 1);
    const int32_t pitch = s->heightmap ? pct_grid_pitch(rules) : 0;
    s->columns = pitch ? (rules->bin.length + pitch - 1) / pitch : 0;
    s->rows = pitch ? (rules->bin.width + pitch - 1) / pitch : 0;
    s->actions = s->heightmap ? s->orientations * s->columns * s->rows : s->max_leaves;
    return (int64_t)s->count * (s->actions + s->max_packed) <= MOST_CELLS ||
           PCT_REFUSE(error, "the environments have over %d actions and packed boxes in all", MOST_CELLS);
}

static bool read_task(pct_envs *e, const command_line *line) {
    task *t = e->task;
    if (line->of[FLAG_SCHEME])
        PCT_TRY((e->observer.scheme = pct_scheme_named(line->of[FLAG_SCHEME], &e->error)));
    t->trial = trial_of("");
    return read_view(&t->set, &t->trial, line, &e->error) &&
           read_episodes(&t->set, &t->problem, &t->trial, line, &e->error);
}

pct_status pct_envs_create(pct_envs **envs, pct_envs_shape *shape, const char *const *words, int count) {
    pct_envs *e = *envs = calloc(1, sizeof *e);
    if (!e || !(e->task = calloc(1, sizeof *e->task)))
        return PCT_ERR_MEMORY;
    e->task->users = 1;
    command_line line;
    const flag *allowed = FLAGS(PROBLEM_FLAGS, VIEW_FLAGS, FLAG_SCHEME, FLAG_ITEMS, FLAG_EPISODES);
    e->ready = read_words(&line, &e->notes, allowed, words, count, &e->error) && read_task(e, &line) &&
               settle_shape(shape, e, &e->error) && PCT_RESIZE(e->all, shape->count);
    e->observer.shape = *shape;
    e->observer.problem = &e->task->problem;
    for (int i = 0; i < e->all.count; i++)
        e->all.at[i] = (environment){i, -1};
    free_command_line(&line);
    return envs_status(e, e->ready);
}

static bool copy_environment(environment *copy, const environment *one) {
    *copy = (environment){one->seed, one->episode, one->stream, one->supply, .game = one->game, .rng = one->rng};
    memset(&copy->stream.types, 0, sizeof copy->stream.types);
    copy->supply.stream = &copy->stream;
    copy->game.bin = &copy->bin;
    return PCT_COPY(copy->stream.types, one->stream.types) && pct_bin_copy(&copy->bin, &one->bin) &&
           PCT_COPY(copy->actions, one->actions) && PCT_COPY(copy->categories, one->categories);
}

pct_status pct_envs_copy(pct_envs **copy, const pct_envs *envs) {
    pct_envs *e = *copy = calloc(1, sizeof *e);
    if (!e)
        return PCT_ERR_MEMORY;
    if (!envs->ready)
        return envs_status(e, PCT_REFUSE(&e->error, "these environments have failed, and cannot be copied"));
    e->task = envs->task;
    e->task->users++;
    e->observer = (pct_observer){envs->observer.shape, envs->observer.problem, envs->observer.scheme};
    e->ready = PCT_RESERVE(e->all, envs->all.count);
    for (int i = 0; e->ready && i < envs->all.count; i++)
        e->ready = copy_environment(&e->all.at[e->all.count++], &envs->all.at[i]);
    return envs_status(e, e->ready);
}

void pct_envs_destroy(pct_envs *e) {
    if (!e)
        return;
    for (environment *one = e->all.at; one < e->all.at + e->all.count; one++) {
        PCT_FREE(one->stream.types);
        PCT_FREE(one->actions);
        PCT_FREE(one->categories);
        pct_bin_free(&one->bin);
    }
    PCT_FREE(e->all);
    PCT_FREE(e->player);
    PCT_FREE(e->notes.lines);
    if (e->task && --e->task->users == 0) {
        free_episodes(&e->task->set);
        free(e->task);
    }
    pct_eval_result_free(&e->recorded);
    pct_observer_free(&e->observer);
    pct_chosen_policy_free(&e->chosen);
    pct_search_free(&e->search);
    free(e);
}

const char *pct_envs_message(const pct_envs *e) {
    if (!e || (!e->ready && e->error.cause == PCT_CAUSE_MEMORY))
        return "out of memory";
    return *e->error.message ? e->error.message : pct_text_string(&e->notes.lines);
}

void envs_show(const pct_envs *e, const pct_envs_view *view, int index) {
    const environment *one = &e->all.at[index];
    pct_observe(view, index, &e->observer, &one->game, &one->actions);
    pct_observe_categories(view, index, &e->observer.shape, &one->game, &one->categories);
    view->utilization[index] = pct_bin_utilization(&one->bin);
    view->boxes[index] = one->bin.stack.boxes.count;
}

static bool take_next_box(pct_envs *e, environment *one) {
    pct_supply_game(&one->game, &one->supply, &one->bin.rules);
    return pct_note_categories(&one->categories, &one->game) &&
           pct_list_actions(&one->actions, &e->observer, &one->game, &one->rng);
}

static bool start(pct_envs *e, const pct_envs_view *view, int index, int64_t chosen) {
    environment *one = &e->all.at[index];
    const bool has_items = e->task->set.items.count > 0;
    one->episode = chosen >= 0        ? chosen
                   : !has_items       ? one->episode + 1
                   : one->episode < 0 ? index
                                      : one->episode + e->all.count;
    one->episode %= has_items ? e->task->set.all.count : INT32_MAX;
    one->game = (pct_game){&one->bin, e->task->set.any_of_them};
    one->categories.count = 0;
    one->rng = pct_rng_of(PCT_STREAM_CHOICE, one->seed, one->episode, 0);
    PCT_TRY(start_episode(&one->supply, &one->bin, &one->stream, &e->task->set, one->seed, (int)one->episode) &&
            take_next_box(e, one));
    view->reward[index] = 0;
    view->terminated[index] = view->was_masked[index] = false;
    envs_show(e, view, index);
    return true;
}

pct_status pct_envs_reset(pct_envs *e, const pct_envs_view *view, int index, int64_t seed, int64_t chosen) {
    if (!envs_begin(e) ||
        !((index >= 0 && index < e->all.count) || PCT_REFUSE(&e->error, "there is no environment %d", index)) ||
        !(e->task->set.items.count == 0 || chosen < e->task->set.all.count ||
          PCT_REFUSE(&e->error, "the items have only %d episodes", e->task->set.all.count)))
        return envs_status(e, false);
    if (seed >= 0) {
        e->all.at[index].seed = seed;
        e->all.at[index].episode = -1;
    }
    return envs_status(e, start(e, view, index, chosen));
}

static double earnings(const pct_bin *bin) {
    return (bin->volume - bin->tally.charged) / pct_capacity(&bin->rules);
}

static bool step(pct_envs *e, const pct_envs_view *view, int index, int64_t action) {
    environment *one = &e->all.at[index];
    if (view->terminated[index])
        return start(e, view, index, -1);
    const double before = earnings(&one->bin);
    view->was_masked[index] = action >= one->actions.count || one->actions.at[action].place.top == 0;
    if (view->was_masked[index])
        one->actions.count = 0;
    else
        PCT_TRY(pct_game_play(&one->game, one->actions.at[action]) && take_next_box(e, one));
    view->reward[index] = earnings(&one->bin) - before;
    view->terminated[index] = one->actions.count == 0;
    envs_show(e, view, index);
    return true;
}

bool envs_check_started(pct_envs *e) {
    for (int i = 0; i < e->all.count; i++)
        if (e->all.at[i].episode < 0)
            return PCT_REFUSE(&e->error, "the environment must be reset first");
    return true;
}

pct_status pct_envs_step(pct_envs *e, const pct_envs_view *view, const int64_t *actions) {
    bool ok = envs_begin(e) && envs_check_started(e);
    for (int i = 0; ok && i < e->all.count; i++)
        ok = view->terminated[i] || (actions[i] >= 0 && actions[i] < e->observer.shape.actions) ||
             PCT_REFUSE(&e->error, "an action must be from 0 to %d, not %lld", e->observer.shape.actions - 1,
                        (long long)actions[i]);
    for (int i = 0; ok && i < e->all.count; i++)
        ok = step(e, view, i, actions[i]);
    return envs_status(e, ok);
}

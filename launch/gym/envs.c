/* The environments of pct_research.h. */
#include "actor/policy/models.h"
#include "launch/flags/episodes.h"
#include "launch/flags/problem.h"
#include "launch/gym/observation.h"
#include "launch/gym/words.h"

enum { MOST_ENVS = 65536, MOST_ROWS = 10000, MOST_CELLS = 1 << 26 };

typedef struct {
    int64_t seed, episode; /* The episode is -1 before the first. */
    pct_box_stream stream;
    pct_supply supply;
    pct_bin bin;
    pct_game game;
    pct_rng rng;
    pct_cuboids actions;
} env;

struct pct_envs {
    bool ready;
    pct_error error;
    pct_notes notes; /* Of the last call. */
    pct_problem problem;
    episodes set;
    pct_observer observer;
    PCT_ARRAY(env) all;
    pct_text player; /* Names the policy that is loaded. */
    pct_chosen_policy chosen;
    pct_search search;
};

static pct_status status_of(pct_envs *e, bool ok) {
    if (ok || e->error.cause != PCT_CAUSE_MEMORY)
        return ok ? PCT_OK : e->error.cause == PCT_CAUSE_INPUT ? PCT_ERR_INPUT : PCT_ERR_SYSTEM;
    e->ready = false;
    return PCT_ERR_MEMORY;
}

static bool begin(pct_envs *e) {
    if (e->ready)
        e->error = (pct_error){0};
    pct_text_clear(&e->notes.lines);
    return e->ready;
}

static bool settle_shape(pct_envs_shape *s, const pct_envs *e, pct_error *error) {
    const pct_rules *rules = &e->set.source->rules;
    if (s->count < 1 || s->count > MOST_ENVS)
        return PCT_REFUSE(error, "there must be from 1 to %d environments, not %d", MOST_ENVS, s->count);
    if (s->max_packed < 0 || s->max_packed > MOST_ROWS || s->max_leaves < 0 || s->max_leaves > MOST_ROWS)
        return PCT_REFUSE(error, "max_packed and max_leaves must be from 1 to %d", MOST_ROWS);
    if (s->heightmap && pct_problem_is_general(&e->problem))
        return PCT_REFUSE(error,
                          "a height map needs one bin, and the general problem draws a new one for each episode");
    s->orientations = e->problem.orientations;
    s->max_packed = s->max_packed ? s->max_packed : e->problem.setting ? 80 : 200;
    s->max_leaves = s->max_leaves ? s->max_leaves : 50 * PCT_MAX(s->orientations, 2);
    const int32_t pitch = s->heightmap ? pct_grid_pitch(rules) : 0;
    s->columns = pitch ? (rules->bin.length + pitch - 1) / pitch : 0;
    s->rows = pitch ? (rules->bin.width + pitch - 1) / pitch : 0;
    s->actions = s->heightmap ? s->orientations * s->columns * s->rows : s->max_leaves;
    return (int64_t)s->count * (s->actions + s->max_packed) <= MOST_CELLS ||
           PCT_REFUSE(error, "the environments have over %d actions and packed boxes in all", MOST_CELLS);
}

pct_status pct_envs_create(pct_envs **envs, pct_envs_shape *shape, const char *const *words, int count) {
    pct_envs *e = *envs = calloc(1, sizeof *e);
    if (!e)
        return PCT_ERR_MEMORY;
    command_line line;

    e->set.visible = 1;
    e->ready = read_words(&line, &e->notes, FLAGS(PROBLEM_FLAGS, FLAG_ITEMS, FLAG_EPISODES), words, count, &e->error) &&
               read_episodes(&e->set, &e->problem, &(pct_trial){0}, &line, &e->error) &&
               settle_shape(shape, e, &e->error) && PCT_RESIZE(e->all, shape->count);

    e->observer = (pct_observer){*shape, &e->problem};
    for (int i = 0; i < e->all.count; i++)
        e->all.at[i] = (env){i, -1};

    free_command_line(&line);

    return status_of(e, e->ready);
}

void pct_envs_destroy(pct_envs *e) {
    if (!e)
        return;
    for (env *one = e->all.at; one < e->all.at + e->all.count; one++) {
        PCT_FREE(one->stream.types);
        PCT_FREE(one->actions);
        pct_bin_free(&one->bin);
    }
    PCT_FREE(e->all);
    PCT_FREE(e->player);
    PCT_FREE(e->notes.lines);
    free_episodes(&e->set);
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

static void show(const pct_envs *e, const pct_envs_view *view, int index) {
    const env *one = &e->all.at[index];
    pct_observe(view, index, &e->observer, &one->game, &one->actions);
    view->utilization[index] = pct_bin_utilization(&one->bin);
    view->boxes[index] = one->bin.stack.boxes.count;
}

static bool take_next_box(pct_envs *e, env *one) {
    pct_supply_game(&one->game, &one->supply, &one->bin.rules);
    return pct_list_actions(&one->actions, &e->observer, &one->game, &one->rng);
}

static bool start(pct_envs *e, const pct_envs_view *view, int index, int64_t chosen) {
    env *one = &e->all.at[index];
    const bool has_items = e->set.items.count > 0;
    one->episode = chosen >= 0        ? chosen
                   : !has_items       ? one->episode + 1
                   : one->episode < 0 ? index
                                      : one->episode + e->all.count;
    one->episode %= has_items ? e->set.all.count : INT32_MAX;
    one->game = (pct_game){&one->bin};
    one->rng = pct_rng_of(PCT_STREAM_CHOICE, one->seed, one->episode, 0);
    PCT_TRY(start_episode(&one->supply, &one->bin, &one->stream, &e->set, one->seed, (int)one->episode) &&
            take_next_box(e, one));
    view->reward[index] = 0;
    view->terminated[index] = view->was_masked[index] = false;
    show(e, view, index);
    return true;
}

pct_status pct_envs_reset(pct_envs *e, const pct_envs_view *view, int index, int64_t seed, int64_t chosen) {
    if (!begin(e) ||
        !((index >= 0 && index < e->all.count) || PCT_REFUSE(&e->error, "there is no environment %d", index)) ||
        !(e->set.items.count == 0 || chosen < e->set.all.count ||
          PCT_REFUSE(&e->error, "the items have only %d episodes", e->set.all.count)))
        return status_of(e, false);
    if (seed >= 0) {
        e->all.at[index].seed = seed;
        e->all.at[index].episode = -1;
    }
    return status_of(e, start(e, view, index, chosen));
}

static double earnings(const pct_bin *bin) {
    return (bin->volume - bin->tally.charged) / pct_capacity(&bin->rules);
}

static bool step(pct_envs *e, const pct_envs_view *view, int index, int64_t action) {
    env *one = &e->all.at[index];
    if (view->terminated[index])
        return start(e, view, index, -1);
    const double before = earnings(&one->bin);
    view->was_masked[index] = action >= one->actions.count || one->actions.at[action].top == 0;
    if (view->was_masked[index])
        one->actions.count = 0;
    else
        PCT_TRY(pct_game_play(&one->game, (pct_move){0, one->actions.at[action]}) && take_next_box(e, one));
    view->reward[index] = earnings(&one->bin) - before;
    view->terminated[index] = one->actions.count == 0;
    show(e, view, index);
    return true;
}

static bool check_started(pct_envs *e) {
    for (int i = 0; i < e->all.count; i++)
        if (e->all.at[i].episode < 0)
            return PCT_REFUSE(&e->error, "the environment must be reset first");
    return true;
}

pct_status pct_envs_step(pct_envs *e, const pct_envs_view *view, const int64_t *actions) {
    bool ok = begin(e) && check_started(e);
    for (int i = 0; ok && i < e->all.count; i++)
        ok = view->terminated[i] || (actions[i] >= 0 && actions[i] < e->observer.shape.actions) ||
             PCT_REFUSE(&e->error, "an action must be from 0 to %d, not %lld", e->observer.shape.actions - 1,
                        (long long)actions[i]);
    for (int i = 0; ok && i < e->all.count; i++)
        ok = step(e, view, i, actions[i]);
    return status_of(e, ok);
}

static bool load_player(pct_envs *e, const char *model, const char *policy) {
    pct_text name = {0};
    pct_text_format(&name, "%s\n%s", model ? model : "", policy ? policy : "");
    bool ok = !name.failed;
    if (ok && !pct_same(name.at, pct_text_string(&e->player))) {
        pct_chosen_policy_free(&e->chosen);
        pct_search_free(&e->search);
        e->chosen = (pct_chosen_policy){0};
        e->search = (pct_search){.player.policy = &e->chosen.policy};
        ok = pct_choose_policy(&e->chosen, model, policy, &e->problem, &e->notes, &e->error);
        if (ok)
            pct_note(&e->notes, "Boxes are placed by %s.", e->chosen.name);
        pct_text_clear(&e->player);
        pct_text_put(&e->player, ok ? name.at : "");
    }
    PCT_FREE(name);
    return ok;
}

static int64_t distance(pct_cuboid a, pct_cuboid b) {
    return (int64_t)abs(a.rect.x0 - b.rect.x0) + abs(a.rect.y0 - b.rect.y0) + abs(a.rect.x1 - b.rect.x1) +
           abs(a.rect.y1 - b.rect.y1) + abs(a.top - b.top);
}

/* If the policy knows no place, but the environment does, it gets the one nearest to the origin. */
static bool act(pct_envs *e, const pct_envs_view *view, int index, int64_t *action, int effort) {
    env *one = &e->all.at[index];
    pct_search_settings settings = e->set.settings;
    pct_move move;
    settings.effort = effort;
    settings.pattern &= !e->chosen.policy.baseline;
    e->search.player.seed = seed_for_search(&e->set, (int)one->episode);
    *action = 0;
    if (one->actions.count == 0)
        return true;
    PCT_TRY(pct_decide(&move, &e->search, &one->game, &settings));
    int64_t least = INT64_MAX;
    for (int i = 0; i < one->actions.count; i++)
        if (one->actions.at[i].top > 0 && distance(one->actions.at[i], move.place) < least) {
            least = distance(one->actions.at[i], move.place);
            *action = i;
        }
    if (least == 0 || move.item < 0 || e->observer.shape.heightmap)
        return true;
    one->actions.count -= one->actions.count == e->observer.shape.max_leaves;
    *action = one->actions.count;
    PCT_TRY(PCT_PUSH(one->actions, move.place));
    show(e, view, index);
    return true;
}

pct_status pct_envs_act(pct_envs *e, const pct_envs_view *view, int64_t *actions, const char *model, const char *policy,
                        int effort) {
    bool ok = begin(e) && check_started(e) &&
              ((effort >= -1 && effort <= PCT_MOST_EFFORT) ||
               PCT_REFUSE(&e->error, "the effort must be from 0 to %d", PCT_MOST_EFFORT)) &&
              load_player(e, model, policy);
    for (int i = 0; ok && i < e->all.count; i++)
        ok = act(e, view, i, &actions[i], effort);
    return status_of(e, ok);
}

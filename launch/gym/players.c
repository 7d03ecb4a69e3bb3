/* This file lets pct's own players act in the environments of pct_research.h. */
#include "launch/gym/envs.h"

static bool load_player(pct_envs *e, const char *model, const char *policy) {
    pct_text name = {0};
    pct_text_format(&name, "%s\n%s", model ? model : "", policy ? policy : "");
    bool ok = !name.failed;
    if (ok && !pct_same(name.at, pct_text_string(&e->player))) {
        pct_chosen_policy_free(&e->chosen);
        pct_search_free(&e->search);
        e->chosen = (pct_chosen_policy){0};
        e->search = (pct_search){.player.policy = &e->chosen.policy};
        ok = pct_choose_policy(&e->chosen, model, policy, &e->task->problem, &e->notes, &e->error);
        if (ok)
            pct_note(&e->notes, "Boxes are placed by %s.", e->chosen.name);
        pct_text_clear(&e->player);
        pct_text_put(&e->player, ok ? name.at : "");
    }
    PCT_FREE(name);
    return ok;
}

static int64_t distance(pct_move one, pct_move other) {
    const pct_cuboid a = one.place, b = other.place;
    return (int64_t)(one.item != other.item) + abs(a.rect.x0 - b.rect.x0) + abs(a.rect.y0 - b.rect.y0) +
           abs(a.rect.x1 - b.rect.x1) + abs(a.rect.y1 - b.rect.y1) + abs(a.top - b.top);
}

/* If the policy knows no place, but the environment does, it gets the one nearest to the origin. */
static bool act(pct_envs *e, const pct_envs_view *view, int index, int64_t *action, int effort) {
    environment *one = &e->all.at[index];
    pct_search_settings settings = e->task->set.settings;
    pct_move move;
    settings.effort = effort;
    settings.pattern &= !e->chosen.policy.baseline;
    e->search.player.seed = seed_for_search(&e->task->set, (int)one->episode);
    *action = 0;
    if (one->actions.count == 0)
        return true;
    PCT_TRY(pct_decide(&move, &e->search, &one->game, &settings));
    int64_t least = INT64_MAX;
    for (int i = 0; i < one->actions.count; i++)
        if (one->actions.at[i].place.top > 0 && distance(one->actions.at[i], move) < least) {
            least = distance(one->actions.at[i], move);
            *action = i;
        }
    if (least == 0 || move.item < 0 || e->observer.shape.heightmap)
        return true;
    one->actions.count -= one->actions.count == e->observer.shape.max_leaves;
    *action = one->actions.count;
    PCT_TRY(PCT_PUSH(one->actions, move));
    envs_show(e, view, index);
    return true;
}

pct_status pct_envs_act(pct_envs *e, const pct_envs_view *view, int64_t *actions, const char *model, const char *policy,
                        int effort) {
    bool ok = envs_begin(e) && envs_check_started(e) &&
              ((effort >= -1 && effort <= PCT_MOST_EFFORT) ||
               PCT_REFUSE(&e->error, "the effort must be from 0 to %d", PCT_MOST_EFFORT)) &&
              load_player(e, model, policy);
    for (int i = 0; ok && i < e->all.count; i++)
        ok = act(e, view, i, &actions[i], effort);
    return envs_status(e, ok);
}

static bool weigh(float *log_probabilities, pct_agent *agent, environment *one) {
    const pct_policy *policy = agent->policy;
    pct_shortlist *list = &agent->shortlist;
    PCT_TRY(pct_scene_set(&list->scene, &one->bin, &one->game.seen) && PCT_RESIZE(list->leaves, one->actions.count));
    for (int i = 0; i < one->actions.count; i++)
        list->leaves.at[i] = (pct_leaf){.candidate.place = one->actions.at[i].place};
    const pct_query query = {&one->bin, one->game.sight, &one->game.seen};
    pct_states_clear(&agent->states, policy->network.widths);
    PCT_TRY(pct_describe(&agent->states, policy->descriptors, (pct_feature_input){list, &policy->recipe, &query}));
    const pct_state state = pct_states_last(&agent->states);
    pct_prediction prediction;
    PCT_TRY(pct_predict(&prediction, &agent->predictor, &policy->network, policy->weights, &state));
    memcpy(log_probabilities, prediction.log_probabilities, one->actions.count * sizeof *log_probabilities);
    return true;
}

static bool check_can_weigh(pct_envs *e) {
    const pct_policy *p = &e->chosen.policy;
    if (e->observer.shape.heightmap || e->observer.shape.buffered)
        return PCT_REFUSE(&e->error, "probabilities are for the leaves of one box, with no buffer or height map");
    return (p->weights && p->descriptors->needs_only_corners && p->network.architecture != PCT_GAUSSIAN &&
            p->recipe.prior == 0 && !p->recipe.sees_objective) ||
           PCT_REFUSE(&e->error, "%s is no pointer that sees only corners, as those of the recipe paper do",
                      e->chosen.name);
}

pct_status pct_envs_weigh(pct_envs *e, float *log_probabilities, const char *model, const char *policy) {
    bool ok = envs_begin(e) && envs_check_started(e) && load_player(e, model, policy) && check_can_weigh(e);
    pct_agent agent = {&e->chosen.policy};
    for (int i = 0; ok && i < e->all.count; i++) {
        float *row = log_probabilities + (size_t)i * e->observer.shape.actions;
        for (int leaf = 0; leaf < e->observer.shape.actions; leaf++)
            row[leaf] = -INFINITY;
        ok = e->all.at[i].actions.count == 0 || weigh(row, &agent, &e->all.at[i]);
    }
    pct_agent_free(&agent);
    return envs_status(e, ok);
}

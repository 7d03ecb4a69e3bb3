#include "launch/cli/train_settings.h"

#include "actor/env/benchmarks.h"
#include "actor/env/sources.h"
#include "actor/policy/models.h"
#include "launch/flags/episodes.h"
#include "launch/flags/problem.h"
#include "launch/flags/recipes.h"
#include "learner/folder.h"

enum { USUAL_STEPS = 2000000 };

static bool choose_recipe(pct_model *model, const char *name, pct_error *error) {
    const pct_problem *problem = &model->problem;
    const bool is_the_papers = problem->setting && !problem->corners;
    PCT_TRY(pct_recipe_named(&model->recipe, name ? name : is_the_papers ? "fast" : "value", error));
    if (problem->setting && pct_is_value(&model->recipe))
        pct_recipe_suit_benchmark(&model->recipe, problem->most_side > 0 || *problem->catalog ? "bearing"
                                                  : pct_is_field_benchmark(problem)           ? "field-platforms"
                                                                                              : "uniform-platforms");
    return true;
}

/* A model that the run starts from also gives the recipe, unless one is named. */
static bool choose_start(pct_chosen_policy *start, pct_model *model, const command_line *line, pct_error *error) {
    const char *from = line->of[FLAG_FROM];
    const bool is_file = pct_file_exists(from) || strpbrk(from, "./");
    PCT_TRY(
        pct_choose_policy(start, is_file ? from : NULL, is_file ? NULL : from, &model->problem, line->notes, error));
    if (!line->of[FLAG_RECIPE])
        model->recipe = start->model.recipe;
    model->recipe.settling = 0; /* The value is trained already. */
    pct_copy_string(model->run.initial_weights, sizeof model->run.initial_weights, start->model.run.weights_hash);
    pct_copy_string(model->run.lineage, sizeof model->run.lineage, pct_lineage_after(&start->model).text);
    model->run.earlier_steps = pct_steps_in_all(&start->model.run);
    return start->policy.weights || PCT_REFUSE(error, "%s has no weights to start from", from);
}

static bool inherit_weights(pct_model *model, const pct_policy *old, const char *from, pct_error *error) {
    const pct_network network = pct_network_of(&model->recipe, model->widths);
    if (!pct_columns_carry_over(&old->recipe, &model->recipe) || !pct_network_can_grow(&old->network, &network))
        return PCT_REFUSE(error,
                          "%s has another network than this recipe asks for; only embedding, hidden, blocks and "
                          "scout can grow",
                          from);
    PCT_TRY(PCT_RESIZE(model->weights, network.parameter_count));
    pct_network_initialize(model->weights.at, &network, model->run.seed);
    pct_network_grow(model->weights.at, &network, old->weights, &old->network);
    return true;
}

static bool settle_network(pct_model *model, const command_line *line, pct_error *error) {
    pct_policy policy;
    PCT_TRY(adjust_recipe(&model->recipe, line, error) && pct_policy_of(&policy, &model->recipe, error));
    model->widths = policy.network.widths;
    if (pct_problem_is_general(&model->problem) && pct_is_value(&model->recipe))
        pct_copy_string(model->problem.boxes, sizeof model->problem.boxes,
                        policy.descriptors == &pct_bearing_platforms ? "wide" : "varied");
    return true;
}

static bool start_afresh(pct_model *model, const command_line *line, pct_error *error) {
    const char *from = line->of[FLAG_FROM];
    pct_chosen_policy start = {0};
    bool ok = choose_recipe(model, line->of[FLAG_RECIPE], error) && (!from || choose_start(&start, model, line, error));
    model->recipe.sees_objective = start.model.recipe.sees_objective || pct_has_objective(&model->problem);
    ok = ok && settle_network(model, line, error) && check_settings_count(&model->recipe, line, PCT_TO_TRAIN, error) &&
         (!from || inherit_weights(model, &start.policy, from, error));
    pct_chosen_policy_free(&start);
    return ok;
}

/* A stored recipe may have the version of its preset after its name, as in "fast@1". */
static bool has_name(const pct_recipe *recipe, const char *name) {
    return strcspn(recipe->name, "@") == strlen(name) && strncmp(recipe->name, name, strlen(name)) == 0;
}

/* The flags are applied to what the run has, and pct_folder_resume refuses any that change it. The model that the run
 * started from may have changed or gone since, so that is not read. */
static bool go_on(pct_model *model, const pct_model *stored, const command_line *line, pct_error *error) {
    const char *name = line->of[FLAG_RECIPE];
    pct_adopt_rules(&model->problem, &stored->problem, "run", line->notes);
    if (!line->of[FLAG_OBJECTIVE])
        memcpy(model->problem.objective, stored->problem.objective, sizeof model->problem.objective);
    if (!line->of[FLAG_OBJECTIVE_WEIGHT])
        model->problem.objective_weight = stored->problem.objective_weight;
    model->recipe = stored->recipe;
    PCT_TRY(!name || has_name(&stored->recipe, name) || choose_recipe(model, name, error));
    if (line->of[FLAG_FROM] && !*stored->run.initial_weights)
        return PCT_REFUSE(error, "%s belongs to another run, which started from no model. Choose another --out",
                          line->of[FLAG_OUT]);
    memcpy(model->run.initial_weights, stored->run.initial_weights, sizeof model->run.initial_weights);
    memcpy(model->run.lineage, stored->run.lineage, sizeof model->run.lineage);
    model->run.earlier_steps = stored->run.earlier_steps;
    return settle_network(model, line, error);
}

/* What the flags leave out stays as it is in the run. */
static bool read_plan(pct_run *run, const command_line *line, pct_error *error) {
    const int64_t most = 1000000000000000;
    if (line->of[FLAG_STEPS] || line->of[FLAG_TIME])
        run->planned_seconds = (double)(run->planned_steps = 0);
    return refuse_flags(line, FLAGS(FLAG_STEPS), FLAG_TIME, error) &&
           flag_count(line, FLAG_STEPS, &run->planned_steps, 1, most, error) &&
           flag_seconds(line, FLAG_TIME, &run->planned_seconds, error) &&
           flag_count(line, FLAG_SEED, &run->seed, 0, most, error);
}

static bool add_episode(pct_catalog *catalog, const episodes *set, int index, pct_error *error) {
    const pct_rules *rules = &set->source->rules;
    const episode *e = &set->all.at[index];
    for (const pct_item *item = set->items.at + e->first; item < set->items.at + e->first + e->count; item++) {
        if (item->barred || item->max_layers)
            return PCT_REFUSE(
                error,
                "episode %d: training cannot keep vertical or max_layers; pass that column over with --ignore-columns",
                e->number);
        const int32_t sides[] = {item->size.length, item->size.width, item->size.height};
        pct_catalog_line line = {index, 1, .weight = item->weight, item->max_load, item->orientations};
        for (int axis = 0; axis < 3; axis++)
            line.size[axis] = pct_length(rules, sides[axis] - pct_padding(rules));
        PCT_TRY(PCT_PUSH(*catalog, line));
    }
    return true;
}

/* Given episodes travel to the actors as a catalogue, with a line for each box. */
static bool read_given_episodes(pct_problem *problem, pct_catalog *catalog, const command_line *line,
                                pct_error *error) {
    command_line unseeded = *line;
    unseeded.of[FLAG_SEED] = NULL;
    episodes set = {0};
    bool ok = read_episodes(&set, problem, &(pct_trial){0}, &unseeded, error);
    for (int i = 0; ok && i < set.all.count; i++)
        ok = add_episode(catalog, &set, i, error);
    free_episodes(&set);
    pct_copy_string(problem->boxes, sizeof problem->boxes, "episodes");
    pct_copy_string(problem->catalog, sizeof problem->catalog,
                    pct_hash_text(catalog->at, catalog->count * sizeof *catalog->at).text);
    return ok;
}

bool read_training(pct_model *model, pct_catalog *catalog, const command_line *line, pct_error *error) {
    if (!line->of[FLAG_OUT])
        return PCT_REFUSE(error, "--out is missing: name a folder for the run");
    if (line->of[FLAG_LEAVES] && pct_same(line->of[FLAG_LEAVES], "best"))
        return PCT_REFUSE(error, "--leaves best is for pct eval; give a number, or all");
    pct_checkpoint stored = {0};
    const bool resumes = pct_folder_peek(&stored, line->of[FLAG_OUT]);
    const pct_run *past = &stored.model.run;
    model->run = resumes ? (pct_run){.seed = past->seed,
                                     .planned_steps = past->planned_steps,
                                     .planned_seconds = past->planned_seconds}
                         : (pct_run){.planned_steps = USUAL_STEPS};
    const bool ok = (line->of[FLAG_ITEMS] ? read_given_episodes(&model->problem, catalog, line, error)
                                          : read_problem(&model->problem, catalog, &(pct_units){0}, line, error)) &&
                    read_plan(&model->run, line, error) &&
                    (resumes ? go_on(model, &stored.model, line, error) : start_afresh(model, line, error)) &&
                    pct_source_of(&(pct_source){0}, &model->problem, catalog, error);
    pct_checkpoint_free(&stored);
    return ok;
}

/* This file implements the models of pct_research.h. */
#include "actor/include/pct_research.h"
#include "actor/policy/models.h"
#include "common/base/file.h"
#include "launch/flags/problem.h"
#include "launch/flags/recipes.h"
#include "launch/gym/words.h"

struct pct_layers {
    pct_error error;
    pct_chosen_policy chosen;
    pct_field_value setting;
};

static bool make_zeros(pct_chosen_policy *chosen, const command_line *line, pct_error *error) {
    pct_model *model = &chosen->model;
    PCT_TRY(read_problem(&model->problem, &(pct_catalog){0}, &(pct_units){0}, line, error) &&
            pct_recipe_named(&model->recipe, line->of[FLAG_RECIPE], error) &&
            adjust_recipe(&model->recipe, line, error) && pct_policy_of(&chosen->policy, &model->recipe, error));
    model->widths = chosen->policy.network.widths;
    model->run = (pct_run){.pct_version = PCT_VERSION};
    PCT_TRY(PCT_RESIZE(model->weights, chosen->policy.network.parameter_count));
    memset(model->weights.at, 0, model->weights.count * sizeof *model->weights.at);
    return true;
}

static bool read_trained(pct_chosen_policy *chosen, const command_line *line, pct_error *error) {
    const pct_problem any = {0};
    return pct_choose_policy(chosen, line->of[FLAG_MODEL], line->of[FLAG_POLICY], &any, line->notes, error) &&
           (chosen->policy.weights || PCT_REFUSE(error, "%s has no weights", chosen->name));
}

pct_status pct_layers_open(pct_layers **layers, const char *const *words, int count) {
    pct_layers *l = *layers = calloc(1, sizeof *l);
    if (!l)
        return PCT_ERR_MEMORY;
    command_line line;
    pct_notes notes = {0};
    const flag *allowed = FLAGS(FLAG_MODEL, FLAG_POLICY, FLAG_SETTING, FLAG_CONTINUOUS, FLAG_RECIPE, RECIPE_FLAGS);
    const bool ok = read_words(&line, &notes, allowed, words, count, &l->error) &&
                    (line.of[FLAG_RECIPE] ? make_zeros : read_trained)(&l->chosen, &line, &l->error);
    free_command_line(&line);
    PCT_FREE(notes.lines);
    return status_after(ok, &l->error);
}

void pct_layers_destroy(pct_layers *l) {
    if (l)
        pct_chosen_policy_free(&l->chosen);
    free(l);
}

const char *pct_layers_message(const pct_layers *l) {
    return l ? l->error.message : "out of memory";
}

float *pct_layers_get(pct_layers *l, int index, const char **name, int *inputs, int *outputs) {
    const pct_network *network = &l->chosen.policy.network;
    if (index < 0 || index >= network->layer_count || !l->chosen.model.weights.at)
        return NULL;
    *name = network->layers[index].name;
    *inputs = network->layers[index].inputs;
    *outputs = network->layers[index].outputs;
    return l->chosen.model.weights.at + network->layers[index].offset;
}

static bool find_setting(pct_field_value *value, const pct_schema *schema, const void *record, const char *name) {
    for (const pct_field *field = schema->fields; field < schema->fields + schema->count; field++)
        if (pct_same(field->name, name)) {
            *value = pct_field_format(field, record);
            return true;
        }
    return false;
}

const char *pct_layers_setting(pct_layers *l, const char *name) {
    const pct_model *model = &l->chosen.model;
    const bool found = find_setting(&l->setting, &pct_problem_schema, &model->problem, name) ||
                       find_setting(&l->setting, &pct_recipe_schema, &model->recipe, name);
    return found ? l->setting.text : NULL;
}

pct_status pct_layers_write(pct_layers *l, const char *path) {
    pct_model *model = &l->chosen.model;
    l->error = (pct_error){0};
    bool ok = !pct_file_exists(path) || PCT_REFUSE(&l->error, "%s exists, and a model is never overwritten", path);
    for (int i = 0; ok && i < model->weights.count; i++)
        ok = isfinite(model->weights.at[i]) || PCT_REFUSE(&l->error, "the weights must be finite numbers");
    pct_hash_weights(model);
    return status_after(ok && pct_model_write(model, path, &l->error), &l->error);
}

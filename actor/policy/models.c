#include "actor/policy/models.h"

#include "actor/env/benchmarks.h"
#include "common/base/file.h"
#include "common/base/text.h"
#include "common/base/utf8.h"

#include <stdio.h>

static bool has_same_shape(const pct_problem *a, const pct_problem *b) {
    for (int axis = 1; axis < 3; axis++)
        PCT_TRY(fabs(a->bin[axis] * b->bin[0] - b->bin[axis] * a->bin[0]) <= 0.02 * a->bin[axis] * b->bin[0]);
    return true;
}

static bool check_suits(const pct_chosen_policy *chosen, const pct_problem *problem, pct_notes *notes,
                        pct_error *error) {
    const pct_problem *trained = &chosen->model.problem;
    const pct_field_value trained_for = pct_problem_name(trained);
    if (problem->stability && !trained->stability)
        return PCT_REFUSE(error,
                          "it was trained without stability (%s), so it would build stacks that nothing can go "
                          "on. Add --no-stability, or leave out the model to use the general one",
                          trained_for.text);
    if (pct_problem_is_general(trained) || has_same_shape(trained, problem))
        return true;
    if (chosen->policy.descriptors->is_tied_to_shape)
        return PCT_REFUSE(error,
                          "it was trained for a bin of other proportions (%s), and its descriptors do not "
                          "carry over. Train for this bin, or leave out the model to use the general one",
                          trained_for.text);
    pct_note(notes, "Note: The model was trained for a bin of other proportions (%s); the general model may do better.",
             trained_for.text);
    return true;
}

static bool adopt_model(pct_chosen_policy *chosen, const pct_problem *problem, pct_notes *notes, pct_error *error) {
    PCT_TRY(pct_policy_of(&chosen->policy, &chosen->model.recipe, error));
    if (memcmp(&chosen->model.widths, &chosen->policy.network.widths, sizeof(pct_widths)) != 0)
        return PCT_REFUSE(error, "the file is damaged: its weights do not suit its descriptors");
    chosen->policy.weights = chosen->model.weights.at;
    return check_suits(chosen, problem, notes, error);
}

/* A benchmark's value takes for granted a cube, and sides of up to half of it. */
static bool has_benchmark_boxes(const pct_problem *problem) {
    const bool is_small = strncmp(problem->boxes, "small", strlen("small")) == 0;
    const bool has_other_sides = problem->most_side > 0 && 2 * problem->most_side != problem->bin[0];
    return problem->setting && has_same_shape(problem, &(pct_problem){.bin = {1, 1, 1}}) && !is_small &&
           !has_other_sides;
}

static pct_field_value default_name(const pct_problem *problem) {
    pct_field_value name;
    const bool is_field_bin = problem->bin[0] == 10 && problem->bin[1] == 10 && problem->bin[2] == 10;
    if (problem->corners && is_field_bin && problem->orientations <= 2)
        snprintf(name.text, sizeof name.text, "%s-%s", pct_is_field_benchmark(problem) ? problem->boxes : "rs",
                 problem->orientations == 1 ? "fixed" : "turned");
    else if (has_benchmark_boxes(problem))
        snprintf(name.text, sizeof name.text, "%s-%d", pct_is_discrete(problem) ? "discrete" : "continuous",
                 !problem->stability && !problem->corners && !problem->hull ? 2
                 : problem->setting == 3                                    ? 3
                                                                            : 1);
    else
        snprintf(name.text, sizeof name.text, "general");
    return name;
}

pct_names pct_policy_names(pct_shipped_model rows[PCT_MOST_POLICIES]) {
    int count = 0;
    rows[count++] = (pct_shipped_model){"greedy"};
    for (const pct_baseline *baseline = pct_baselines; baseline->name; baseline++)
        rows[count++] = (pct_shipped_model){baseline->name};
    for (const pct_shipped_model *shipped = pct_shipped_models; shipped->name && count < PCT_MOST_POLICIES; shipped++)
        rows[count++] = *shipped;
    return (pct_names){rows, count, sizeof *rows};
}

/* A withdrawn model had the name of its successor, and one of these endings. */
static bool check_not_withdrawn(const char *name, pct_error *error) {
    for (const pct_shipped_model *shipped = pct_shipped_models; shipped->name; shipped++) {
        const size_t length = strlen(shipped->name);
        if (strncmp(name, shipped->name, length) == 0 &&
            (pct_same(name + length, "-pointer") || pct_same(name + length, "-no-stability")))
            return PCT_REFUSE(error, "the model %s is no longer shipped; use %s", name, shipped->name);
    }
    return true;
}

bool pct_is_torch_file(const char *path) {
    const char *ending = strrchr(path, '.');
    return ending && (pct_same(ending, ".pt") || pct_same(ending, ".pth"));
}

bool pct_choose_policy(pct_chosen_policy *chosen, const char *model_path, const char *policy_name,
                       const pct_problem *problem, pct_notes *notes, pct_error *error) {
    if (model_path && policy_name)
        return PCT_REFUSE(error, "give a model or a policy, not both");
    chosen->is_named = model_path || policy_name;
    pct_path in_folder;
    if (model_path && pct_file_is_folder(model_path)) {
        PCT_TRY(pct_path_join(&in_folder, model_path, "model.h5", error));
        model_path = in_folder.text;
    }
    if (model_path && pct_is_torch_file(model_path))
        return PCT_REFUSE(error, "%s is a PyTorch file; convert it in Python with pct.import_model(path, \"model.h5\")",
                          model_path);
    if (model_path) {
        const size_t length = strlen(model_path), room = sizeof chosen->name - 1;
        pct_copy_string(chosen->name, sizeof chosen->name, model_path + (length > room ? length - room : 0));
        pct_utf8_make_printable(chosen->name);
        PCT_TRY(pct_model_read(&chosen->model, model_path, error));
        return adopt_model(chosen, problem, notes, error) || PCT_WHERE(error, "%s", model_path);
    }
    PCT_TRY(!policy_name || check_not_withdrawn(policy_name, error));
    pct_shipped_model known[PCT_MOST_POLICIES];
    const pct_field_value suited = default_name(problem);
    const pct_shipped_model *found =
        pct_find_name(pct_policy_names(known), policy_name ? policy_name : suited.text, "policy", error);
    PCT_TRY(found);
    pct_copy_string(chosen->name, sizeof chosen->name, found->name);
    if (!found->start) {
        chosen->model.recipe = pct_recipe_defaults();
        PCT_TRY(pct_policy_of(&chosen->policy, &chosen->model.recipe, error));
        chosen->policy.baseline = found > known ? &pct_baselines[found - known - 1] : NULL;
        return true;
    }
    PCT_TRY(pct_model_read_image(&chosen->model, found->start, found->end - found->start, found->name, error));
    return adopt_model(chosen, problem, notes, error) || PCT_WHERE(error, "%s", found->name);
}

void pct_chosen_policy_free(pct_chosen_policy *chosen) {
    pct_model_free(&chosen->model);
}

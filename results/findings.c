#include "results/findings.h"

#include "common/base/file.h"
#include "common/store/checkpoint.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <sys/stat.h>

/* This writes the recipe's name, and how it departs from that preset. */
static void put_recipe_name(pct_text *text, const pct_recipe *recipe, const char *name) {
    enum { MOST_NAMED_CHANGES = 5 };
    int changes = 0;
    pct_recipe preset = *recipe;
    pct_recipe_named(&preset, recipe->name, &(pct_error){0});
    pct_text_put(text, name);
    for (const pct_field *field = pct_recipe_schema.fields; field < pct_recipe_schema.fields + pct_recipe_schema.count;
         field++) {
        const pct_field_value value = pct_field_format(field, recipe);
        if (!pct_same(value.text, pct_field_format(field, &preset).text) && ++changes <= MOST_NAMED_CHANGES)
            pct_text_format(text, " %s=%s", field->name, value.text);
    }
    if (changes > MOST_NAMED_CHANGES)
        pct_text_format(text, " and %d more", changes - MOST_NAMED_CHANGES);
}

static pct_finding finding_of(const pct_problem *problem, const pct_problem *trained_on, const pct_recipe *recipe,
                              const pct_run *run, const char *name) {
    pct_finding f = {
        .problem = *problem, .steps = (double)run->steps, .finished = !run->steps || pct_run_is_finished(run)};
    f.steps_in_all = (double)pct_steps_in_all(run);
    f.seed = run->seed;
    memcpy(f.weights_hash, run->weights_hash, sizeof f.weights_hash);
    pct_text policy = {0};
    put_recipe_name(&policy, recipe, name);
    if (pct_schema_difference(&pct_problem_schema, problem, trained_on))
        pct_text_format(&policy, " (trained on %s)", pct_problem_name(trained_on).text);
    const char *start = *run->lineage ? run->lineage : run->initial_weights;
    if (*start)
        pct_text_format(&policy, " from %.8s", start);
    pct_copy_string(f.policy.text, sizeof f.policy.text, pct_text_string(&policy));
    PCT_FREE(policy);
    pct_text_format(&f.group, "%s\n%s\n%020lld %g %s\n", pct_problem_name(problem).text, f.policy.text,
                    (long long)run->planned_steps, run->planned_seconds, start);
    pct_schema_put(&f.group, &pct_problem_schema, problem);
    pct_schema_put(&f.group, &pct_problem_schema, trained_on);
    pct_schema_put(&f.group, &pct_recipe_schema, recipe);
    pct_text_format(&f.identity, "%020lld %s", (long long)run->seed, run->initial_weights);
    return f;
}

/* This gives the mean of the curve's points in the last tenth of the run so far. */
static double final_utilization(const pct_model *model) {
    const pct_doubles *steps = &model->curve[PCT_CURVE_STEPS];
    double sum = 0;
    int count = 0;
    for (int i = 0; i < steps->count; i++)
        if (steps->at[i] >= 0.9 * PCT_LAST(*steps)) {
            sum += model->curve[PCT_CURVE_UTILIZATION].at[i];
            count++;
        }
    return count ? sum / count : NAN;
}

static void read_training(pct_finding *f, pct_h5 *file) {
    pct_model model = {0};
    pct_model_get(file, &model);
    if (!file->failed) {
        *f = finding_of(&model.problem, &model.problem, &model.recipe, &model.run, model.recipe.name);
        f->is_training = true;
        f->utilization = final_utilization(&model);
        memcpy(f->curve, model.curve, sizeof f->curve);
        memset(model.curve, 0, sizeof model.curve);
    }
    pct_model_free(&model);
}

static pct_field_value name_episodes(const pct_eval_result *e) {
    const pct_problem *p = &e->problem;
    pct_text text = {0};
    pct_text_format(&text, "%d %s", e->utilization.count, e->trial.items_hash);
    if (!*e->trial.items_hash)
        pct_text_format(&text, "%lld %d %s %s %g %g %g %g %g", (long long)e->trial.seed, p->setting, p->boxes,
                        p->catalog, p->bin[0], p->bin[1], p->bin[2], p->least_side, p->most_side);
    const pct_field_value name = pct_hash_text(pct_text_string(&text), text.count);
    PCT_FREE(text);
    return name;
}

static void read_evaluation(pct_finding *f, pct_h5 *file) {
    pct_eval_result e = {0};
    const pct_trial *trial = &e.trial;
    pct_eval_result_get(file, &e);
    if (!file->failed) {
        *f = finding_of(&e.problem, &e.trained_on, &e.recipe, &e.run,
                        pct_same(trial->policy, "model") ? e.recipe.name : trial->policy);
        const pct_score score = pct_score_of(&e);
        f->utilization = score.utilization;
        f->variance = score.variance;
        f->episodes = name_episodes(&e);
        f->boxes = score.boxes;
        f->objective = score.objective;
        pct_copy_string(f->label.text, sizeof f->label.text, strchr(trial->label, '/') ? trial->label : "");
        pct_copy_string(f->recipe.text, sizeof f->recipe.text, e.run.steps ? e.recipe.name : "");
        pct_text view = {0};
        pct_text_format(&view, "%d episodes%s%s", e.utilization.count, *trial->items ? " of " : "", trial->items);
        if (trial->preview + trial->buffer > 1)
            pct_text_format(&view, ", %s %d", trial->buffer ? "buffer" : "preview", trial->preview + trial->buffer);
        if (trial->effort)
            pct_text_format(&view, ", effort %d", trial->effort);
        if (trial->divert)
            pct_text_format(&view, ", divert %d", trial->divert);
        pct_copy_string(f->view.text, sizeof f->view.text, pct_text_string(&view));
        PCT_FREE(view);
        pct_text_format(&f->group, "%s\n%s\n%s", f->view.text, trial->items_hash, trial->label);
        if (!f->finished) /* Each stage of a run gets a row of its own. */
            pct_text_format(&f->group, "\n%020lld", (long long)e.run.steps);
        pct_text_format(&f->identity, " %lld", (long long)trial->seed);
        PCT_SWAP(pct_doubles, f->scores, e.utilization);
    }
    pct_eval_result_free(&e);
}

static void free_finding(pct_finding *f) {
    PCT_FREE(f->group);
    PCT_FREE(f->identity);
    PCT_FREE(f->scores);
    for (int i = 0; i < PCT_CURVE_COLUMNS; i++)
        PCT_FREE(f->curve[i]);
}

/* *read tells whether it was sound. Someone else's HDF5 file is passed over in silence, unless it was asked for. */
static bool add_file(pct_findings *findings, bool *read, const char *path, bool was_named) {
    pct_error error = {0};
    pct_finding f = {0};
    pct_h5 file;
    pct_h5_open(&file, path, &error);
    const bool is_foreign = !file.failed && !*file.format;
    if (pct_same(file.format, PCT_EVALUATION_FORMAT)) {
        read_evaluation(&f, &file);
    } else {
        pct_expect_model(&file);
        read_training(&f, &file);
    }
    *read = pct_h5_close(&file, path);
    if (!*read && (was_named || !is_foreign))
        findings->on_damage(error.message);
    const bool has_result = *read && isfinite(f.utilization);
    const bool kept = has_result && !f.group.failed && !f.identity.failed && PCT_PUSH(findings->all, f);
    if (!kept)
        free_finding(&f);
    return kept == has_result;
}

/* These hold one run. The first that can be read speaks for it. */
static const char *const run_files[] = {"checkpoint.h5", "model.h5", "checkpoint.previous.h5"};

static bool add_run(pct_findings *findings, const char *folder, pct_error *error) {
    bool read = false;
    for (int i = 0; i < PCT_COUNT(run_files) && !read; i++) {
        pct_path path;
        PCT_TRY(pct_path_join(&path, folder, run_files[i], error));
        PCT_TRY(!pct_file_is_regular(path.text) || add_file(findings, &read, path.text, false));
    }
    return true;
}

static bool is_other_result(const char *name) {
    for (int i = 0; i < PCT_COUNT(run_files); i++)
        PCT_TRY(!pct_same(name, run_files[i]));
    const char *dot = strrchr(name, '.');
    return dot && (pct_same(dot, ".h5") || pct_same(dot, ".hdf5"));
}

/* These are the folders above the one being read, so that a link back to one of them is not followed. */
typedef struct ancestor {
    struct stat status;
    const struct ancestor *parent;
} ancestor;

static bool add_folder(pct_findings *findings, const char *folder, const ancestor *parent, pct_error *error) {
    ancestor here = {.parent = parent};
    if (stat(folder, &here.status) != 0 || !S_ISDIR(here.status.st_mode))
        return true;
    for (const ancestor *a = parent; a; a = a->parent)
        if (a->status.st_ino == here.status.st_ino && a->status.st_dev == here.status.st_dev)
            return true;
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, NULL, alphasort);
    if (count < 0) {
        pct_error damage;
        pct_error_set(&damage, PCT_CAUSE_INPUT, "%s: %s", folder, strerror(errno));
        findings->on_damage(damage.message);
    }
    bool ok = add_run(findings, folder, error);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        pct_path path;
        bool read;
        ok = ok && (*name == '.' || (pct_path_join(&path, folder, name, error) &&
                                     (is_other_result(name) && pct_file_is_regular(path.text)
                                          ? add_file(findings, &read, path.text, false)
                                          : add_folder(findings, path.text, &here, error))));
        free(entries[i]);
    }
    free(entries);
    return ok;
}

bool pct_findings_add(pct_findings *findings, const char *path, pct_error *error) {
    bool read;
    if (!pct_file_exists(path))
        return PCT_REFUSE(error, "cannot read %s: %s", path, strerror(errno));
    return pct_file_is_regular(path) ? add_file(findings, &read, path, true) : add_folder(findings, path, NULL, error);
}

static int by_group(const void *left, const void *right) {
    const pct_finding *a = left, *b = right;
    const int order =
        a->is_training != b->is_training ? a->is_training - b->is_training : strcmp(a->group.at, b->group.at);
    return order ? order : strcmp(a->identity.at, b->identity.at);
}

/* Of several checkpoints of one run, the latest speaks for it. */
static int by_group_and_age(const void *left, const void *right) {
    const pct_finding *a = left, *b = right;
    const int order = by_group(a, b);
    return order ? order : PCT_ORDER(b->steps, a->steps);
}

/* One seed gives other weights on another kind of CPU, or with --time. An earlier checkpoint has the start of the
 * later one's curve. */
static bool is_same_run(const pct_finding *later, const pct_finding *f) {
    const pct_doubles *whole = &later->curve[PCT_CURVE_VALUE_LOSS], *start = &f->curve[PCT_CURVE_VALUE_LOSS];
    return pct_same(later->weights_hash, f->weights_hash) ||
           (f->is_training && f->steps < later->steps && start->count <= whole->count &&
            memcmp(whole->at, start->at, start->count * sizeof *start->at) == 0);
}

void pct_findings_sort(pct_findings *findings) {
    PCT_SORT(findings->all, by_group_and_age);
    pct_finding *all = findings->all.at;
    int kept = 0;
    for (int i = 0; i < findings->all.count; i++) {
        bool is_copy = false;
        for (int k = kept - 1; k >= 0 && by_group(&all[k], &all[i]) == 0; k--)
            is_copy |= is_same_run(&all[k], &all[i]);
        if (is_copy)
            free_finding(&all[i]);
        else
            all[kept++] = all[i];
    }
    findings->all.count = kept;
}

void pct_findings_free(pct_findings *findings) {
    for (int i = 0; i < findings->all.count; i++)
        free_finding(&findings->all.at[i]);
    PCT_FREE(findings->all);
}

#include "common/store/evaluation.h"

#include <math.h>

static const pct_field trial_fields[] = {
    PCT_FIELD(pct_trial, policy, 0, 0),
    PCT_FIELD(pct_trial, items, 0, 0),
    PCT_FIELD(pct_trial, items_hash, 0, 0),
    PCT_FIELD(pct_trial, seed, 0, PCT_LARGEST_WHOLE),
    PCT_FIELD(pct_trial, preview, 0, 1e9),
    PCT_FIELD(pct_trial, buffer, 0, 1e9),
    PCT_FIELD(pct_trial, effort, 0, 1e9),
    PCT_FIELD(pct_trial, microseconds_per_box, 0, 1e15),
    PCT_FIELD(pct_trial, pct_version, 0, 0),
    PCT_FIELD(pct_trial, hardware, 0, 0),
    PCT_LATER_FIELD(pct_trial, label, 0, 0, 2, ""),
    PCT_LATER_FIELD(pct_trial, divert, 0, 1e9, 5, "0"),
};

const pct_schema pct_trial_schema = {"evaluation", trial_fields, PCT_COUNT(trial_fields)};

static pct_schema training_problem_schema(void) {
    return (pct_schema){"trained_on", pct_problem_schema.fields, pct_problem_schema.count};
}

pct_score pct_score_of(const pct_eval_result *e) {
    const int count = e->utilization.count;
    pct_score score = {0};
    for (int i = 0; i < count; i++) {
        score.utilization += e->utilization.at[i];
        score.boxes += e->boxes.at[i];
    }
    score.utilization /= count;
    score.boxes /= count;
    for (int i = 0; i < count; i++)
        score.variance +=
            (e->utilization.at[i] - score.utilization) * (e->utilization.at[i] - score.utilization) / count;
    int measured = 0;
    for (int i = 0; i < e->objective.count; i++)
        if (isfinite(e->objective.at[i])) {
            score.objective += e->objective.at[i];
            measured++;
        }
    score.objective = measured ? score.objective / measured : NAN;
    return score;
}

bool pct_eval_result_write(const pct_eval_result *e, const char *path, pct_error *error) {
    const pct_schema trained_on = training_problem_schema();
    pct_h5 file;
    pct_h5_create(&file, PCT_EVALUATION_FORMAT, PCT_EVALUATION_VERSION, error);
    pct_h5_put_record(&file, &pct_problem_schema, &e->problem);
    pct_h5_put_record(&file, &pct_trial_schema, &e->trial);
    pct_h5_put_record(&file, &pct_recipe_schema, &e->recipe);
    pct_h5_put_record(&file, &pct_run_schema, &e->run);
    pct_h5_put_record(&file, &trained_on, &e->trained_on);
    pct_h5_put_array(&file, "episodes/utilization", (pct_h5_shape){PCT_H5_DOUBLE, e->utilization.count, 0},
                     e->utilization.at, "packed volume over the bin's volume");
    pct_h5_put_array(&file, "episodes/boxes", (pct_h5_shape){PCT_H5_INT, e->boxes.count, 0}, e->boxes.at,
                     "boxes packed");
    if (pct_has_objective(&e->problem))
        pct_h5_put_array(&file, "episodes/objective", (pct_h5_shape){PCT_H5_DOUBLE, e->objective.count, 0},
                         e->objective.at, "mean cost of a placement under the second objective; NaN if none had one");
    return pct_h5_save(&file, path, NULL);
}

void pct_eval_result_get(pct_h5 *file, pct_eval_result *e) {
    const pct_schema trained_on = training_problem_schema();
    pct_h5_expect(file, PCT_EVALUATION_FORMAT, PCT_EVALUATION_VERSION);
    pct_h5_get_record(file, &pct_problem_schema, &e->problem);
    pct_h5_get_record(file, &pct_trial_schema, &e->trial);
    pct_h5_get_record(file, &pct_recipe_schema, &e->recipe);
    pct_h5_get_record(file, &pct_run_schema, &e->run);
    pct_h5_get_record(file, &trained_on, &e->trained_on);
    const int count = pct_h5_rows(file, "episodes/utilization");
    if (pct_h5_require(file, count > 0, "any episode"))
        file->failed = !PCT_RESIZE(e->utilization, count) || !PCT_RESIZE(e->boxes, count);
    pct_h5_get_array(file, "episodes/utilization", (pct_h5_shape){PCT_H5_DOUBLE, count, 0}, e->utilization.at);
    pct_h5_get_array(file, "episodes/boxes", (pct_h5_shape){PCT_H5_INT, count, 0}, e->boxes.at);
    if (!file->failed && pct_has_objective(&e->problem)) {
        file->failed = !PCT_RESIZE(e->objective, count);
        pct_h5_get_array(file, "episodes/objective", (pct_h5_shape){PCT_H5_DOUBLE, count, 0}, e->objective.at);
    }
}

void pct_eval_result_free(pct_eval_result *e) {
    PCT_FREE(e->utilization);
    PCT_FREE(e->boxes);
    PCT_FREE(e->objective);
}

bool pct_is_evaluation(const char *path) {
    pct_h5 file;
    pct_error ignored = {0};
    pct_h5_open(&file, path, &ignored);
    const bool is = pct_same(file.format, PCT_EVALUATION_FORMAT);
    pct_h5_close(&file, path);
    return is;
}

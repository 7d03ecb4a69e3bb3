#include "common/store/model.h"

#include "common/base/random.h"

#include <inttypes.h>
#include <stdio.h>

static const pct_field run_fields[] = {
    PCT_FIELD(pct_run, seed, 0, PCT_LARGEST_WHOLE),
    PCT_FIELD(pct_run, initial_weights, 0, 0),
    PCT_LATER_FIELD(pct_run, lineage, 0, 0, 5, ""),
    PCT_LATER_FIELD(pct_run, earlier_steps, 0, PCT_LARGEST_WHOLE, 8, "0"),
    PCT_FIELD(pct_run, planned_steps, 0, PCT_LARGEST_WHOLE),
    PCT_FIELD(pct_run, planned_seconds, 0, 1e12),
    PCT_FIELD(pct_run, steps, 0, PCT_LARGEST_WHOLE),
    PCT_FIELD(pct_run, updates, 0, PCT_LARGEST_WHOLE),
    PCT_FIELD(pct_run, episodes, 0, PCT_LARGEST_WHOLE),
    PCT_FIELD(pct_run, seconds, 0, 1e12),
    PCT_FIELD(pct_run, skipped_updates, 0, PCT_LARGEST_WHOLE),
    PCT_FIELD(pct_run, failed_decompositions, 0, PCT_LARGEST_WHOLE),
    PCT_LATER_FIELD(pct_run, fallbacks, 0, PCT_LARGEST_WHOLE, 4, "0"),
    PCT_LATER_FIELD(pct_run, last_fallback, 0, PCT_LARGEST_WHOLE, 7, "0"),
    PCT_FIELD(pct_run, weights_hash, 0, 0),
    PCT_FIELD(pct_run, pct_version, 0, 0),
    PCT_LATER_FIELD(pct_run, commit, 0, 0, 6, ""),
    PCT_LATER_FIELD(pct_run, command, 0, 0, 6, ""),
    PCT_FIELD(pct_run, hardware, 0, 0),
    PCT_FIELD(pct_run, device, 0, 0),
    PCT_FIELD(pct_run, ranks, 0, 1e9),
    PCT_FIELD(pct_run, threads, 0, 1e9),
};

const pct_schema pct_run_schema = {"run", run_fields, PCT_COUNT(run_fields)};

static const pct_field width_fields[] = {
    PCT_NAMED_FIELD(pct_widths, "context_features", of[PCT_CONTEXT], 2, 1024),
    PCT_NAMED_FIELD(pct_widths, "leaf_features", of[PCT_LEAF], 2, 1024),
    PCT_NAMED_FIELD(pct_widths, "box_features", of[PCT_BOX], 2, 1024),
};

static const pct_schema widths_schema = {"weights", width_fields, PCT_COUNT(width_fields)};

const pct_curve_column pct_curve_columns[PCT_CURVE_COLUMNS] = {
    {"curve/steps", "boxes placed in training so far"},
    {"curve/seconds", "training time so far, over all resumes"},
    {"curve/utilization", "mean over the episodes that ended since the last point, 0 to 1, with sampled actions"},
    {"curve/boxes", "mean number of boxes in those episodes"},
    {"curve/value_loss", "mean squared error of the critic since the last point"},
    {"curve/entropy", "mean entropy of the policy since the last point, in nats"},
    {"curve/step_scale", "mean factor by which the trust region shrank the step, 0 to 1"},
};

pct_field_value pct_hash_text(const void *data, size_t size) {
    pct_field_value hash;
    snprintf(hash.text, sizeof hash.text, "%016" PRIx64, pct_hash(data, size));
    return hash;
}

void pct_hash_weights(pct_model *model) {
    pct_copy_string(model->run.weights_hash, sizeof model->run.weights_hash,
                    pct_hash_text(model->weights.at, model->weights.count * sizeof(float)).text);
}

double pct_run_progress(const pct_run *run) {
    return fmin(
        run->planned_steps ? (double)run->steps / (double)run->planned_steps : run->seconds / run->planned_seconds, 1);
}

pct_field_value pct_lineage_after(const pct_model *model) {
    const pct_run *run = &model->run;
    pct_text text = {0};
    pct_schema_put(&text, &pct_problem_schema, &model->problem);
    pct_schema_put(&text, &pct_recipe_schema, &model->recipe);
    pct_text_format(&text, "%lld %g %s", (long long)(run->planned_steps ? run->steps : 0), run->planned_seconds,
                    *run->lineage ? run->lineage : run->initial_weights);
    const pct_field_value hash = pct_hash_text(pct_text_string(&text), text.count);
    PCT_FREE(text);
    return hash;
}

bool pct_run_is_finished(const pct_run *run) {
    return pct_run_progress(run) >= 1;
}

static pct_field_value path_of(const pct_layer *layer) {
    pct_field_value path;
    snprintf(path.text, sizeof path.text, "weights/%.23s", layer->name);
    return path;
}

static pct_h5_shape shape_of(const pct_layer *layer) {
    return (pct_h5_shape){PCT_H5_FLOAT, layer->inputs, layer->outputs};
}

void pct_model_put(pct_h5 *file, const pct_model *model) {
    pct_h5_put_record(file, &pct_problem_schema, &model->problem);
    pct_h5_put_record(file, &pct_recipe_schema, &model->recipe);
    pct_h5_put_record(file, &pct_run_schema, &model->run);
    pct_h5_put_record(file, &widths_schema, &model->widths);
    const pct_network network = pct_network_of(&model->recipe, model->widths);
    for (const pct_layer *layer = network.layers; layer < network.layers + network.layer_count; layer++)
        pct_h5_put_array(file, path_of(layer).text, shape_of(layer), model->weights.at + layer->offset,
                         layer->biased ? "[inputs + 1, outputs]; the last row is the bias" : "[inputs, outputs]");
    for (int i = 0; i < PCT_CURVE_COLUMNS; i++)
        pct_h5_put_array(file, pct_curve_columns[i].path, (pct_h5_shape){PCT_H5_DOUBLE, model->curve[i].count, 0},
                         model->curve[i].at, pct_curve_columns[i].description);
}

static void get_weights(pct_h5 *file, pct_model *model) {
    const pct_network network = pct_network_of(&model->recipe, model->widths);
    file->failed |= !PCT_RESIZE(model->weights, network.parameter_count);
    for (const pct_layer *layer = network.layers; layer < network.layers + network.layer_count && !file->failed;
         layer++)
        pct_h5_get_array(file, path_of(layer).text, shape_of(layer), model->weights.at + layer->offset);
    for (int i = 0; i < model->weights.count && !file->failed; i++)
        pct_h5_require(file, isfinite(model->weights.at[i]), "the weights as finite numbers");
}

void pct_model_get(pct_h5 *file, pct_model *model) {
    pct_h5_get_record(file, &pct_problem_schema, &model->problem);
    pct_h5_get_record(file, &pct_recipe_schema, &model->recipe);
    pct_h5_get_record(file, &pct_run_schema, &model->run);
    pct_h5_get_record(file, &widths_schema, &model->widths);
    if (!file->failed)
        get_weights(file, model);
    const int points = pct_h5_rows(file, pct_curve_columns[0].path);
    for (int i = 0; i < PCT_CURVE_COLUMNS && !file->failed; i++) {
        file->failed = !PCT_RESIZE(model->curve[i], points);
        pct_h5_get_array(file, pct_curve_columns[i].path, (pct_h5_shape){PCT_H5_DOUBLE, points, 0}, model->curve[i].at);
    }
}

void pct_expect_model(pct_h5 *file) {
    if (pct_same(file->format, PCT_CHECKPOINT_FORMAT))
        pct_h5_expect(file, PCT_CHECKPOINT_FORMAT, PCT_CHECKPOINT_VERSION);
    else
        pct_h5_expect(file, PCT_MODEL_FORMAT, PCT_MODEL_VERSION);
}

static bool read_open_file(pct_model *model, pct_h5 *file, const char *name) {
    pct_expect_model(file);
    pct_model_get(file, model);
    return pct_h5_close(file, name);
}

bool pct_model_read(pct_model *model, const char *path, pct_error *error) {
    pct_h5 file;
    pct_h5_open(&file, path, error);
    return read_open_file(model, &file, path);
}

bool pct_model_read_image(pct_model *model, const void *image, size_t size, const char *name, pct_error *error) {
    pct_h5 file;
    pct_h5_open_image(&file, image, size, error);
    return read_open_file(model, &file, name);
}

bool pct_model_write(const pct_model *model, const char *path, pct_error *error) {
    pct_h5 file;
    pct_h5_create(&file, PCT_MODEL_FORMAT, PCT_MODEL_VERSION, error);
    pct_model_put(&file, model);
    return pct_h5_save(&file, path, NULL);
}

void pct_model_free(pct_model *model) {
    PCT_FREE(model->weights);
    for (int i = 0; i < PCT_CURVE_COLUMNS; i++)
        PCT_FREE(model->curve[i]);
}

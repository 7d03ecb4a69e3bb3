#include "common/store/checkpoint.h"

#include <math.h>

static const pct_field optimizer_fields[] = {PCT_FIELD(pct_optimizer_state, has_factors, 0, 1),
                                             PCT_FIELD(pct_optimizer_state, has_basis, 0, 1)};
static const pct_schema optimizer_schema = {"optimizer", optimizer_fields, PCT_COUNT(optimizer_fields)};

enum { FIRST_WITH_FALLBACK = 4, FIRST_WITH_AVERAGING = 5 };
static const pct_field fallback_fields[] = {PCT_FIELD(pct_fallback, best, 0, 2),
                                            PCT_FIELD(pct_fallback, utilization, 0, PCT_LARGEST_WHOLE),
                                            PCT_FIELD(pct_fallback, episodes, 0, PCT_LARGEST_WHOLE)};
static const pct_schema fallback_schema = {"fallback", fallback_fields, PCT_COUNT(fallback_fields)};

typedef struct {
    const char *path;
    pct_h5_shape shape;
    void *data;
    const char *description;
    int since; /* The version that brought it, if not the first. */
} stored_array;

typedef struct {
    stored_array at[10];
} stored_arrays;

#define VECTOR(type, array) {type, (array).count, 0}, (array).at

static stored_arrays arrays_of(const pct_checkpoint *c) {
    const pct_optimizer_state *o = &c->optimizer;
    return (stored_arrays){{
        {"optimizer/momentum", VECTOR(PCT_H5_FLOAT, o->momentum), "laid out like the weights, layer after layer"},
        {"optimizer/factors", VECTOR(PCT_H5_FLOAT, o->factors),
         "for each layer, the Kronecker factors A and G; only their upper halves count"},
        {"optimizer/eigenvectors", VECTOR(PCT_H5_FLOAT, o->eigenvectors), "of those factors, one to a row"},
        {"optimizer/eigenvalues", VECTOR(PCT_H5_FLOAT, o->eigenvalues), "of those factors"},
        {"environments/weights", VECTOR(PCT_H5_FLOAT, c->actor_weights), "what the actors use next: one update old"},
        {"environments/episodes", VECTOR(PCT_H5_DOUBLE, c->episodes), "the episode that each environment is in"},
        {"environments/box_counts", VECTOR(PCT_H5_INT, c->box_counts), "boxes placed in that episode"},
        {"environments/placements",
         {PCT_H5_INT, c->placements.count / 3, 3},
         c->placements.at,
         "x and y in ticks, and turn"},
        {"fallback/weights", VECTOR(PCT_H5_FLOAT, c->fallback.weights), "what the run returns to if it collapses",
         FIRST_WITH_FALLBACK},
        {"optimizer/weights", VECTOR(PCT_H5_FLOAT, o->weights), "those that learn; the model's are their running mean",
         FIRST_WITH_AVERAGING},
    }};
}

bool pct_checkpoint_resize(pct_checkpoint *c) {
    const pct_network network = pct_network_of(&c->model.recipe, c->model.widths);
    pct_optimizer_state *o = &c->optimizer;
    return PCT_RESIZE(c->model.weights, network.parameter_count) && PCT_RESIZE(o->weights, network.parameter_count) &&
           PCT_RESIZE(c->actor_weights, network.parameter_count) && PCT_RESIZE(o->momentum, network.parameter_count) &&
           PCT_RESIZE(o->factors, network.factor_count) && PCT_RESIZE(o->eigenvectors, network.factor_count) &&
           PCT_RESIZE(o->eigenvalues, network.eigenvalue_count) && PCT_RESIZE(c->episodes, c->model.recipe.envs) &&
           PCT_RESIZE(c->box_counts, c->model.recipe.envs) && PCT_RESIZE(c->fallback.weights, network.parameter_count);
}

static bool environments_are_sound(const pct_checkpoint *c) {
    int64_t boxes = 0;
    for (int i = 0; i < c->box_counts.count; i++) {
        PCT_TRY(c->box_counts.at[i] >= 0 && c->episodes.at[i] >= 0 && c->episodes.at[i] <= PCT_LARGEST_WHOLE);
        boxes += c->box_counts.at[i];
    }
    return 3 * boxes == c->placements.count;
}

void pct_checkpoint_get(pct_h5 *file, pct_checkpoint *c) {
    pct_h5_expect(file, PCT_CHECKPOINT_FORMAT, PCT_CHECKPOINT_VERSION);
    pct_model_get(file, &c->model);
    pct_h5_get_record(file, &optimizer_schema, &c->optimizer);
    if (file->version >= FIRST_WITH_FALLBACK)
        pct_h5_get_record(file, &fallback_schema, &c->fallback);
    const size_t boxes = pct_h5_rows(file, "environments/placements");
    file->failed = file->failed || !pct_checkpoint_resize(c) || !PCT_RESIZE(c->placements, 3 * boxes);
    const stored_arrays arrays = arrays_of(c);
    for (const stored_array *a = arrays.at; a < arrays.at + PCT_COUNT(arrays.at); a++)
        if (file->version >= a->since)
            pct_h5_get_array(file, a->path, a->shape, a->data);
    if (file->version < FIRST_WITH_FALLBACK)
        file->failed = file->failed || !PCT_COPY(c->fallback.weights, c->model.weights);
    if (file->version < FIRST_WITH_AVERAGING || c->model.recipe.averaging == 1)
        file->failed = file->failed || !PCT_COPY(c->optimizer.weights, c->model.weights);
    pct_h5_require(file, file->failed || environments_are_sound(c), "the environments");
}

bool pct_checkpoint_read(pct_checkpoint *c, const char *path, pct_error *error) {
    pct_h5 file;
    pct_h5_open(&file, path, error);
    c->version = file.version;
    pct_checkpoint_get(&file, c);
    return pct_h5_close(&file, path);
}

bool pct_checkpoint_write(const pct_checkpoint *c, const char *path, const char *previous, pct_error *error) {
    pct_h5 file;
    pct_h5_create(&file, PCT_CHECKPOINT_FORMAT, PCT_CHECKPOINT_VERSION, error);
    pct_model_put(&file, &c->model);
    pct_h5_put_record(&file, &optimizer_schema, &c->optimizer);
    pct_h5_put_record(&file, &fallback_schema, &c->fallback);
    const stored_arrays arrays = arrays_of(c);
    for (const stored_array *a = arrays.at; a < arrays.at + PCT_COUNT(arrays.at); a++)
        pct_h5_put_array(&file, a->path, a->shape, a->data, a->description);
    return pct_h5_save(&file, path, previous);
}

void pct_checkpoint_free(pct_checkpoint *c) {
    pct_model_free(&c->model);
    PCT_FREE(c->actor_weights);
    PCT_FREE(c->fallback.weights);
    PCT_FREE(c->episodes);
    PCT_FREE(c->box_counts);
    PCT_FREE(c->placements);
    PCT_FREE(c->optimizer.weights);
    PCT_FREE(c->optimizer.momentum);
    PCT_FREE(c->optimizer.factors);
    PCT_FREE(c->optimizer.eigenvectors);
    PCT_FREE(c->optimizer.eigenvalues);
}

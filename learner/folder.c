#include "learner/folder.h"

#include <stdio.h>
#include <unistd.h>

static bool name_files(pct_folder *folder, const char *path, pct_error *error) {
    *folder = (pct_folder){.path = path, .lock = -1};
    return pct_path_join(&folder->checkpoint, path, "checkpoint.h5", error) &&
           pct_path_join(&folder->previous, path, "checkpoint.previous.h5", error) &&
           pct_path_join(&folder->model, path, "model.h5", error);
}

bool pct_folder_open(pct_folder *folder, const char *path, pct_error *error) {
    pct_path lock;
    return name_files(folder, path, error) && pct_path_join(&lock, path, ".lock", error) &&
           pct_make_folder(path, error) && pct_file_lock(&folder->lock, lock.text, "another run", error);
}

static bool check_same(const pct_folder *folder, const pct_schema *schema, const void *stored, const void *wanted,
                       pct_error *error) {
    const pct_field *field = pct_schema_difference(schema, stored, wanted);
    return !field || PCT_REFUSE(error, "%s belongs to another run: its %s has %s '%s', not '%s'. Choose another --out",
                                folder->path, schema->name, field->name, pct_field_format(field, stored).text,
                                pct_field_format(field, wanted).text);
}

static bool check_same_run(const pct_folder *folder, const pct_model *stored, const pct_model *wanted,
                           pct_error *error) {
    /* These fields are the seed and the initial weights. */
    const pct_schema origin = {"start", pct_run_schema.fields, 2};
    return check_same(folder, &pct_problem_schema, &stored->problem, &wanted->problem, error) &&
           check_same(folder, &pct_recipe_schema, &stored->recipe, &wanted->recipe, error) &&
           check_same(folder, &origin, &stored->run, &wanted->run, error) &&
           (memcmp(&stored->widths, &wanted->widths, sizeof(pct_widths)) == 0 ||
            PCT_REFUSE(error, "%s is damaged: its weights do not suit its recipe", folder->checkpoint.text));
}

static bool read_newest_good(pct_folder *folder, pct_checkpoint *stored, pct_error *error) {
    /* On a file system without hard links, a kill during a save can leave only the previous one. */
    const bool has_newest = pct_file_exists(folder->checkpoint.text);
    folder->newest_is_good = has_newest && pct_checkpoint_read(stored, folder->checkpoint.text, &folder->damage);
    if (folder->newest_is_good)
        return true;
    if (stored->version <= PCT_CHECKPOINT_VERSION && pct_checkpoint_read(stored, folder->previous.text, error))
        return true;
    if (has_newest)
        *error = folder->damage;
    return false;
}

bool pct_folder_resume(pct_folder *folder, pct_checkpoint *state, pct_error *error) {
    if (!pct_file_exists(folder->checkpoint.text) && !pct_file_exists(folder->previous.text))
        return !pct_file_exists(folder->model.text) ||
               PCT_REFUSE(error,
                          "%s has a model but no checkpoint, so it cannot be resumed. Choose another --out; to "
                          "start from that model, add --from %s",
                          folder->path, folder->model.text);
    pct_checkpoint stored = {0};
    const bool ok =
        read_newest_good(folder, &stored, error) && check_same_run(folder, &stored.model, &state->model, error);
    if (ok) {
        const pct_run past = stored.model.run;
        pct_run *run = &stored.model.run;
        *run = state->model.run;
        run->steps = past.steps;
        run->updates = past.updates;
        run->episodes = past.episodes;
        run->seconds = past.seconds;
        run->skipped_updates = past.skipped_updates;
        run->failed_decompositions = past.failed_decompositions;
        run->fallbacks = past.fallbacks;
        run->last_fallback = past.last_fallback;
        memcpy(run->weights_hash, past.weights_hash, sizeof past.weights_hash);
        PCT_SWAP(pct_checkpoint, *state, stored);
    }
    pct_checkpoint_free(&stored);
    return ok;
}

bool pct_folder_peek(pct_checkpoint *stored, const char *path) {
    pct_folder folder;
    pct_error ignored = {0};
    return name_files(&folder, path, &ignored) && read_newest_good(&folder, stored, &ignored);
}

bool pct_folder_save(pct_folder *folder, const pct_checkpoint *state, pct_error *error) {
    /* A damaged checkpoint must not push out the good one before it. */
    PCT_TRY(pct_checkpoint_write(state, folder->checkpoint.text, folder->newest_is_good ? folder->previous.text : NULL,
                                 error));
    folder->newest_is_good = true;
    return pct_model_write(&state->model, folder->model.text, error);
}

bool pct_folder_mend_model(const pct_folder *folder, const pct_model *model, pct_error *error) {
    pct_model stored = {0};
    const bool current = pct_model_read(&stored, folder->model.text, &(pct_error){0}) &&
                         pct_same(stored.run.weights_hash, model->run.weights_hash);
    pct_model_free(&stored);
    return current || pct_model_write(model, folder->model.text, error);
}

void pct_folder_close(pct_folder *folder) {
    if (folder->lock >= 0)
        close(folder->lock);
}

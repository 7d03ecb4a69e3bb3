/* The folder of one run: its checkpoints, its model, and a lock against a second run. */
#pragma once

#include "common/base/file.h"
#include "common/store/checkpoint.h"

typedef struct {
    const char *path;
    pct_path checkpoint, previous, model;
    int lock;
    pct_error damage; /* If not blank, why the newest checkpoint was passed over for the one before. */
    bool newest_is_good;
} pct_folder;

/* Makes and locks the folder. Close it whether or not this fails. */
bool pct_folder_open(pct_folder *folder, const char *path, pct_error *error);

/* `state` is the run as it would start. If the folder has a checkpoint of that same run, it takes the place of `state`,
 * but for the plan and the description of the machine. Any other run's files are refused. */
bool pct_folder_resume(pct_folder *folder, pct_checkpoint *state, pct_error *error);

bool pct_folder_save(pct_folder *folder, const pct_checkpoint *state, pct_error *error);

/* Writes the model again if it is not the checkpoint's, as after a kill between the two. */
bool pct_folder_mend_model(const pct_folder *folder, const pct_model *model, pct_error *error);

/* Reads the run in a folder, if there is one, and leaves the folder alone. Free `stored` in any case. */
bool pct_folder_peek(pct_checkpoint *stored, const char *path);

void pct_folder_close(pct_folder *folder);

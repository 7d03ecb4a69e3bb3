/* Reads what `pct train` is to train. */
#pragma once

#include "common/store/model.h"
#include "launch/flags/flags.h"

/* A run that the folder of --out already holds supplies whatever the flags leave out. The model gets weights only if it
 * starts from another. Free the model and the catalogue whether or not this fails. */
bool read_training(pct_model *model, pct_catalog *catalog, const command_line *line, pct_error *error);

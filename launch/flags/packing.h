/* pack and serve share this way from flags to a packer. */
#pragma once

#include "actor/pack/packer.h"
#include "launch/flags/problem.h"

#define PACKER_FLAGS                                                                                                   \
    RULE_FLAGS, OBJECTIVE_FLAGS, POLICY_FLAGS, FLAG_BINS, FLAG_OPEN, FLAG_DIVERT, FLAG_START, FLAG_THREADS

#define CELL_FLAGS                                                                                                     \
    FLAG_ORIGIN, FLAG_YAW, FLAG_JOURNAL, FLAG_THINK, FLAG_CAMERA, FLAG_BACKGROUND, FLAG_BIN_CAMERA, FLAG_DEPTH_FOLDER

/* Also loads the plan of --start, unless a journal has already filled the packer. If the plan has no weights, its boxes
 * get this density. Destroy the packer whether or not this fails. */
bool open_packer(pct_packer **packer, pct_units *units, double density, const command_line *line, pct_error *error);

/* Takes over the packer's message, and is false. */
bool packer_failed(const pct_packer *packer, pct_error *error);

/* Reads a plan and sorts it by bin and step, with the boxes that were left out first. */
bool read_plan_file(pct_order *plan, const char *path, pct_order_options options, pct_notes *notes, pct_error *error);

/* The text may be NULL, for 0. */
bool read_yaw(double *degrees, const char *text, pct_error *error);

/* This is for a plan that was found at fault. */
void suggest_no_reserves(const char *faults, pct_notes *notes);

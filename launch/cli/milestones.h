/* This file has what `pct train` keeps and evaluates along the way. */
#pragma once

#include "launch/flags/flags.h"
#include "learner/trainer.h"

typedef struct {
    const pct_training *training;
    int64_t eval_every, keep_every; /* These are in steps, and 0 for never. */
    int64_t passed;                 /* The run had this many steps when they were last looked at. */
} milestones;

bool read_milestones(milestones *m, const command_line *line, pct_error *error);

/* Call it after each update. */
bool pass_milestones(milestones *m, pct_error *error);

/* It plays the run's problem. */
pct_judge judge_of(milestones *m);

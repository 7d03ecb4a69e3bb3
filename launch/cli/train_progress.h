/* This file has what `pct train` says before, during and after a run. */
#pragma once

#include "launch/cli/command.h"
#include "learner/trainer.h"

void announce_training(const pct_training *training);
void report_progress(const pct_training *training);
void conclude_training(invocation *call, const pct_training *training);

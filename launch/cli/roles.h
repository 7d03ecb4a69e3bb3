/* Splits ranks into roles: rank 0 runs the command and learns, and the others act. */
#pragma once

#include "launch/cli/command.h"
#include "learner/trainer.h"

/* Set by SIGUSR1, SIGTERM and Ctrl-C, once catch_stop_signals has been called. */
extern atomic_int stop_requested;
void catch_stop_signals(void);

/* The whole life of a rank above 0. It reads no file and prints nothing unless the learner goes silent. */
bool act(pct_mpi_link *mpi, const command_line *line, pct_error *error);

/* Gives a training its threads and its device, and records the machine in its run. The caller closes the device. */
bool equip_training(pct_training *training, const invocation *call, pct_error *error);

/* Runs a training with the other ranks as its actors, or with an actor in this process, and then dismisses them. */
bool train_with_actors(invocation *call, pct_training *training, pct_error *error);

/* For a command that ends before it has trained. */
void dismiss_actors(invocation *call);

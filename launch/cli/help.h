/* What the program says about itself. All of it comes from the tables of commands and flags. */
#pragma once

#include "launch/cli/command.h"

const command *find_command(const char *name, pct_error *error);

void describe_program(pct_text *out);
void describe_command(pct_text *out, const command *chosen);

/* The topic is a command, "manual" for the manual page in roff, or "completion" for Bash's. */
bool describe_topic(pct_text *out, const char *topic, pct_error *error);

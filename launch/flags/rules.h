/* Reads a bin and its rules from flags. */
#pragma once

#include "common/orders/order.h"
#include "launch/flags/flags.h"

/* Reads --bin and the rules, converted to `units`. Where those are unknown, they become the flags' own. */
bool read_bin(pct_problem *problem, pct_units *units, const command_line *line, pct_error *error);

/* Reads one rule, if its flag is there. A value that names no unit is in those that are `assumed`. */
bool read_rule(pct_problem *problem, pct_units *units, const pct_units *assumed, const command_line *line,
               pct_rule_id id, pct_error *error);
bool read_objective(pct_problem *problem, const command_line *line, pct_error *error);

/* These take the boxes' mean density, or 0 if they have no weights. Under a payload, the first gives weights that name
 * no unit the likely one. The second also makes the payload a plain limit on weight, for boxes that are all known. */
void assume_weight_unit(pct_problem *problem, pct_units *units, double density, pct_notes *notes);
void limit_by_payload(pct_problem *problem, pct_units *units, double density, pct_notes *notes);

/* A named container keeps its load balanced, if the boxes have weights and may go in any order. */
void balance_container(pct_problem *problem, const command_line *line, double density);

/* These are the weight of the empty bin, or NAN, and the height of its deck, or 0. The bin must have been read. */
bool read_tare(double *tare, double *deck, pct_units *units, const command_line *line, pct_error *error);

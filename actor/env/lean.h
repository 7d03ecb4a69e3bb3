/* What is made of a stack's reserve against leaning. */
#pragma once

#include "actor/env/stack.h"

typedef struct {
    double lean; /* In whole thousandths, up to 1. */
    int weakest; /* The box that gives way just beyond that; -1 if none does. */
} pct_lean_limit;

/* The greatest lean that the stack withstands as it now is. `likely` is tried first. It spoils the leaning loads. */
bool pct_greatest_lean(pct_lean_limit *limit, pct_stack *stack, double likely);

/* What a feasible place adds to its score under a lean: a loss for using up reserve that the boxes above will need, and
 * `tying` times a gain for resting on several boxes. */
float pct_steering(const pct_verdict *verdict, const pct_rules *rules, pct_cuboid place, double tying);

/* A receiver trusts no count or index in a message until it has passed here. */
#pragma once

#include "common/net/states.h"
#include "common/wire/codec.h"

typedef struct {
    uint64_t version;
    int first_environment, environments;
    int steps;
    pct_widths widths;
    bool of_afterstates;
} pct_expected_rollout;

bool pct_validate_rollout(const Pct__Rollout *rollout, const pct_expected_rollout *expected, pct_error *error);

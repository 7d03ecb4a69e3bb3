/* This file writes the numbers that describe an afterstate. Stored models depend on every one of them. */
#pragma once

#include "actor/policy/value/platforms.h"
#include "actor/policy/value/widths.h"
#include "common/net/states.h"

typedef struct {
    const pct_platform_list *platforms;
    float level; /* This is the surface's mean height. */
    float trace[PCT_TRACED];
    int gone; /* This is the known box that was just placed, or -1. */
} pct_afterstate;

/* Appends a state with no leaves. */
bool pct_describe_afterstate(pct_states *states, const pct_afterstate *afterstate, const pct_box_forecast *forecast);

/* Finds the source of a problem's boxes: a benchmark, a catalogue or made-up cartons. */
#pragma once

#include "actor/env/stream.h"

bool pct_source_of(pct_source *source, const pct_problem *problem, const pct_catalog *catalog, pct_error *error);

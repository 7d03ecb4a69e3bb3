/* Serves requests of one line each, from standard input or from TCP clients. */
#pragma once

#include "common/base/text.h"

/* Appends one whole line to `out`. If the line is plainly no request, `fault` says why; otherwise it is NULL. */
typedef struct {
    bool (*answer)(void *context, pct_text *out, const char *request, const char *fault);
    void *context;
} line_server;

/* Until the input ends. */
bool serve_standard_input(line_server server, pct_error *error);

/* At [HOST:]PORT, until SIGTERM or Ctrl-C. Requests are answered one at a time, and no client is ever waited for. */
bool serve_network(line_server server, const char *address, pct_error *error);

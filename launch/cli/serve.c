#include "launch/cli/packing.h"

#include <stdio.h>

enum { LONGEST_REQUEST = 1 << 20 };

/* Returns false at the end of the input. *fault says why the line is no request, if that is plain already. */
static bool read_request(pct_text *request, const char **fault) {
    pct_text_clear(request);
    *fault = NULL;
    int c;
    while ((c = getchar_unlocked()) != EOF && c != '\n') {
        if (c == 0 || request->count >= LONGEST_REQUEST)
            *fault = c ? "the request is longer than the limit of 1 MB" : "the request is not UTF-8 text";
        else
            pct_text_add(request, &(char){(char)c}, 1);
    }
    return c != EOF || request->count > 0;
}

static bool serve(invocation *call, pct_packer *packer, pct_error *error) {
    pct_text request = {0};
    bool ok = true;
    for (const char *fault; ok && read_request(&request, &fault);) {
        const char *text = pct_text_string(&request), *answer;
        while (pct_blank_length(text))
            text += pct_blank_length(text);
        pct_status status = PCT_OK;
        if (fault) {
            pct_text_format(&call->out, "{\"error\":\"%s\"}\n", fault);
        } else {
            status = pct_answer(packer, &answer, text);
            pct_text_format(&call->out, "%s\n", answer);
        }
        ok = !request.failed && flush_output(call, error) && status != PCT_ERR_MEMORY;
    }
    PCT_FREE(request);
    return ok;
}

static bool run(invocation *call, pct_error *error) {
    pct_packer *packer = NULL;
    bool ok = open_packer(&packer, &(pct_units){0}, 0, &call->line, error);
    if (ok && call->line.of[FLAG_JOURNAL] && pct_bin_count(packer) > 0)
        note("The journal holds %d bins, %d of them open.", pct_bin_count(packer), packer->ledger.open.count);
    ok = ok && serve(call, packer, error);
    pct_packer_destroy(packer);
    return ok;
}

const command serve_command = {
    .name = "serve",
    .summary = "answer one box at a time, as JSON lines on standard input and output",
    .usage = "--bin SIZE [FLAGS]",
    .examples =
        "  echo '{\"op\":\"place\",\"id\":\"a\",\"length\":400,\"width\":300,\"height\":200,\"weight\":6.5}' |\n"
        "    pct serve --bin euro-pallet --origin 500,-200,150 --yaw 90 --journal cell.jsonl\n"
        "  The other ops are drift, undo, close and state.\n",
    .flags = FLAGS(PACKER_FLAGS, FLAG_ORIGIN, FLAG_YAW, FLAG_JOURNAL, FLAG_THINK),
    .run = run,
};

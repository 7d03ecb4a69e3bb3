#include "launch/cli/command.h"
#include "launch/cli/lines.h"
#include "launch/flags/outputs.h"
#include "launch/flags/packing.h"
#include "results/plan.h"

typedef struct {
    pct_packer *packer;
    pct_units units;
    const char *page_path;
    int pictured; /* This is the length of the past that the page shows. Every change alters that. */
} job;

static bool write_page(job *j, pct_error *error) {
    if (!j->page_path || j->pictured == j->packer->ledger.past.count)
        return true;
    pct_plan plan = {.units = j->units, .is_live = true};
    pct_text page = {0};
    bool ok = pct_plan_of_open_bins(&plan, j->packer);
    if (ok)
        pct_plan_write_page(&page, &plan, "Open bins");
    ok = ok && write_text_file(j->page_path, &page, error);
    j->pictured = j->packer->ledger.past.count;
    pct_plan_free(&plan);
    PCT_FREE(page);
    return ok;
}

static bool answer(void *context, pct_text *out, const char *request, const char *fault) {
    job *j = context;
    if (fault) {
        pct_text_format(out, "{\"error\":\"%s\",\"code\":\"bad_request\"}\n", fault);
        return true;
    }
    while (pct_blank_length(request))
        request += pct_blank_length(request);
    const char *text;
    const pct_status status = pct_answer(j->packer, &text, request);
    pct_text_format(out, "%s\n", text);
    pct_notes_pass(&told_at_once, &j->packer->notes, "");
    pct_error error = {0};
    if (status != PCT_ERR_MEMORY && !write_page(j, &error)) /* The cell matters more than its picture. */
        note("Warning: the page is out of date: %s.", pct_error_text(&error));
    return status != PCT_ERR_MEMORY;
}

static bool run(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    job j = {.page_path = line->of[FLAG_HTML], .pictured = -1};
    /* The journal may be new, so the page is compared with it only once it is there. */
    bool ok = open_packer(&j.packer, &j.units, 0, line, error) && prepare_outputs(line, error) && write_page(&j, error);
    if (ok && line->of[FLAG_JOURNAL] && pct_bin_count(j.packer) > 0)
        note("The journal holds %d bins, %d of them open.", pct_bin_count(j.packer), j.packer->ledger.open.count);
    if (ok)
        note("Boxes are placed by %s.", j.packer->chosen.name);
    const line_server server = {answer, &j};
    ok = ok && (line->of[FLAG_LISTEN] ? serve_network(server, line->of[FLAG_LISTEN], error)
                                      : serve_standard_input(server, error));
    pct_packer_destroy(j.packer);
    return ok;
}

const command serve_command = {
    .name = "serve",
    .summary = "answer one box at a time, as JSON lines on standard input and output or over TCP",
    .usage = "--bin SIZE [FLAGS]",
    .examples =
        "  echo '{\"op\":\"place\",\"id\":\"a\",\"length\":400,\"width\":300,\"height\":200,\"weight\":6.5}' |\n"
        "    pct serve --bin euro-pallet --origin 500,-200,150 --yaw 90 --journal cell.jsonl\n"
        "  The other ops are drift, look, undo, close and state.\n",
    .flags = FLAGS(PACKER_FLAGS, CELL_FLAGS, FLAG_LISTEN, FLAG_HTML),
    .run = run,
};

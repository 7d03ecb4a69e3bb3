#include "launch/cli/bin_list.h"
#include "launch/cli/outputs.h"

#include <signal.h>

typedef struct {
    pct_order order;
    bin_list bins;
    pct_boxes boxes;
    pct_packer *packer;
    pct_freedom freedom;
    int visible;
    pct_plan plan;
} job;

static void report_progress(double share) {
    if (progress_is_due())
        show_progress("%.0f%% done", 100 * share);
}

static pct_packer *_Atomic searching;
static atomic_int interrupted;

static void interrupt(int signal) {
    interrupted = true;
    if (searching)
        pct_interrupt(searching);
}

static bool offer_bins(job *j, pct_error *error) {
    PCT_ARRAY(pct_bin_type) types = {0};
    bool ok = true;
    for (int i = 0; ok && i < j->bins.file.lines.count; i++)
        ok = PCT_PUSH(j->plan.types, bin_type_of(&j->bins, i, j->plan.units)) &&
             PCT_PUSH(types, PCT_LAST(j->plan.types).type);
    ok = ok && (types.count == 0 || pct_set_bin_types(j->packer, types.at, types.count) == PCT_OK ||
                packer_failed(j->packer, error));
    PCT_FREE(types);
    return ok;
}

static bool has_categories(const pct_order *order) {
    for (int i = 0; i < order->lines.count; i++)
        if (*pct_order_category(order, &order->lines.at[i]))
            return true;
    return false;
}

/* 0 if there are no weights. */
static double density_of(const pct_order *order) {
    double weight = 0, volume = 0;
    for (const pct_order_line *line = order->lines.at; line < order->lines.at + order->lines.count; line++) {
        weight += line->quantity * line->weight;
        volume += line->quantity * line->size[0] * line->size[1] * line->size[2];
    }
    return weight > 0 ? weight / volume : 0;
}

static bool read_job(job *j, const command_line *line, pct_error *error) {
    pct_order_options options;
    j->visible = 1;
    j->freedom = line->of[FLAG_ANY_ORDER] ? PCT_ANY_ORDER : line->of[FLAG_BUFFER] ? PCT_BUFFER : PCT_PREVIEW;
    PCT_TRY(refuse_flags(line, FLAGS(VIEW_FLAGS, FLAG_DIVERT), FLAG_ANY_ORDER, error) &&
            refuse_flags(line, FLAGS(FLAG_PREVIEW), FLAG_BUFFER, error) &&
            flag_int(line, FLAG_PREVIEW, &j->visible, 1, PCT_MOST_VISIBLE, error) &&
            flag_int(line, FLAG_BUFFER, &j->visible, 1, PCT_MOST_VISIBLE, error) &&
            read_order_flags(&options, line, error) && prepare_outputs(line, error) &&
            read_box_file(&j->order, line->operands.at[0], &options, error));
    if (line->of[FLAG_OBJECTIVE] && pct_same(line->of[FLAG_OBJECTIVE], "isle") && !has_categories(&j->order))
        return PCT_REFUSE(error, "--objective isle needs a column named category, or named so with --columns");
    if (line->of[FLAG_BIN_LIST] && j->freedom != PCT_ANY_ORDER)
        return PCT_REFUSE(error, "--bin-list needs --any-order: bins can be chosen only for boxes that are all known");
    PCT_TRY(read_bin_list(&j->bins, line, error));
    j->plan.units = j->order.units;
    j->plan.units.weight = j->plan.units.weight ? j->plan.units.weight : j->bins.file.units.weight;
    PCT_TRY(open_packer(&j->packer, &j->plan.units, density_of(&j->order), &j->bins.line, error) &&
            (j->order.units.length || check_order_scale(&j->order, &j->packer->problem, j->plan.units.length, error)));
    if (!j->order.units.length && j->plan.units.length && !line->of[FLAG_UNIT])
        note("The order names no unit, so it is taken to be in %s; --unit says otherwise.", j->plan.units.length->name);
    j->packer->on_progress = report_progress;
    return offer_bins(j, error);
}

/* Packs the lines of one order. A file may hold several, which never share a bin. */
static bool pack_order(job *j, const pct_order_line *first, const pct_order_line *end, bool caps_orientations,
                       pct_error *error) {
    pct_packer *packer = j->packer;
    while (first > j->order.lines.at && packer->ledger.open.count > 0)
        PCT_TRY(pct_close_bin(packer, packer->ledger.open.at[0] + 1) == PCT_OK || packer_failed(packer, error));
    j->boxes.count = 0;
    for (const pct_order_line *line = first; line < end; line++)
        PCT_TRY(pct_boxes_add_line(&j->boxes, &j->order, line, j->plan.units, packer->problem.orientations,
                                   caps_orientations));
    const int before = j->plan.rows.count;
    PCT_TRY(PCT_RESIZE(j->plan.rows, before + j->boxes.count));
    if (interrupted)
        pct_interrupt(packer);
    const pct_status status =
        pct_pack(packer, j->plan.rows.at + before, j->boxes.at, j->boxes.count, j->freedom, j->visible);
    PCT_TRY(status == PCT_OK || status == PCT_LEFT_OUT || packer_failed(packer, error));
    j->plan.least_bins += packer->least_bins;
    const char *name = j->order.names.at + first->order;
    while (j->order.names_orders && j->plan.bin_orders.count < pct_bin_count(packer))
        PCT_TRY(PCT_PUSH(j->plan.bin_orders, name));
    for (int i = before; j->order.names_orders && i < j->plan.rows.count; i++)
        PCT_TRY(!j->plan.rows.at[i].reason || PCT_PUSH(j->plan.left_out_orders, name));
    return true;
}

static bool pack_all(job *j, const command_line *line, pct_error *error) {
    const pct_order_line *first = j->order.lines.at, *last = &PCT_LAST(j->order.lines);
    if (first->group != last->group)
        note("The file holds %d orders, and each gets bins of its own; %s.", last->group,
             j->order.names_orders ? "--mix-orders packs them as one" : "--sheet picks one");
    searching = j->packer;
    if (j->freedom == PCT_ANY_ORDER) /* A second Ctrl-C ends the program. */
        sigaction(SIGINT, &(struct sigaction){.sa_handler = interrupt, .sa_flags = SA_RESETHAND | SA_RESTART}, NULL);
    for (const pct_order_line *at = first; at <= last; at++)
        if (at == last || at[1].group != at->group) {
            PCT_TRY(pack_order(j, first, at + 1, line->of[FLAG_ORIENTATIONS], error));
            first = at + 1;
        }
    if (interrupted)
        note("Interrupted, so this is the best plan so far.");
    j->plan.has_weights = j->order.has_weights;
    return pct_plan_complete(&j->plan, j->packer);
}

static bool write_page(const job *j, const command_line *line, pct_error *error) {
    const char *path = line->operands.at[0], *slash = strrchr(path, '/');
    pct_text page = {0};
    pct_plan_write_page(&page, &j->plan, pct_same(path, "-") ? "Order" : slash ? slash + 1 : path);
    const bool ok = write_text_file(line->of[FLAG_HTML], &page, error);
    PCT_FREE(page);
    return ok;
}

static bool print_plan(invocation *call, const job *j, pct_format format, pct_error *error) {
    pct_plan_write(&call->out, &j->plan, format);
    PCT_TRY(flush_output(call, error));
    pct_text summary = {0};
    pct_plan_summarize(&summary, &j->plan);
    for (const char *line = pct_text_string(&summary); *line; line += strcspn(line, "\n") + 1)
        note("%.*s", (int)strcspn(line, "\n"), line);
    PCT_FREE(summary);
    for (const char *line = pct_text_string(&j->order.skipped); *line; line += strcspn(line, "\n") + 1)
        note("Skipped %.*s", (int)strcspn(line, "\n"), line);
    if (j->freedom != PCT_ANY_ORDER)
        note("The boxes were taken in the order given. If they may be loaded in any order, --any-order packs tighter.");
    call->status = j->plan.left_out || j->order.skipped.count ? EXIT_BOXES_LEFT_OUT : EXIT_DONE;
    return true;
}

static bool run(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    pct_format format = PCT_FORMAT_TABLE;
    job j = {0};
    const bool ok = flag_format(line, &format, PCT_FORMAT_JSON, error) && read_job(&j, line, error) &&
                    pack_all(&j, line, error) && (!line->of[FLAG_HTML] || write_page(&j, line, error)) &&
                    print_plan(call, &j, format, error);
    pct_plan_free(&j.plan);
    searching = NULL;
    pct_packer_destroy(j.packer);
    pct_order_free(&j.bins.file);
    PCT_FREE(j.boxes);
    pct_order_free(&j.order);
    return ok;
}

const command pack_command = {
    .name = "pack",
    .summary = "plan the bins for an order in CSV, JSON or .xlsx",
    .usage = "FILE (--bin SIZE | --bin-list FILE) [FLAGS]",
    .examples = "  pct pack order.csv --bin euro-pallet --any-order --html plan.html\n"
                "  pct pack order.xlsx --bin 80x60x60cm --orientations 6 --max-weight 90kg --format csv > plan.csv\n",
    .flags = FLAGS(PACKER_FLAGS, READER_FLAGS, VIEW_FLAGS, FLAG_ANY_ORDER, FLAG_BIN_LIST, FLAG_MIX_ORDERS,
                   FLAG_SKIP_BAD_ROWS, FLAG_FORMAT, FLAG_HTML),
    .least_operands = 1,
    .most_operands = 1,
    .run = run,
};

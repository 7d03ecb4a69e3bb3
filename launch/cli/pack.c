#include "launch/cli/bin_list.h"
#include "launch/cli/command.h"
#include "launch/cli/outputs.h"
#include "launch/cli/shares.h"

#include <signal.h>

typedef struct {
    pct_order order;
    bin_list bins;
    pct_boxes boxes;
    pct_packer *packer;
    pct_freedom freedom;
    int visible, threads;
    pct_plan plan;
    pct_ints starts; /* The first line of each order, and then their count. */
    double density;
    pct_text faults; /* A line for each bin that misses a rule. */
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

static int count_orders(const job *j) {
    return j->starts.count - 1;
}

/* Leaves the plan empty. */
static bool start_packer(job *j, pct_error *error) {
    searching = NULL;
    pct_packer_destroy(j->packer);
    j->packer = NULL;
    pct_plan_free(&j->plan);
    j->plan.least_bins = 0;
    pct_text_clear(&j->faults);
    PCT_TRY(open_packer(&j->packer, &j->plan.units, j->density, &j->bins.line, error));
    j->packer->config.threads = j->threads;
    j->packer->on_progress = report_progress;
    searching = j->packer;
    return offer_bins(j, error);
}

static bool read_job(job *j, const command_line *line, pct_error *error) {
    pct_order_options options;
    j->visible = 1;
    j->freedom = line->of[FLAG_ANY_ORDER] ? PCT_ANY_ORDER : line->of[FLAG_BUFFER] ? PCT_BUFFER : PCT_PREVIEW;
    PCT_TRY(refuse_flags(line, FLAGS(VIEW_FLAGS, FLAG_DIVERT), FLAG_ANY_ORDER, error) &&
            refuse_flags(line, FLAGS(FLAG_PREVIEW), FLAG_BUFFER, error) &&
            flag_int(line, FLAG_PREVIEW, &j->visible, 1, PCT_MOST_VISIBLE, error) &&
            flag_int(line, FLAG_BUFFER, &j->visible, 1, PCT_MOST_VISIBLE, error) &&
            read_order_flags(&options, line, error) && read_bin_list(&j->bins, &options, line, error) &&
            read_box_file(&j->order, line->operands.at[0], &options, line->notes, error));
    if (line->of[FLAG_OBJECTIVE] && pct_same(line->of[FLAG_OBJECTIVE], "isle") && !has_categories(&j->order))
        return PCT_REFUSE(error, "--objective isle needs a column named category, or named so with --columns");
    if (line->of[FLAG_BIN_LIST] && j->freedom != PCT_ANY_ORDER)
        return PCT_REFUSE(error, "--bin-list needs --any-order: bins can be chosen only for boxes that are all known");

    j->plan.units = j->order.units;
    j->plan.units.weight = j->plan.units.weight ? j->plan.units.weight : j->bins.file.units.weight;
    j->density = pct_order_density(&j->order);
    for (int i = 0; i <= j->order.lines.count; i++)
        if (i == 0 || i == j->order.lines.count || j->order.lines.at[i].group != j->order.lines.at[i - 1].group)
            PCT_TRY(PCT_PUSH(j->starts, i));
    PCT_TRY(start_packer(j, error) &&
            (j->order.units.length || check_order_scale(&j->order, &j->packer->problem, j->plan.units.length, error)));
    if (!j->order.units.length && j->plan.units.length && !line->of[FLAG_UNIT])
        note("Note: The order names no unit, so it is taken to be in %s; --unit says otherwise.",
             j->plan.units.length->name);
    if (count_orders(j) > 1)
        note("The file holds %d orders, and each gets bins of its own; %s.", count_orders(j),
             "--mix-orders packs them as one");
    return true;
}

/* Packs one order of the file, or follows the results that were found for it. Orders never share a bin. */
static bool pack_order(job *j, int number, const pct_box_result *results, pct_error *error) {
    pct_packer *packer = j->packer;
    const pct_order_line *first = j->order.lines.at + j->starts.at[number];
    PCT_TRY(number == 0 || pct_packer_begin_order(packer, j->density) || packer_failed(packer, error));
    j->boxes.count = 0;
    for (const pct_order_line *line = first; line < j->order.lines.at + j->starts.at[number + 1]; line++)
        PCT_TRY(pct_boxes_add_line(&j->boxes, &j->order, line, j->plan.units, packer->problem.orientations,
                                   j->bins.line.of[FLAG_ORIENTATIONS]));
    const int before = j->plan.rows.count;
    PCT_TRY(PCT_RESIZE(j->plan.rows, before + j->boxes.count));
    if (interrupted)
        pct_interrupt(packer);
    pct_placement *rows = j->plan.rows.at + before;
    const pct_status status = results ? pct_pack_again(packer, rows, j->boxes.at, j->boxes.count, results)
                                      : pct_pack(packer, rows, j->boxes.at, j->boxes.count, j->freedom, j->visible);
    pct_text_put(&j->faults, pct_text_string(&packer->faults));
    PCT_TRY(status == PCT_OK || status == PCT_LEFT_OUT || packer->faults.count > 0 || packer_failed(packer, error));
    if (number == 0)
        pct_notes_pass(&told_at_once, &packer->notes, "");
    j->plan.least_bins += packer->least_bins;
    const char *name = j->order.names.at + first->order;
    while (j->order.names_orders && j->plan.bin_orders.count < pct_bin_count(packer))
        PCT_TRY(PCT_PUSH(j->plan.bin_orders, name));
    for (int i = before; j->order.names_orders && i < j->plan.rows.count; i++)
        PCT_TRY(!j->plan.rows.at[i].reason || PCT_PUSH(j->plan.left_out_orders, name));
    return true;
}

/* A limit on the bins makes each order depend on those before it. */
static bool can_share(const job *j) {
    bool is_limited = j->packer->config.max_bins > 0;
    for (int i = 0; i < j->plan.types.count; i++)
        is_limited |= j->plan.types.at[i].type.count > 0;
    return count_orders(j) > 1 && !is_limited;
}

/* Of what a rank read from files, which another host may have in another version. */
static uint64_t fingerprint_of(const job *j) {
    const char *weights = j->packer->chosen.model.run.weights_hash;
    uint64_t hash = pct_hash(weights, strlen(weights)) + j->plan.types.count;
    for (const pct_order_line *line = j->order.lines.at; line < j->order.lines.at + j->order.lines.count; line++) {
        hash = pct_mix(hash + pct_hash(line->size, sizeof line->size));
        hash = pct_mix(hash + pct_hash(&line->weight, sizeof line->weight));
        hash = pct_mix(pct_mix(hash + line->quantity) + line->group);
    }
    return hash;
}

/* Each rank finds the results of its orders' boxes. Rank 0 then starts afresh, to put them all in one plan. */
static bool share_orders(shares *all, job *j, invocation *call, pct_error *error) {
    pct_bytes own = {0};
    bool ok = true;
    for (int number = rank_of(call); ok && number < count_orders(j); number += count_ranks(call)) {
        ok = pack_order(j, number, NULL, error);
        for (int i = j->plan.rows.count - j->boxes.count; ok && i < j->plan.rows.count; i++) {
            const pct_box_result result = pct_box_result_of(j->packer, &j->plan.rows.at[i]);
            ok = PCT_APPEND(own, &result, sizeof result);
        }
    }
    ok = ok && gather_shares(all, call, &own, fingerprint_of(j), error);
    PCT_FREE(own);
    const note_style usual = notes;
    notes.is_muted = true;
    const pct_helpers helpers = j->packer->search.helpers;
    ok = ok && start_packer(j, error);
    if (ok)
        j->packer->search.helpers = helpers;
    notes = usual;
    return ok;
}

static bool pack_all(job *j, invocation *call, pct_error *error) {
    if (j->freedom == PCT_ANY_ORDER) /* A second Ctrl-C ends the program. */
        sigaction(SIGINT, &(struct sigaction){.sa_handler = interrupt, .sa_flags = SA_RESETHAND | SA_RESTART}, NULL);
    shares all = {0};
    pct_ints taken = {0}; /* Of each rank's results. */
    const int ranks = count_ranks(call);
    bool ok = PCT_RESIZE(taken, ranks) && (ranks == 1 || !can_share(j) || share_orders(&all, j, call, error));
    for (int number = 0; ok && rank_of(call) == 0 && number < count_orders(j); number++) {
        const int rank = number % ranks;
        const bool is_known = all.count > 0 && all.at[rank].count > 0;
        ok = pack_order(j, number, is_known ? (const pct_box_result *)all.at[rank].at + taken.at[rank] : NULL, error);
        taken.at[rank] += j->boxes.count;
    }
    free_shares(&all);
    PCT_FREE(taken);
    if (interrupted)
        note("Interrupted, so this is the best plan so far.");
    j->plan.has_weights = j->order.has_weights || j->packer->ledger.weighing.weight > 0;
    j->plan.player = pct_packer_player(j->packer, j->freedom);
    return ok && pct_plan_complete(&j->plan, j->packer);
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
    for (const char *line = pct_text_string(&j->faults); *line; line += strcspn(line, "\n") + 1)
        note("Warning: %.*s.", (int)strcspn(line, "\n"), line);
    note("Boxes were placed by %s.", j->plan.player.text);
    if (j->freedom != PCT_ANY_ORDER)
        note("The boxes were taken in the order given. If they may be loaded in any order, --any-order packs tighter.");
    call->status = j->plan.left_out || j->order.skipped.count || j->faults.count || j->faults.failed ? EXIT_FALLS_SHORT
                                                                                                     : EXIT_DONE;
    return true;
}

static bool run(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    pct_format format = PCT_FORMAT_TABLE;
    job j = {0};
    const bool writes = rank_of(call) == 0;
    const bool ok =
        flag_format(line, &format, PCT_FORMAT_JSON, error) && flag_threads(line, call->mpi, &j.threads, error) &&
        (!writes || prepare_outputs(line, error)) && read_job(&j, line, error) && pack_all(&j, call, error) &&
        (!writes || ((!line->of[FLAG_HTML] || write_page(&j, line, error)) && print_plan(call, &j, format, error)));
    pct_plan_free(&j.plan);
    searching = NULL;
    pct_packer_destroy(j.packer);
    pct_order_free(&j.bins.file);
    PCT_FREE(j.boxes);
    PCT_FREE(j.starts);
    PCT_FREE(j.faults);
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
    .ranks = RANKS_SHARE,
    .run = run,
};

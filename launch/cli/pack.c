#include "launch/cli/command.h"
#include "launch/cli/shares.h"
#include "launch/flags/outputs.h"
#include "launch/flags/planning.h"

#include <signal.h>

static void report_progress(double share) {
    if (progress_is_due())
        show_progress("%.0f%% done", 100 * share);
}

static planning *_Atomic under_way;

static void interrupt(int signal) {
    if (under_way)
        interrupt_planning(under_way);
}

/* A limit on the bins makes each order depend on those before it. */
static bool can_share(const planning *j) {
    bool is_limited = j->packer->config.max_bins > 0;
    for (int i = 0; i < j->plan.types.count; i++)
        is_limited |= j->plan.types.at[i].type.count > 0;
    return count_lots(j) > 1 && !is_limited;
}

/* This covers what a rank read from files, which another host may have in another version. */
static uint64_t fingerprint_of(const planning *j) {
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
static bool share_orders(shares *all, planning *j, invocation *call, pct_error *error) {
    pct_bytes own = {0};
    bool ok = true;
    for (int number = rank_of(call); ok && number < count_lots(j); number += count_ranks(call)) {
        ok = pack_lot(j, number, NULL, error);
        for (int i = j->plan.rows.count - j->boxes.count; ok && i < j->plan.rows.count; i++) {
            const pct_box_result result = pct_box_result_of(j->packer, &j->plan.rows.at[i]);
            ok = PCT_APPEND(own, &result, sizeof result);
        }
    }
    ok = ok && gather_shares(all, call, &own, fingerprint_of(j), error);
    PCT_FREE(own);
    const note_style usual = notes;
    notes.is_muted = true;
    const bool used_pattern = j->packer->search.used_pattern;
    ok = ok && restart_planning(j, error);
    if (ok)
        j->packer->search.used_pattern = used_pattern;
    notes = usual;
    return ok;
}

static bool pack_all(planning *j, invocation *call, pct_error *error) {
    if (j->freedom == PCT_ANY_ORDER) /* A second Ctrl-C ends the program. */
        sigaction(SIGINT, &(struct sigaction){.sa_handler = interrupt, .sa_flags = SA_RESETHAND | SA_RESTART}, NULL);
    shares all = {0};
    pct_ints taken = {0}; /* So many of each rank's results have been taken. */
    const int ranks = count_ranks(call);
    bool ok = PCT_RESIZE(taken, ranks) && (ranks == 1 || !can_share(j) || share_orders(&all, j, call, error));
    for (int number = 0; ok && rank_of(call) == 0 && number < count_lots(j); number++) {
        const int rank = number % ranks;
        const bool is_known = all.count > 0 && all.at[rank].count > 0;
        ok = pack_lot(j, number, is_known ? (const pct_box_result *)all.at[rank].at + taken.at[rank] : NULL, error);
        taken.at[rank] += j->boxes.count;
    }
    free_shares(&all);
    PCT_FREE(taken);
    return ok && finish_planning(j, error);
}

static void tell_lines(const char *text) {
    for (const char *line = text; *line; line += strcspn(line, "\n") + 1)
        note("%.*s", (int)strcspn(line, "\n"), line);
}

static bool print_plan(invocation *call, const planning *j, pct_format format, bool lists_bins, pct_error *error) {
    if (lists_bins)
        pct_plan_write_bins(&call->out, &j->plan);
    else
        pct_plan_write(&call->out, &j->plan, format);
    PCT_TRY(flush_output(call, error));
    tell_lines(pct_text_string(&j->summary));
    call->status = falls_short(j) ? EXIT_FALLS_SHORT : EXIT_DONE;
    return true;
}

/* A gross weight is never a guess. */
static bool check_tares(const planning *j, pct_error *error) {
    bool is_known = j->plan.types.count > 0 || isfinite(j->plan.tare);
    for (int i = 0; i < j->plan.types.count; i++)
        is_known &= isfinite(j->plan.types.at[i].tare);
    return is_known || !j->order.has_weights ||
           PCT_REFUSE(error, "--format bins gives gross weights, so it needs %s, even if that is 0",
                      j->plan.types.count ? "a tare for each bin of the list" : "--tare");
}

static bool run(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    const bool writes = rank_of(call) == 0,
               lists_bins = line->of[FLAG_FORMAT] && pct_same(line->of[FLAG_FORMAT], "bins");
    pct_format format = PCT_FORMAT_TABLE;
    planning j = {.on_progress = report_progress};
    under_way = &j;
    const bool ok = (lists_bins || flag_format(line, &format, PCT_FORMAT_JSON, error)) &&
                    flag_threads(line, call->mpi, &j.threads, error) && (!writes || prepare_outputs(line, error)) &&
                    read_planning(&j, line, error) && (!lists_bins || check_tares(&j, error)) &&
                    pack_all(&j, call, error) &&
                    (!writes || (save_page(&j, error) && print_plan(call, &j, format, lists_bins, error)));
    under_way = NULL;
    free_planning(&j);
    return ok;
}

const command pack_command = {
    .name = "pack",
    .summary = "plan the bins for an order in CSV, JSON or .xlsx",
    .usage = "FILE (--bin SIZE | --bin-list FILE) [FLAGS]",
    .examples = "  pct pack order.csv --bin euro-pallet --any-order --html plan.html\n"
                "  pct pack order.xlsx --bin 80x60x60cm --orientations 6 --max-weight 90kg --format csv > plan.csv\n",
    .flags = FLAGS(PLANNING_FLAGS, FLAG_FORMAT),
    .least_operands = 1,
    .most_operands = 1,
    .ranks = RANKS_SHARE,
    .run = run,
};

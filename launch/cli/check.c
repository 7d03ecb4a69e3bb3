#include "launch/cli/packing.h"

#include "common/base/utf8.h"

typedef struct {
    pct_order plan;
    pct_ledger ledger; /* Only its rules and names are used. */
    pct_ledger_bin bin;
    int bins, boxes, faults;
    double volume;
} job;

static bool check_bin(invocation *call, job *j, int number) {
    PCT_TRY(pct_ledger_rebuild(&j->ledger, &j->bin));
    if (j->bin.fault.count) {
        pct_utf8_make_printable(j->bin.fault.at);
        pct_text_format(&call->out, "bin %d, %s\n", number, j->bin.fault.at);
        j->faults++;
    }
    j->bins++;
    j->boxes += j->bin.entries.count;
    j->volume += j->bin.bin->volume;
    j->bin.entries.count = 0;
    return true;
}

static bool check_plan(invocation *call, job *j) {
    const pct_rules *rules = &j->ledger.rules;
    const pct_order_line *end = j->plan.lines.at + j->plan.lines.count;
    j->ledger.names = j->plan.names;
    for (const pct_order_line *line = j->plan.lines.at; line < end; line++) {
        if (line->group == 0)
            continue;
        pct_entry entry = {line->id, pct_item_of(rules, line->size, line->weight),
                           .place = pct_cuboid_of(rules, line->position, line->size)};
        entry.item.max_load = line->max_load;
        PCT_TRY(PCT_PUSH(j->bin.entries, entry));
        PCT_TRY((line + 1 < end && line[1].group == line->group) || check_bin(call, j, line->group));
    }
    j->faults += j->bins == 0;
    pct_text_format(&call->out, "%s%d bins, %d boxes, utilization %.2f%%, %d faults\n",
                    j->bins ? "" : "the plan is empty\n", j->bins, j->boxes,
                    100 * j->volume / pct_volume(rules->bin) / PCT_MAX(j->bins, 1), j->faults);
    call->status = j->faults ? EXIT_FAILED : EXIT_DONE;
    return true;
}

static bool run(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    job j = {0};
    pct_order_options options;
    pct_problem problem;
    bool ok = read_order_flags(&options, line, error) && read_plan_file(&j.plan, line->operands.at[0], options, error);
    const bool names_unit = j.plan.units.length;
    ok = ok && read_bin(&problem, &j.plan.units, line, error) && pct_rules_of(&j.ledger.rules, &problem, error);
    if (ok && !names_unit && j.plan.units.length)
        note("The plan names no unit, so it is taken to be in %s; --unit says otherwise.", j.plan.units.length->name);
    ok = ok && check_plan(call, &j);
    pct_ledger_bin_free(&j.bin);
    pct_order_free(&j.plan);
    return ok;
}

const command check_command = {
    .name = "check",
    .summary = "test a plan against the rules, after every box, and name the first fault in each bin",
    .usage = "PLAN --bin SIZE [FLAGS]",
    .examples = "  pct check plan.csv --bin 1200x800x1800 --tolerance 10 --min-support 0.5\n",
    .flags = FLAGS(RULE_FLAGS, READER_FLAGS),
    .least_operands = 1,
    .most_operands = 1,
    .run = run,
};

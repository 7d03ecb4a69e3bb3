#include "launch/cli/command.h"
#include "launch/flags/bin_list.h"

#include "common/base/utf8.h"

typedef struct {
    pct_order plan;
    bin_list list;
    pct_rules rules, general; /* The first are those of the bin in hand, and the second as the flags give them. */
    pct_audited_bin bin;
    pct_boxes one;
    int bins, boxes, faults;
    pct_error other_fault; /* This is the bin's first fault that its boxes' places do not show. */
    const char *kind;      /* This is the bin's first value in the column of --separate, or NULL. */
    double utilization;    /* This is a sum over the bins. */
} job;

static bool check_bin(invocation *call, job *j, int number) {
    pct_text *why = &j->bin.fault;
    PCT_TRY(pct_audit_verdict(why, &j->bin, pct_text_string(&j->plan.names), &j->rules, 0));
    if (why->count == 0)
        pct_text_put(why, j->other_fault.message);
    if (why->count) {
        pct_utf8_make_printable(why->at);
        pct_text_format(&call->out, "bin %d, %s\n", number, why->at);
        j->faults++;
    }
    j->bins++;
    j->boxes += j->bin.entries.count;
    for (int i = 0; i < j->bin.entries.count; i++)
        j->utilization +=
            pct_goods_volume(&j->rules, pct_size_of(j->bin.entries.at[i].place)) / pct_capacity(&j->rules);
    j->bin.entries.count = 0;
    j->other_fault = (pct_error){0};
    j->kind = NULL;
    return true;
}

static bool choose_type(job *j, const pct_order_line *line, pct_error *error) {
    const char *name = j->plan.names.at + line->bin_type;
    for (int i = 0; i < j->list.file.lines.count; i++) {
        const pct_named_type named = bin_type_of(&j->list, i, j->plan.units);
        if (!pct_same(named.name, name))
            continue;
        j->rules = pct_rules_for_type(&j->general, &named.type);

        if (++j->list.file.lines.at[i].group > named.type.count && named.type.count > 0)
            pct_error_set(&j->other_fault, PCT_CAUSE_INPUT, "the list has only %d of '%.60s'", named.type.count, name);
        return true;
    }
    return j->list.file.lines.count == 0 ||
           PCT_REFUSE(error, "line %d: the list of bins has no bin_type '%.60s'", line->line, name);
}

static void check_kind(job *j, const pct_order_line *line) {
    const char *kind = j->plan.names.at + line->apart;
    if (*kind && j->kind && !pct_same(kind, j->kind) && !*j->other_fault.message)
        pct_error_set(&j->other_fault, PCT_CAUSE_INPUT, "step %d (%.60s) is of '%.60s', but the bin holds '%.60s'",
                      j->bin.entries.count, pct_order_id(&j->plan, line), kind, j->kind);
    j->kind = j->kind || !*kind ? j->kind : kind;
}

static bool check_plan(invocation *call, job *j, pct_error *error) {
    const pct_rules *rules = &j->rules;

    j->general = *rules;
    const pct_order_line *end = j->plan.lines.at + j->plan.lines.count;
    for (const pct_order_line *line = j->plan.lines.at; line < end; line++) {
        if (line->group == 0)
            continue;
        PCT_TRY(j->bin.entries.count > 0 || choose_type(j, line, error));
        pct_entry entry = {line->id, .place = pct_cuboid_of(rules, line->position, line->size)};
        j->one.count = 0;
        PCT_TRY(pct_boxes_add_line(&j->one, &j->plan, line, j->plan.units, rules->orientations, false));
        PCT_TRY(pct_admit(&entry.item, &(pct_weighing){0}, NULL, rules, j->one.at, 1, error) ||
                PCT_WHERE(error, "line %d", line->line));
        entry.item.crosswise = line->turn % 2 ? UINT16_MAX : 0;
        entry.item.orientations = PCT_MAX(entry.item.orientations, line->turn ? 2 : 1);
        PCT_TRY(PCT_PUSH(j->bin.entries, entry));
        check_kind(j, line);
        /* Without the flag, the order may have allowed a box any turn. */
        const int turns =
            pct_order_orientations(line, call->line.of[FLAG_ORIENTATIONS] ? rules->orientations : 6, true);
        if ((*line->vertical ? !strchr(line->vertical, pct_turn_name(line->turn)[2]) : line->turn >= turns) &&
            !*j->other_fault.message)
            pct_error_set(&j->other_fault, PCT_CAUSE_INPUT,
                          "step %d (%.60s) is turned %s, which its orientations do not allow", j->bin.entries.count,
                          pct_order_id(&j->plan, line), pct_turn_name(line->turn));
        PCT_TRY((line + 1 < end && line[1].group == line->group) || check_bin(call, j, line->group));
    }
    j->faults += j->bins == 0;
    pct_text_format(&call->out, "%s%d bins, %d boxes, utilization %.2f%%, %d faults\n",
                    j->bins ? "" : "the plan is empty\n", j->bins, j->boxes, 100 * j->utilization / PCT_MAX(j->bins, 1),
                    j->faults);
    call->status = j->faults ? EXIT_FAILED : EXIT_DONE;
    return true;
}

static bool run(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    job j = {0};
    pct_order_options options;
    pct_problem problem;
    bool ok = read_order_flags(&options, line, error) && read_bin_list(&j.list, &options, line, error) &&
              read_plan_file(&j.plan, line->operands.at[0], options, line->notes, error);
    const bool names_unit = j.plan.units.length;
    j.plan.units.weight = j.plan.units.weight ? j.plan.units.weight : j.list.file.units.weight;
    ok = ok && read_bin(&problem, &j.plan.units, &j.list.line, error) &&
         (names_unit || check_order_scale(&j.plan, &problem, j.plan.units.length, error));
    if (ok && !names_unit && j.plan.units.length)
        note("Note: The plan names no unit, so it is taken to be in %s; --unit says otherwise.",
             j.plan.units.length->name);
    if (ok)
        limit_by_payload(&problem, &j.plan.units, pct_order_density(&j.plan), line->notes);
    if (ok)
        balance_container(&problem, line, pct_order_density(&j.plan));
    ok = ok && pct_rules_of(&j.rules, &problem, error) && check_plan(call, &j, error);
    if (ok)
        suggest_no_reserves(pct_text_string(&call->out), line->notes);
    pct_audit_free(&j.bin);
    PCT_FREE(j.one);
    pct_order_free(&j.plan);
    pct_order_free(&j.list.file);
    return ok;
}

const command check_command = {
    .name = "check",
    .summary = "test a plan against the rules, after every box, and name the first fault in each bin",
    .usage = "PLAN --bin SIZE [FLAGS]",
    .examples = "  pct check plan.csv --bin 1200x800x1800 --tolerance 10 --min-support 0.5\n",
    .flags = FLAGS(RULE_FLAGS, FLAG_BIN_LIST, FLAG_ANY_ORDER, FLAG_SEPARATE, READER_FLAGS),
    .least_operands = 1,
    .most_operands = 1,
    .run = run,
};

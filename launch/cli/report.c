#include "results/report.h"
#include "launch/cli/command.h"
#include "launch/flags/outputs.h"
#include "results/comparison.h"
#include "results/tables.h"

static void name_damage(const char *message) {
    note("Skipped %s.", message);
}

static bool write_tables(pct_text *out, const pct_findings *findings, const command_line *line, pct_format format,
                         pct_error *error) {
    if (line->of[FLAG_TABLES])
        return pct_tables_write(out, findings, format, error);
    if (line->of[FLAG_CURVES])
        pct_curves_write(out, findings, format);
    else
        pct_report_write(out, findings, format);
    return true;
}

static bool write_page(const pct_findings *findings, const command_line *line, pct_error *error) {
    pct_text tables = {0}, page = {0};
    bool ok = write_tables(&tables, findings, line, PCT_FORMAT_HTML, error);
    pct_report_write_page(&page, findings, &tables);
    ok = ok && write_text_file(line->of[FLAG_HTML], &page, error);
    PCT_FREE(tables);
    PCT_FREE(page);
    return ok;
}

static bool compare(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    pct_findings sides[2] = {{.on_damage = name_damage}, {.on_damage = name_damage}};
    pct_format format = PCT_FORMAT_TABLE;
    bool ok = flag_format(line, &format, PCT_FORMAT_LATEX, error) &&
              refuse_flags(line, FLAGS(FLAG_TABLES, FLAG_CURVES, FLAG_HTML), FLAG_COMPARE, error) &&
              (line->operands.count == 2 || PCT_REFUSE(error, "--compare takes two files or folders"));
    for (int i = 0; ok && i < 2; i++) {
        ok = pct_findings_add(&sides[i], line->operands.at[i], error);
        pct_findings_sort(&sides[i]);
    }
    ok = ok && pct_comparison_write(&call->out, sides, format, error);
    pct_findings_free(&sides[0]);
    pct_findings_free(&sides[1]);
    return ok;
}

static bool run(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    if (line->of[FLAG_COMPARE])
        return compare(call, error);
    const char *html = line->of[FLAG_HTML];
    pct_findings findings = {.on_damage = name_damage};
    pct_format format = PCT_FORMAT_TABLE;
    bool ok = flag_format(line, &format, PCT_FORMAT_LATEX, error) &&
              refuse_flags(line, FLAGS(FLAG_TABLES), FLAG_CURVES, error) && prepare_outputs(line, error);
    for (int i = 0; ok && i < line->operands.count; i++)
        ok = pct_findings_add(&findings, line->operands.at[i], error);
    ok = ok && (findings.all.count > 0 || PCT_REFUSE(error, "found no training or evaluation with a result"));
    pct_findings_sort(&findings);
    ok =
        ok && write_tables(&call->out, &findings, line, format, error) && (!html || write_page(&findings, line, error));
    pct_findings_free(&findings);
    return ok;
}

const command report_command = {
    .name = "report",
    .summary = "sum up trainings and evaluations, grouping those that differ only by seed",
    .usage = "FOLDER|FILE... [FLAGS]",
    .examples = "  pct report runs --html report.html\n  pct report runs --format csv > results.csv\n"
                "  pct report results/runs --tables\n  pct report runs/old runs/new --compare\n",
    .flags = FLAGS(FLAG_TABLES, FLAG_CURVES, FLAG_COMPARE, FLAG_FORMAT, FLAG_HTML),
    .least_operands = 1,
    .most_operands = INT32_MAX,
    .run = run,
};

#include "results/report.h"
#include "launch/cli/command.h"

static void name_damage(const char *message) {
    note("Skipped %s.", message);
}

static bool run(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    const char *html = line->of[FLAG_HTML];
    pct_findings findings = {.on_damage = name_damage};
    pct_format format = PCT_FORMAT_TABLE;
    pct_text page = {0};
    bool ok =
        flag_format(line, &format, PCT_FORMAT_MARKDOWN, error) && check_replaceable(html, line->operands.at[0], error);
    for (int i = 0; ok && i < line->operands.count; i++)
        ok = pct_findings_add(&findings, line->operands.at[i], error);
    ok = ok && (findings.all.count > 0 || PCT_REFUSE(error, "found no training or evaluation with a result"));
    pct_findings_sort(&findings);
    if (ok)
        pct_report_write(&call->out, &findings, format);
    if (ok && html) {
        pct_report_write_page(&page, &findings);
        ok = write_text_file(html, &page, error);
    }
    PCT_FREE(page);
    pct_findings_free(&findings);
    return ok;
}

const command report_command = {
    .name = "report",
    .summary = "sum up trainings and evaluations, grouping those that differ only by seed",
    .usage = "FOLDER|FILE... [FLAGS]",
    .examples = "  pct report runs --html report.html\n  pct report runs --format csv > results.csv\n",
    .flags = WITH(FORMAT) | WITH(HTML),
    .least_operands = 1,
    .most_operands = INT32_MAX,
    .run = run,
};

#include "results/report.h"

#include "results/pages.h"
#include "results/paper.h"
#include "results/statistics.h"

#include <math.h>

static int group_size(const pct_findings *findings, int first) {
    int end = first + 1;
    while (end < findings->all.count && pct_same(findings->all.at[end].group.at, findings->all.at[first].group.at))
        end++;
    return end - first;
}

static bool add_row(pct_table *table, const pct_finding *group, int count, bool in_percent) {
    pct_doubles values = {0};
    double steps = 0;
    int finished = 0;
    PCT_TRY(PCT_RESIZE(values, count));
    for (int i = 0; i < count; i++) {
        values.at[i] = group[i].utilization;
        steps += group[i].steps / count;
        finished += group[i].finished;
    }
    const pct_interval e = pct_interval_of(values.at, count);
    PCT_FREE(values);
    pct_table_text(table, group->is_training ? "training" : "evaluation");
    pct_table_text(table, pct_problem_name(&group->problem).text);
    pct_table_text(table, group->policy.text);
    pct_table_text(table, group->view.text);
    pct_table_rounded(table, steps, 0);
    pct_table_number(table, count);
    pct_table_number(table, finished);
    const double shares[] = {e.mean, e.deviation, e.mean - e.half_interval, e.mean + e.half_interval,
                             pct_paper_utilization(&group->problem)};
    for (int i = 0; i < PCT_COUNT(shares); i++)
        if (in_percent)
            pct_table_rounded(table, 100 * shares[i], i + 1 < PCT_COUNT(shares) ? 2 : 1);
        else
            pct_table_number(table, shares[i]);
    return true;
}

void pct_report_write(pct_text *out, const pct_findings *findings, pct_format format) {
    static const char *const headings[] = {"kind",     "problem", "policy", "test",   "steps",   "runs",
                                           "finished", "mean",    "std",    "ci_low", "ci_high", "paper"};
    pct_table table = {headings, PCT_COUNT(headings)};
    for (int first = 0, count; first < findings->all.count; first += count) {
        count = group_size(findings, first);
        out->failed |=
            !add_row(&table, findings->all.at + first, count, format != PCT_FORMAT_CSV && format != PCT_FORMAT_JSON);
    }
    pct_table_write(out, &table, format);
    pct_text_put(out, format == PCT_FORMAT_JSON ? "\n" : "");
    pct_table_free(&table);
}

void pct_curves_write(pct_text *out, const pct_findings *findings, pct_format format) {
    enum { NAMING = 4 };
    const char *headings[NAMING + PCT_CURVE_COLUMNS] = {"problem", "policy", "seed", "weights_hash"};
    for (int column = 0; column < PCT_CURVE_COLUMNS; column++)
        headings[NAMING + column] = strchr(pct_curve_columns[column].path, '/') + 1;
    pct_table table = {headings, PCT_COUNT(headings)};
    for (const pct_finding *f = findings->all.at; f < findings->all.at + findings->all.count; f++)
        for (int point = 0; point < f->curve[PCT_CURVE_STEPS].count; point++) {
            pct_table_text(&table, pct_problem_name(&f->problem).text);
            pct_table_text(&table, f->policy.text);
            pct_table_number(&table, (double)f->seed);
            pct_table_text(&table, f->weights_hash);
            for (int column = 0; column < PCT_CURVE_COLUMNS; column++)
                pct_table_number(&table, f->curve[column].at[point]);
        }
    pct_table_write(out, &table, format);
    pct_text_put(out, format == PCT_FORMAT_JSON ? "\n" : "");
    pct_table_free(&table);
}

static void put_series(pct_text *out, const char *start, const pct_doubles *values) {
    pct_text_put(out, start);
    for (int i = 0; i < values->count; i++)
        pct_text_format(out, "%s%.8g", i ? "," : "", isfinite(values->at[i]) ? values->at[i] : 0);
}

static void put_curves(pct_text *out, const pct_finding *group, int count) {
    const double paper = pct_paper_utilization(&group->problem);
    pct_text_put(out, "{\"problem\":");
    pct_text_json(out, pct_problem_name(&group->problem).text);
    pct_text_put(out, ",\"policy\":");
    pct_text_json(out, group->policy.text);
    pct_text_format(out, ",\"paper\":%g,\"t\":%g,\"runs\":[", isfinite(paper) ? paper : 0,
                    count > 1 ? pct_student_95(count - 1) : 0);
    for (int i = 0; i < count; i++) {
        put_series(out, "{\"steps\":[", &group[i].curve[PCT_CURVE_STEPS]);
        put_series(out, "],\"seconds\":[", &group[i].curve[PCT_CURVE_SECONDS]);
        put_series(out, "],\"utilization\":[", &group[i].curve[PCT_CURVE_UTILIZATION]);
        pct_text_put(out, i + 1 < count ? "]}," : "]}]}");
    }
}

void pct_report_write_page(pct_text *out, const pct_findings *findings, const pct_text *tables) {
    pct_text data = {0};
    pct_text_put(&data, "[");
    for (int first = 0, count; first < findings->all.count; first += count) {
        count = group_size(findings, first);
        if (findings->all.at[first].is_training) {
            pct_text_put(&data, data.count > 1 ? "," : "");
            put_curves(&data, findings->all.at + first, count);
        }
    }
    pct_text_put(&data, "]");
    data.failed |= tables->failed;
    pct_write_page(out, "report", "pct report", pct_text_string(tables), &data);
    PCT_FREE(data);
}

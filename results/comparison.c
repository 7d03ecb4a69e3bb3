#include "results/comparison.h"

#include "results/statistics.h"

#include <math.h>

/* These are the evaluations of one group on one set of episodes. */
typedef struct {
    const pct_finding *first;
    pct_doubles scores; /* Each episode has its mean over the runs. */
    pct_doubles runs;   /* Each run has its mean over the episodes. */
} entrant;

typedef PCT_ARRAY(entrant) entrants;

static bool have_same_episodes(const pct_finding *a, const pct_finding *b) {
    return pct_same(a->episodes.text, b->episodes.text) && a->scores.count == b->scores.count;
}

static bool gather(entrants *all, const pct_findings *findings) {
    for (const pct_finding *f = findings->all.at; f < findings->all.at + findings->all.count; f++) {
        if (f->is_training)
            continue;
        int i = 0;
        while (i < all->count &&
               !(pct_same(all->at[i].first->group.at, f->group.at) && have_same_episodes(all->at[i].first, f)))
            i++;
        PCT_TRY(i < all->count || PCT_PUSH(*all, (entrant){f}));
        entrant *e = &all->at[i];
        PCT_TRY(PCT_RESIZE(e->scores, f->scores.count) && PCT_PUSH(e->runs, f->utilization));
        for (int k = 0; k < e->scores.count; k++)
            e->scores.at[k] += (f->scores.at[k] - e->scores.at[k]) / e->runs.count;
    }
    return true;
}

/* This is Welch's interval, for the difference of the means of two sets of runs. */
static double half_interval_over_runs(pct_interval a, int a_runs, pct_interval b, int b_runs) {
    const double p = a.deviation * a.deviation / a_runs, q = b.deviation * b.deviation / b_runs;
    const double freedom = (p + q) * (p + q) / (p * p / (a_runs - 1) + q * q / (b_runs - 1));
    return freedom >= 1 ? pct_student_95((int)freedom) * sqrt(p + q) : NAN;
}

static void add_name(pct_table *table, const pct_finding *f, const pct_finding *other) {
    const pct_field_value problem = pct_problem_name(&f->problem);
    const bool has_own_problem = !pct_same(problem.text, pct_problem_name(&other->problem).text);
    pct_text name = {0};
    pct_text_format(&name, "%s; %s%s%s", f->policy.text, f->view.text, has_own_problem ? "; " : "",
                    has_own_problem ? problem.text : "");
    pct_table_text(table, pct_text_string(&name));
    PCT_FREE(name);
}

static bool add_row(pct_table *table, const entrant *a, const entrant *b, bool in_percent) {
    pct_doubles leads = {0};
    PCT_TRY(PCT_COPY(leads, b->scores));
    for (int i = 0; i < leads.count; i++)
        leads.at[i] -= a->scores.at[i];
    const pct_interval lead = pct_interval_of(leads.at, leads.count);
    const pct_interval first = pct_interval_of(a->runs.at, a->runs.count),
                       second = pct_interval_of(b->runs.at, b->runs.count);
    const double over_runs = half_interval_over_runs(first, a->runs.count, second, b->runs.count);
    pct_table_text(table, pct_problem_name(&a->first->problem).text);
    add_name(table, a->first, b->first);
    add_name(table, b->first, a->first);
    pct_table_number(table, leads.count);
    pct_table_number(table, a->runs.count);
    pct_table_number(table, b->runs.count);
    const double shares[] = {first.mean,
                             second.mean,
                             lead.mean,
                             lead.mean - lead.half_interval,
                             lead.mean + lead.half_interval,
                             lead.mean - over_runs,
                             lead.mean + over_runs};
    for (int i = 0; i < PCT_COUNT(shares); i++)
        if (in_percent)
            pct_table_rounded(table, 100 * shares[i], 2);
        else
            pct_table_number(table, shares[i]);
    PCT_FREE(leads);
    return true;
}

bool pct_comparison_write(pct_text *out, const pct_findings sides[2], pct_format format, pct_error *error) {
    static const char *const headings[] = {"problem", "a",           "b",           "episodes",   "runs_a",
                                           "runs_b",  "mean_a",      "mean_b",      "difference", "ci_low",
                                           "ci_high", "runs_ci_low", "runs_ci_high"};
    pct_table table = {headings, PCT_COUNT(headings)};
    entrants all[2] = {{0}};
    bool ok = gather(&all[0], &sides[0]) && gather(&all[1], &sides[1]);
    for (const entrant *a = all[0].at; a < all[0].at + all[0].count; a++)
        for (const entrant *b = all[1].at; ok && b < all[1].at + all[1].count; b++)
            ok = !have_same_episodes(a->first, b->first) ||
                 add_row(&table, a, b, format != PCT_FORMAT_CSV && format != PCT_FORMAT_JSON);
    ok = ok && (table.cells.count > 0 ||
                PCT_REFUSE(error, "no two evaluations had the same episodes; give both the same --items, "
                                  "or the same boxes, --seed and --episodes"));
    if (ok)
        pct_table_write(out, &table, format);
    pct_text_put(out, ok && format == PCT_FORMAT_JSON ? "\n" : "");
    pct_table_free(&table);
    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < all[side].count; i++) {
            PCT_FREE(all[side].at[i].scores);
            PCT_FREE(all[side].at[i].runs);
        }
        PCT_FREE(all[side]);
    }
    return ok;
}

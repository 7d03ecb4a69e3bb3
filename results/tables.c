#include "results/tables.h"

#include "results/paper.h"

#include <math.h>
#include <stdio.h>

/* The mean over the seeds of one label, policy and setting. */
typedef struct {
    const pct_finding *first;
    const pct_paper_row *paper; /* The end of that list if they have no such row. */
    int table_order, runs;
    double utilization, variance, boxes, objective;
} cell;

typedef PCT_ARRAY(cell) cells;

static int title_length(const char *label) {
    return (int)strcspn(label, "/");
}

static bool share_a_table(const char *a, const char *b) {
    return strncmp(a, b, title_length(a) + 1) == 0;
}

static cell cell_for(const pct_finding *f) {
    cell c = {f, pct_paper_rows};
    while (c.paper->label && !pct_same(c.paper->label, f->label.text))
        c.paper++;
    while (pct_paper_rows[c.table_order].label && !share_a_table(pct_paper_rows[c.table_order].label, f->label.text))
        c.table_order++;
    return c;
}

static bool gather(cells *all, const pct_findings *findings) {
    for (const pct_finding *f = findings->all.at; f < findings->all.at + findings->all.count; f++) {
        if (!*f->label.text)
            continue;
        if (all->count == 0 || !pct_same(PCT_LAST(*all).first->group.at, f->group.at))
            PCT_TRY(PCT_PUSH(*all, cell_for(f)));
        cell *c = &PCT_LAST(*all);
        c->runs++;
        c->utilization += (f->utilization - c->utilization) / c->runs;
        c->variance += (f->variance - c->variance) / c->runs;
        c->boxes += (f->boxes - c->boxes) / c->runs;
        c->objective += (f->objective - c->objective) / c->runs;
    }
    return true;
}

/* A problem that is no benchmark takes the first column. */
static int column_of(const cell *c) {
    return PCT_MAX(c->first->problem.setting, 1) - 1;
}

static int by_row(const cell *a, const cell *b) {
    const int by_label = strcmp(a->first->label.text, b->first->label.text);
    return a->table_order != b->table_order ? PCT_ORDER(a->table_order, b->table_order)
           : a->paper != b->paper           ? PCT_ORDER(a->paper, b->paper)
           : by_label                       ? by_label
                                            : strcmp(a->first->recipe.text, b->first->recipe.text);
}

static int by_place(const void *left, const void *right) {
    const cell *a = left, *b = right;
    const int order = by_row(a, b);
    return order                          ? order
           : column_of(a) != column_of(b) ? PCT_ORDER(column_of(a), column_of(b))
                                          : PCT_ORDER(a->first, b->first);
}

static pct_field_value title_of(const cell *c) {
    pct_field_value title;
    snprintf(title.text, sizeof title.text, "%.*s", title_length(c->first->label.text), c->first->label.text);
    return title;
}

static const char *row_name_of(const cell *c) {
    return c->first->label.text + title_length(c->first->label.text) + 1;
}

static double published(const cell *c) {
    return c->paper->percent[column_of(c)] > 0 ? c->paper->percent[column_of(c)] : NAN;
}

static void write_cells(pct_text *out, const cells *all, pct_format format) {
    static const char *const headings[] = {"table",       "row",   "setting", "recipe",    "steps",   "runs",
                                           "utilization", "paper", "boxes",   "objective", "variance"};
    pct_table table = {headings, PCT_COUNT(headings)};
    for (const cell *c = all->at; c < all->at + all->count; c++) {
        pct_table_text(&table, title_of(c).text);
        pct_table_text(&table, row_name_of(c));
        pct_table_number(&table, c->first->problem.setting);
        pct_table_text(&table, c->first->recipe.text);
        const double numbers[] = {c->first->steps_in_all, c->runs,    c->utilization, published(c) / 100, c->boxes,
                                  c->objective,           c->variance};
        for (int i = 0; i < PCT_COUNT(numbers); i++)
            pct_table_number(&table, numbers[i]);
    }
    pct_table_write(out, &table, format);
    pct_text_put(out, format == PCT_FORMAT_JSON ? "\n" : "");
    pct_table_free(&table);
}

/* Adds the row that starts at `first`, and returns where the next one starts. */
static const cell *add_row(pct_table *table, const cell *first, const cell *end) {
    const cell *next = first + 1;
    bool steps_differ = false;
    for (; next < end && by_row(first, next) == 0 && column_of(next) > column_of(next - 1); next++)
        steps_differ |= next->first->steps_in_all != first->first->steps_in_all;
    pct_text steps = {0}, variances = {0}, boxes = {0}, measures = {0}, scores[PCT_SETTINGS] = {{0}};
    for (const cell *c = first; c < next; c++) {
        pct_text_format(&scores[column_of(c)], "%.1f", 100 * c->utilization);
        if (isfinite(published(c)))
            pct_text_format(&scores[column_of(c)], " (%.1f)", published(c));
        if (c->first->steps_in_all > 0 && (c == first || steps_differ))
            pct_text_format(&steps, "%s%.3gM", steps.count ? " / " : "", c->first->steps_in_all / 1e6);
        pct_text_format(&variances, "%s%.1f", c > first ? " / " : "", 1000 * c->variance);
        pct_text_format(&boxes, "%s%.1f", c > first ? " / " : "", c->boxes);
        if (isfinite(c->objective))
            pct_text_format(&measures, "%s%.3g", measures.count ? " / " : "", c->objective);
    }
    pct_table_text(table, row_name_of(first));
    pct_table_text(table, first->first->recipe.text);
    pct_text *const texts[] = {&steps, &scores[0], &scores[1], &scores[2], &variances, &boxes, &measures};
    for (int i = 0; i < PCT_COUNT(texts); i++) {
        if (i + 2 < table->columns)
            pct_table_text(table, pct_text_string(texts[i]));
        table->content.failed |= texts[i]->failed;
        PCT_FREE(*texts[i]);
    }
    return next;
}

static const cell *write_table(pct_text *out, const cell *first, const cell *end, pct_format format) {
    const pct_field_value title = title_of(first);
    const char *const headings[] = {title.text,  "recipe",          "steps", "setting 1", "setting 2",
                                    "setting 3", "variance × 1000", "boxes", "measure"};
    const cell *last = first;
    bool has_measure = false;
    for (; last < end && share_a_table(first->first->label.text, last->first->label.text); last++)
        has_measure |= isfinite(last->objective);
    pct_table table = {headings, PCT_COUNT(headings) - !has_measure};
    while (first < last)
        first = add_row(&table, first, last);
    pct_table_write(out, &table, format);
    pct_text_put(out, last < end ? "\n" : "");
    pct_table_free(&table);
    return last;
}

bool pct_tables_write(pct_text *out, const pct_findings *findings, pct_format format, pct_error *error) {
    cells all = {0};
    const bool ok =
        gather(&all, findings) &&
        (all.count > 0 || PCT_REFUSE(error, "found no evaluation with a label; pct eval --label gives one"));
    PCT_SORT(all, by_place);
    if (ok && (format == PCT_FORMAT_CSV || format == PCT_FORMAT_JSON))
        write_cells(out, &all, format);
    else
        for (const cell *c = all.at; ok && c < all.at + all.count;)
            c = write_table(out, c, all.at + all.count, format);
    PCT_FREE(all);
    return ok;
}

#include "launch/cli/bench.h"

#include "common/base/machine.h"
#include "common/base/names.h"
#include "common/net/ops.h"
#include "launch/cli/roles.h"

#include <cblas.h>
#include <stdio.h>

/* getrusage will not do, because its peak carries over from whatever program started this one. */
double peak_megabytes(void) {
    double megabytes = NAN;
    FILE *status = fopen("/proc/self/status", "re");
    for (char line[256]; status && fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", 6) == 0)
            megabytes = strtod(line + 6, NULL) / 1024;
    if (status)
        fclose(status);
    return megabytes;
}

static void print_figures(invocation *call, const figures *list) {
    static const char *const headings[] = {"figure", "value", "meaning"};
    char cpu[128];
    pct_cpu_name(cpu, sizeof cpu);
    if (call->line.of[FLAG_JSON]) {
        pct_text_put(&call->out, "{\"cpu\":");
        pct_text_json(&call->out, cpu);
        pct_text_format(&call->out, ",\"kernels\":\"%s\",\"openblas_kernels\":\"%s\"", pct_cpu_ops(0)->name,
                        openblas_get_corename());
        for (const figure *f = list->at; f < list->at + list->count; f++)
            pct_text_format(&call->out, isfinite(f->value) ? ",\"%s\":%.6g" : ",\"%s\":null", f->key, f->value);
        pct_text_put(&call->out, "}\n");
        return;
    }
    pct_table table = {headings, PCT_COUNT(headings)};
    for (const figure *f = list->at; f < list->at + list->count; f++) {
        pct_table_text(&table, f->key);
        pct_table_rounded(&table, f->value, f->value < 100 ? 2 : 0);
        pct_table_text(&table, f->meaning);
    }
    pct_text_format(&call->out, "%s; our kernels: %s; OpenBLAS's: %s\n\n", cpu, pct_cpu_ops(0)->name,
                    openblas_get_corename());
    pct_table_write(&call->out, &table, PCT_FORMAT_TABLE);
    pct_table_free(&table);
}

/* With no part named, training and packing are both measured. */
typedef enum { TRAINING, PACKING, PLANNING, PLAYERS, SPEEDS } part;

#define TRAINING_FLAGS FLAG_SETTING, FLAG_CONTINUOUS, FLAG_RECIPE, RECIPE_FLAGS, FLAG_STEPS, FLAG_ENVS, FLAG_DEVICE
#define PLANNING_FLAGS FLAG_INSTANCES, FLAG_BIN_LIST, FLAG_EFFORT

static bool read_part(part *chosen, const command_line *line, pct_error *error) {
    static const char *const names[] = {
        [TRAINING] = "training", [PACKING] = "packing", [PLANNING] = "planning", [PLAYERS] = "players"};
    const flag *const unused[] = {[TRAINING] = FLAGS(PLANNING_FLAGS, FLAG_EPISODES, FLAG_CATALOG),
                                  [PACKING] = FLAGS(TRAINING_FLAGS, PLANNING_FLAGS, FLAG_EPISODES, FLAG_THREADS),
                                  [PLANNING] = FLAGS(TRAINING_FLAGS, FLAG_EPISODES),
                                  [PLAYERS] = FLAGS(TRAINING_FLAGS, PLANNING_FLAGS),
                                  [SPEEDS] = FLAGS(PLANNING_FLAGS, FLAG_EPISODES)};
    *chosen = SPEEDS;
    if (line->operands.count > 0) {
        const char *const *name = pct_find_name(PCT_NAMES(names), line->operands.at[0], "part", error);
        PCT_TRY(name);
        *chosen = (part)(name - names);
    }
    for (const flag *which = unused[*chosen]; *which != FLAG_COUNT; which++)
        if (line->of[*which])
            return PCT_REFUSE(error, "%s has no effect on the benchmark of %s", flag_name(*which),
                              *chosen == SPEEDS ? "training and packing" : names[*chosen]);
    return true;
}

static bool run(invocation *call, pct_error *error) {
    part chosen;
    figures list = {0};
    bool ok = read_part(&chosen, &call->line, error);
    if (ok && (chosen == TRAINING || chosen == SPEEDS))
        ok = bench_training(&list, call, error);
    dismiss_actors(call);
    if (ok && chosen == PLAYERS)
        return bench_players(call, error);
    if (ok && chosen != TRAINING && !stop_requested)
        ok = (chosen == PLANNING ? bench_planning : bench_packing)(&list, &call->line, error);
    if (ok)
        print_figures(call, &list);
    PCT_FREE(list);
    return ok;
}

const command bench_command = {
    .name = "bench",
    .summary = "measure the speed of training and packing here, or how well the planner and the default player pack",
    .usage = "[training|packing|planning|players] [FLAGS]",
    .examples = "  mpirun -np 2 pct bench training\n  pct bench packing --catalog orders/*.csv\n  pct bench planning "
                "--effort 40\n",
    .flags = FLAGS(TRAINING_FLAGS, PLANNING_FLAGS, FLAG_THREADS, FLAG_CATALOG, FLAG_EPISODES, FLAG_JSON),
    .most_operands = 1,
    .ranks = RANKS_ACT,
    .stops_gracefully = true,
    .run = run,
};

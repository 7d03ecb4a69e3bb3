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

static bool run(invocation *call, pct_error *error) {
    static const char *const parts[] = {"training", "packing", "planning", "players"};
    const word_list *operands = &call->line.operands;
    const char *const *part = operands->count ? pct_find_name(PCT_NAMES(parts), operands->at[0], "part", error) : NULL;
    figures list = {0};
    bool ok = (part || !operands->count) && ((part && part != parts) || bench_training(&list, call, error));
    dismiss_actors(call);
    if (part == &parts[3])
        return bench_players(call, error);
    ok = ok && (part == &parts[0] || stop_requested ||
                (part == &parts[2] ? bench_planning : bench_packing)(&list, &call->line, error));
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
    .flags = FLAGS(FLAG_SETTING, FLAG_CONTINUOUS, FLAG_RECIPE, RECIPE_FLAGS, FLAG_STEPS, FLAG_ENVS, FLAG_THREADS,
                   FLAG_DEVICE, FLAG_CATALOG, FLAG_INSTANCES, FLAG_BIN_LIST, FLAG_EFFORT, FLAG_EPISODES, FLAG_JSON),
    .most_operands = 1,
    .ranks = RANKS_ACT,
    .stops_gracefully = true,
    .run = run,
};

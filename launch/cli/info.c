#include "actor/policy/models.h"
#include "common/base/machine.h"
#include "common/orders/named_bins.h"
#include "common/store/checkpoint.h"
#include "common/store/evaluation.h"
#include "launch/cli/command.h"
#include "learner/device.h"

static void put_record(pct_text *out, const pct_schema *schema, const void *record) {
    pct_text_format(out, "\n%s\n", schema->name);
    for (const pct_field *field = schema->fields; field < schema->fields + schema->count; field++) {
        const pct_field_value value = pct_field_format(field, record);
        if (*value.text)
            pct_text_format(out, "  %-24s %s\n", field->name, value.text);
    }
}

static void put_origin(pct_text *out, const pct_problem *problem, const pct_run *run, const pct_recipe *recipe) {
    put_record(out, &pct_problem_schema, problem);
    put_record(out, &pct_run_schema, run);
    put_record(out, &pct_recipe_schema, recipe);
}

static bool describe_file(pct_text *out, const char *path, pct_error *error) {
    pct_checkpoint state = {0};
    pct_eval_result evaluation = {0};
    pct_h5 file;
    pct_h5_open(&file, path, error);
    const bool is_evaluation = pct_same(file.format, PCT_EVALUATION_FORMAT);
    if (is_evaluation) {
        pct_eval_result_get(&file, &evaluation);
    } else if (pct_same(file.format, PCT_CHECKPOINT_FORMAT)) {
        pct_checkpoint_get(&file, &state);
    } else {
        pct_expect_model(&file);
        pct_model_get(&file, &state.model);
    }
    const bool ok = pct_h5_close(&file, path);
    pct_text_format(out, "%s, format version %d: ", file.format, file.version);
    if (ok && is_evaluation) {
        pct_text_format(out, "%s, %d episodes, utilization %.2f%%\n", pct_problem_name(&evaluation.problem).text,
                        evaluation.utilization.count, 100 * pct_score_of(&evaluation).utilization);
        put_record(out, &pct_trial_schema, &evaluation.trial);
        put_origin(out, &evaluation.problem, &evaluation.run, &evaluation.recipe);
    } else if (ok) {
        pct_text_format(out, "%s, %d weights\n", pct_problem_name(&state.model.problem).text,
                        state.model.weights.count);
        put_origin(out, &state.model.problem, &state.model.run, &state.model.recipe);
    }
    pct_checkpoint_free(&state);
    pct_eval_result_free(&evaluation);
    return ok;
}

static bool describe_program(pct_text *out, pct_error *error) {
    char cpu[128];
    pct_error no_gpu = {0};
    pct_device *device = pct_device_open("auto", &no_gpu);
    PCT_TRY(device);
    pct_cpu_name(cpu, sizeof cpu);
    pct_text_format(out, "pct %s\nCPU      %s, %s kernels\nGPU      %s\n\nShipped models\n", PCT_VERSION, cpu,
                    pct_cpu_ops(0)->name, device->is_cpu ? no_gpu.message : device->name);
    device->close(device);
    bool ok = true;
    for (const pct_shipped_model *shipped = pct_shipped_models; ok && shipped->name; shipped++) {
        pct_model model = {0};
        ok = pct_model_read_image(&model, shipped->start, shipped->end - shipped->start, shipped->name, error);
        pct_text_format(out, "  %-22s %s; %s recipe, %.1fM steps\n", shipped->name,
                        pct_problem_name(&model.problem).text, model.recipe.name,
                        (double)pct_steps_in_all(&model.run) / 1e6);
        pct_model_free(&model);
    }
    pct_text_put(out, "\nPolicies that need no model\n  greedy");
    for (const pct_baseline *baseline = pct_baselines; baseline->name; baseline++)
        pct_text_format(out, ", %s", baseline->name);
    pct_text_put(out, "\n\nNamed bins\n");
    const pct_names bins = pct_bin_names();
    for (int i = 0; i < bins.count; i++) {
        const pct_named_bin *bin = pct_bin_named(pct_name_at(bins, i), error);
        pct_text_format(out, "  %-22s %s, up to %g kg\n", bin->name, bin->size, bin->payload);
    }
    return ok;
}

static bool run(invocation *call, pct_error *error) {
    const word_list *files = &call->line.operands;
    return files->count ? describe_file(&call->out, files->at[0], error) : describe_program(&call->out, error);
}

const command info_command = {
    .name = "info",
    .summary = "describe this program, or a model, checkpoint or evaluation",
    .usage = "[FILE]",
    .examples = "  pct info\n  pct info runs/first/model.h5\n",
    .most_operands = 1,
    .run = run,
};

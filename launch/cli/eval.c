#include "actor/pack/models.h"
#include "actor/policy/play.h"
#include "common/base/file.h"
#include "common/base/machine.h"
#include "common/store/evaluation.h"
#include "launch/cli/problem.h"
#include "results/paper.h"

#include <omp.h>
#include <stdatomic.h>

typedef struct {
    int number;       /* In the file, or from 1. */
    int first, count; /* Of its items, if they come from a file. */
    pct_text rows;    /* Of the plan. */
} episode;

typedef struct {
    pct_evaluation result;
    pct_catalog catalog;
    pct_source source;
    pct_chosen_policy chosen;
    pct_sight sight;
    PCT_ARRAY(pct_item) items;
    PCT_ARRAY(episode) episodes;
    bool wants_plan;
    int threads;
} job;

static bool adopt_items(job *j, const pct_order *file, const char *path, pct_error *error) {
    const pct_rules *rules = &j->source.rules;
    const int setting = j->result.problem.setting;
    for (const pct_order_line *line = file->lines.at; line < file->lines.at + file->lines.count; line++) {
        if (j->episodes.count && line->group < PCT_LAST(j->episodes).number)
            return PCT_REFUSE(error, "%s, line %d: the episodes must come in rising order", path, line->line);
        if (!j->episodes.count || line->group != PCT_LAST(j->episodes).number)
            PCT_TRY(PCT_PUSH(j->episodes, (episode){line->group, j->items.count}));
        const bool by_volume = setting == 1 || setting == 2;
        pct_item item = pct_item_of(rules, line->size, by_volume ? 0 : line->weight);
        if (!by_volume && !file->has_weights && line->density > 0)
            item.weight *= line->density;
        item.max_load = line->max_load;
        if (setting && !pct_fits_empty_bin(&item, rules))
            return PCT_REFUSE(error, "%s, line %d: the box does not fit the bin of %s", path, line->line,
                              pct_problem_name(&j->result.problem).text);
        for (int i = 0; i < line->quantity; i++, PCT_LAST(j->episodes).count++)
            PCT_TRY(PCT_PUSH(j->items, item));
    }
    if (!setting)
        pct_copy_string(j->result.problem.boxes, sizeof j->result.problem.boxes, "given boxes");
    const char *slash = strrchr(path, '/');
    pct_trial *trial = &j->result.trial;
    pct_copy_string(trial->items, sizeof trial->items, slash ? slash + 1 : path);
    pct_ints sides = {0};
    bool ok = true;
    for (int i = 0; ok && i < j->items.count; i++)
        ok = PCT_APPEND(sides, &j->items.at[i].size, 3);
    pct_copy_string(trial->items_hash, sizeof trial->items_hash,
                    pct_hash_text(sides.at, sides.count * sizeof *sides.at).text);
    PCT_FREE(sides);
    return ok;
}

static bool read_episodes(job *j, const command_line *line, pct_error *error) {
    const char *path = line->of[FLAG_ITEMS];
    pct_order_options options;
    pct_order file = {0};
    int count = 2000;
    PCT_TRY(refuse_flags(line, WITH(EPISODES) | WITH(SEED) | WITH(GENERAL) | WITH(CATALOG), FLAG_ITEMS, error) &&
            read_order_flags(&options, line, error) && flag_int(line, FLAG_EPISODES, &count, 1, 10000000, error) &&
            flag_count(line, FLAG_SEED, &j->result.trial.seed, 0, 1000000000000000, error));
    options.reading = PCT_READ_EPISODES;
    bool ok = (!path || pct_order_read(&file, path, &options, error)) &&
              read_problem(&j->result.problem, &j->catalog, &file.units, line, error) &&
              pct_source_of(&j->source, &j->result.problem, &j->catalog, error) &&
              (!path || adopt_items(j, &file, path, error));
    for (int i = 0; ok && !path && i < count; i++)
        ok = PCT_PUSH(j->episodes, (episode){.number = i + 1});
    pct_order_free(&file);
    return ok && PCT_RESIZE(j->result.utilization, j->episodes.count) && PCT_RESIZE(j->result.boxes, j->episodes.count);
}

static bool read_policy(job *j, const command_line *line, pct_error *error) {
    pct_chosen_policy *chosen = &j->chosen;
    PCT_TRY(pct_choose_policy(chosen, line->of[FLAG_MODEL], line->of[FLAG_POLICY], &j->result.problem, error));
    if (*chosen->advice.message)
        note("Note: %s.", chosen->advice.message);
    const pct_policy trained = chosen->policy;
    j->result.recipe = trained.recipe;
    PCT_TRY(adjust_recipe(&j->result.recipe, line, error) && pct_policy_of(&chosen->policy, &j->result.recipe, error));
    chosen->policy.weights = trained.weights;
    if (trained.weights && (chosen->policy.descriptors != trained.descriptors ||
                            !pct_same_network(&chosen->policy.network, &trained.network)))
        return PCT_REFUSE(error, "--set cannot change the network of a trained model");
    j->result.run = chosen->model.run;
    j->result.trained_on = trained.weights ? chosen->model.problem : j->result.problem;
    pct_copy_string(j->result.trial.policy, sizeof j->result.trial.policy, trained.weights ? "model" : chosen->name);
    return true;
}

static bool read_job(job *j, const command_line *line, pct_error *error) {
    pct_trial *trial = &j->result.trial;
    PCT_TRY(refuse_flags(line, WITH(PREVIEW), FLAG_BUFFER, error) &&
            refuse_flags(line, WITH(PLAN), FLAG_GENERAL, error) &&
            flag_int(line, FLAG_PREVIEW, &trial->preview, 1, PCT_MOST_VISIBLE, error) &&
            flag_int(line, FLAG_BUFFER, &trial->buffer, 1, PCT_MOST_VISIBLE, error));
    const int visible = PCT_MAX(trial->preview + trial->buffer, 1);
    trial->effort = pct_default_effort(visible);
    PCT_TRY(flag_int(line, FLAG_EFFORT, &trial->effort, 0, PCT_MOST_EFFORT, error));
    j->sight = (pct_sight){visible, trial->buffer > 0, trial->effort};
    j->wants_plan = line->of[FLAG_PLAN];
    pct_copy_string(trial->pct_version, sizeof trial->pct_version, PCT_VERSION);
    pct_cpu_name(trial->hardware, sizeof trial->hardware);
    return flag_threads(line, NULL, &j->threads, error) && read_episodes(j, line, error) && read_policy(j, line, error);
}

static void add_plan_rows(episode *e, const pct_bin *bin, const pct_ints *arrivals) {
    for (int i = 0; i < bin->stack.boxes.count; i++) {
        const pct_packed_box *box = &bin->stack.boxes.at[i];
        const pct_size size = pct_size_of(box->place);
        const int32_t lengths[] = {box->place.rect.x0, box->place.rect.y0, box->place.z,
                                   size.length,        size.width,         size.height};
        pct_text_format(&e->rows, "%d,%d,%d", e->number, i + 1, arrivals->at[i] + 1);
        for (int k = 0; k < PCT_COUNT(lengths); k++)
            pct_text_format(&e->rows, ",%.15g", pct_length(&bin->rules, lengths[k]));
        pct_text_format(&e->rows, ",%.15g\n", box->weight);
    }
}

typedef struct {
    pct_search search;
    pct_box_stream stream;
    pct_bin bin;
    pct_ints arrivals;
    double seconds;
} player;

static bool play_episode(job *j, player *p, int index) {
    episode *e = &j->episodes.at[index];
    const pct_supply supply = {j->items.count ? j->items.at + e->first : NULL, e->count, &p->stream};
    PCT_TRY(supply.items || pct_box_stream_start(&p->stream, &j->source,
                                                 pct_rng_of(PCT_STREAM_EVALUATION, j->result.trial.seed, index, 0)));
    PCT_TRY(pct_bin_reset(&p->bin, supply.items ? &j->source.rules : &p->stream.rules));
    double mark = pct_clock();
    PCT_TRY(pct_play(&p->bin, &p->arrivals, &p->search, j->sight, supply));
    pct_lap(&p->seconds, &mark);
    j->result.utilization.at[index] = pct_bin_utilization(&p->bin);
    j->result.boxes.at[index] = p->bin.stack.boxes.count;
    if (j->wants_plan)
        add_plan_rows(e, &p->bin, &p->arrivals);
    return !e->rows.failed;
}

static bool play_all(job *j) {
    bool ok = true;
    double seconds = 0;
#pragma omp parallel num_threads(j->threads) reduction(&& : ok) reduction(+ : seconds)
    {
        player p = {.search.agent.policy = &j->chosen.policy};
#pragma omp for schedule(dynamic)
        for (int i = 0; i < j->episodes.count; i++) {
            ok = ok && play_episode(j, &p, i);
            if (omp_get_thread_num() == 0 && progress_is_due())
                show_progress("episode %d of %d", i + 1, j->episodes.count);
        }
        seconds = p.seconds;
        pct_search_free(&p.search);
        PCT_FREE(p.stream.types);
        pct_bin_free(&p.bin);
        PCT_FREE(p.arrivals);
    }
    j->result.trial.microseconds_per_box = 1e6 * seconds / fmax(pct_score_of(&j->result).boxes * j->episodes.count, 1);
    return ok;
}

static bool write_plan(const job *j, const char *path, pct_error *error) {
    pct_text plan = {0};
    pct_text_put(&plan, "bin,step,id,x,y,z,length,width,height,weight\n");
    for (int i = 0; i < j->episodes.count; i++)
        pct_text_put(&plan, pct_text_string(&j->episodes.at[i].rows));
    const bool ok = write_text_file(path, &plan, error);
    PCT_FREE(plan);
    return ok;
}

static void print_score(invocation *call, const job *j) {
    static const char *const keys[] = {"episodes", "utilization", "variance", "boxes", "microseconds_per_box"};
    const pct_score score = pct_score_of(&j->result);
    const int count = j->episodes.count;
    if (call->line.of[FLAG_JSON]) {
        const double values[] = {count, score.utilization, score.variance, score.boxes,
                                 j->result.trial.microseconds_per_box};
        pct_table table = {keys, PCT_COUNT(keys)};
        for (int i = 0; i < PCT_COUNT(values); i++)
            pct_table_number(&table, values[i]);
        print_object(call, &table);
        pct_table_free(&table);
        return;
    }
    pct_text_format(&call->out, "%s, %d episodes\nutilization  %.2f%% ± %.2f",
                    pct_problem_name(&j->result.problem).text, count, 100 * score.utilization,
                    100 * sqrt(score.variance / fmax(count - 1, 1)));
    const double published = pct_paper_utilization(&j->result.problem);
    if (isfinite(published) && j->sight.visible == 1)
        pct_text_format(&call->out, "  (the paper's best: %.1f%%)", 100 * published);
    pct_text_format(&call->out, "\nvariance     %.5f\nboxes        %.1f\ntime         %.0f µs a box\n", score.variance,
                    score.boxes, j->result.trial.microseconds_per_box);
}

static bool run(invocation *call, pct_error *error) {
    const char *plan = call->line.of[FLAG_PLAN], *out = call->line.of[FLAG_OUT], *items = call->line.of[FLAG_ITEMS];
    job j = {0};
    const bool ok = check_replaceable(out, items, error) && check_replaceable(plan, items, error) &&
                    read_job(&j, &call->line, error) && play_all(&j) && (!plan || write_plan(&j, plan, error)) &&
                    (!out || pct_evaluation_write(&j.result, out, error));
    if (ok)
        print_score(call, &j);
    for (int i = 0; i < j.episodes.count; i++)
        PCT_FREE(j.episodes.at[i].rows);
    PCT_FREE(j.episodes);
    PCT_FREE(j.items);
    PCT_FREE(j.catalog);
    pct_model_free(&j.chosen.model);
    pct_evaluation_free(&j.result);
    return ok;
}

const command eval_command = {
    .name = "eval",
    .summary = "score a policy over many episodes",
    .usage = "(--setting N | --bin SIZE [--catalog FILE...] | --general) [FLAGS]",
    .examples = "  pct eval --setting 1\n"
                "  pct eval --setting 2 --model runs/first/model.h5 --buffer 5 --out runs/first/buffer.h5\n",
    .flags = PROBLEM_FLAGS | POLICY_FLAGS | VIEW_FLAGS | WITH(SCHEME) | WITH(SET) | WITH(ITEMS) | WITH(EPISODES) |
             WITH(SEED) | WITH(THREADS) | WITH(PLAN) | WITH(OUT) | WITH(JSON),
    .run = run,
};

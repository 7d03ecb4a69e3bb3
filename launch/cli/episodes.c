#include "launch/cli/episodes.h"

#include "actor/env/objectives.h"
#include "actor/pack/packer.h"
#include "common/base/machine.h"
#include "launch/cli/command.h"

#include <omp.h>
#include <stdio.h>

bool draw_episodes(episodes *set, int count) {
    for (int i = 0; i < count; i++)
        PCT_TRY(PCT_PUSH(set->all, (episode){.number = i + 1}));
    return true;
}

static pct_item item_of_line(const pct_source *source, const pct_order *file, const pct_order_line *line) {
    const bool by_volume = source->problem.setting == 1 || source->problem.setting == 2;
    pct_item item = pct_item_of(&source->rules, line->size, by_volume ? 0 : line->weight);
    if (!by_volume && !file->has_weights && line->density > 0)
        item.weight *= line->density;
    item.max_load = line->max_load;
    item.category = source->rules.objective ? pct_category_named(pct_order_category(file, line)) : 0;
    return item;
}

static bool name_items(pct_trial *trial, const episodes *set, const char *path) {
    const char *slash = strrchr(path, '/');
    pct_copy_string(trial->items, sizeof trial->items, slash ? slash + 1 : path);
    pct_ints sides = {0};
    bool ok = true;
    for (int i = 0; ok && i < set->items.count; i++)
        ok = PCT_APPEND(sides, &set->items.at[i].size, 3);
    pct_copy_string(trial->items_hash, sizeof trial->items_hash,
                    pct_hash_text(sides.at, sides.count * sizeof *sides.at).text);
    PCT_FREE(sides);
    return ok;
}

bool adopt_episodes(episodes *set, pct_trial *trial, const pct_order *file, const char *path, pct_error *error) {
    const pct_source *source = set->source;
    bool has_categories = false;
    for (const pct_order_line *line = file->lines.at; line < file->lines.at + file->lines.count; line++) {
        if (set->all.count && line->group < PCT_LAST(set->all).number)
            return PCT_REFUSE(error, "%s, line %d: the episodes must come in rising order", path, line->line);
        if (!set->all.count || line->group != PCT_LAST(set->all).number)
            PCT_TRY(PCT_PUSH(set->all, (episode){line->group, set->items.count}));
        const pct_item item = item_of_line(source, file, line);
        if (source->problem.setting && !pct_fits_empty_bin(&item, &source->rules))
            return PCT_REFUSE(error, "%s, line %d: the box does not fit the bin of %s", path, line->line,
                              pct_problem_name(&source->problem).text);
        has_categories |= item.category != 0;
        for (int i = 0; i < line->quantity; i++, PCT_LAST(set->all).count++)
            PCT_TRY(PCT_PUSH(set->items, item));
    }
    for (int i = 0; source->rules.objective && !has_categories && i < set->items.count; i++)
        set->items.at[i].category = pct_category_drawn(i);
    return name_items(trial, set, path);
}

typedef struct {
    pct_search search;
    pct_box_stream stream;
    pct_bin bin;
    pct_ints arrivals;
    double seconds;
} player;

static bool play_episode(pct_eval_result *result, episodes *set, player *p, int index) {
    episode *e = &set->all.at[index];
    const pct_supply supply = {set->items.count ? set->items.at + e->first : NULL, e->count, &p->stream, set->visible};
    PCT_TRY(supply.items ||
            pct_box_stream_start(&p->stream, set->source, pct_rng_of(set->stream, set->seed, index, 0)));
    PCT_TRY(pct_bin_reset(&p->bin, supply.items ? &set->source->rules : &p->stream.rules));
    p->search.seed = index;
    double mark = pct_clock();
    PCT_TRY(pct_play(&(pct_game){&p->bin, set->any_of_them}, &p->arrivals, &p->search, &set->settings, supply));
    pct_lap(&p->seconds, &mark);
    result->utilization.at[index] = pct_bin_utilization(&p->bin);
    result->boxes.at[index] = p->bin.stack.boxes.count;
    result->objective.at[index] = pct_objective_measure(&p->bin);
    for (int i = 0; set->wants_plan && i < p->arrivals.count; i++) {
        const pct_packed_box *box = &p->bin.stack.boxes.at[i];
        PCT_TRY(PCT_PUSH(e->boxes, (episode_box){p->arrivals.at[i], box->place, box->weight}));
    }
    return true;
}

bool play_episodes(pct_eval_result *result, episodes *set, const pct_policy *policy) {
    const int count = set->all.count;
    PCT_TRY(PCT_RESIZE(result->utilization, count) && PCT_RESIZE(result->boxes, count) &&
            PCT_RESIZE(result->objective, count));
    bool ok = true;
    double seconds = 0;
#pragma omp parallel num_threads(set->threads) reduction(&& : ok) reduction(+ : seconds)
    {
        player p = {.search.agent.policy = policy};
#pragma omp for schedule(dynamic)
        for (int i = 0; i < count; i++) {
            ok = ok && play_episode(result, set, &p, i);
            if (omp_get_thread_num() == 0 && progress_is_due())
                show_progress("%sepisode %d of %d", set->stream == PCT_STREAM_VALIDATION ? "validation " : "", i + 1,
                              count);
        }
        seconds = p.seconds;
        pct_search_free(&p.search);
        PCT_FREE(p.stream.types);
        pct_bin_free(&p.bin);
        PCT_FREE(p.arrivals);
    }
    result->trial.microseconds_per_box = 1e6 * seconds / fmax(pct_score_of(result).boxes * count, 1);
    return ok;
}

bool write_episodes_plan(const episodes *set, const char *path, pct_error *error) {
    static const char *const headings[] = {PCT_PLAN_HEADINGS};
    pct_table table = {headings, PCT_BRIEF_PLAN_COLUMNS};
    for (const episode *e = set->all.at; e < set->all.at + set->all.count; e++)
        for (int step = 0; step < e->boxes.count; step++) {
            const episode_box *box = &e->boxes.at[step];
            pct_placement row = pct_placement_of(&set->source->rules, &(pct_item){.weight = box->weight}, box->place);
            char id[16];
            snprintf(id, sizeof id, "%d", box->number + 1);
            row.id = id;
            row.bin = e->number;
            row.step = step + 1;
            pct_add_plan_row(&table, &row);
        }
    pct_text plan = {0};
    pct_table_write(&plan, &table, PCT_FORMAT_CSV);
    pct_table_free(&table);
    const bool ok = write_text_file(path, &plan, error);
    PCT_FREE(plan);
    return ok;
}

void free_episodes(episodes *set) {
    for (int i = 0; i < set->all.count; i++)
        PCT_FREE(set->all.at[i].boxes);
    PCT_FREE(set->all);
    PCT_FREE(set->items);
}

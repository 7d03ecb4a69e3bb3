#include "launch/cli/scoring.h"

#include "actor/env/objectives.h"
#include "actor/pack/packer.h"
#include "common/base/machine.h"
#include "launch/flags/packing.h"
#include "results/plan.h"

#include <omp.h>
#include <stdio.h>

typedef struct {
    pct_search search;
    pct_box_stream stream;
    pct_bin bin;
    pct_ints arrivals;
} player;

static bool play_episode(pct_eval_result *result, episodes *set, player *p, int index) {
    episode *e = &set->all.at[index];
    pct_supply supply;
    PCT_TRY(start_episode(&supply, &p->bin, &p->stream, set, set->seed, index));
    p->search.player.seed = seed_for_search(set, index);
    p->search.used_pattern = false;
    double mark = pct_clock();
    PCT_TRY(pct_play(&(pct_game){&p->bin, set->any_of_them}, &p->arrivals, &p->search, &set->settings, supply));
    pct_lap(&e->seconds, &mark);
    e->used_pattern = p->search.used_pattern;
    result->utilization.at[index] = pct_bin_utilization(&p->bin);
    result->boxes.at[index] = p->bin.stack.boxes.count;
    result->objective.at[index] = pct_objective_measure(&p->bin);
    for (int i = 0; set->wants_plan && i < p->arrivals.count; i++) {
        const pct_packed_box *box = &p->bin.stack.boxes.at[i];
        PCT_TRY(PCT_PUSH(e->boxes, (episode_box){p->arrivals.at[i], box->place, box->weight}));
    }
    return true;
}

/* Plays every `stride`-th episode. */
static bool play_share(pct_eval_result *result, episodes *set, const pct_policy *policy, int first, int stride) {
    const int count = set->all.count;
    PCT_TRY(PCT_RESIZE(result->utilization, count) && PCT_RESIZE(result->boxes, count) &&
            PCT_RESIZE(result->objective, count));
    bool ok = true;
#pragma omp parallel num_threads(set->threads) reduction(&& : ok)
    {
        player p = {.search.player.policy = policy};
#pragma omp for schedule(dynamic)
        for (int i = first; i < count; i += stride) {
            ok = ok && play_episode(result, set, &p, i);
            if (omp_get_thread_num() == 0 && progress_is_due())
                show_progress("%sepisode %d of %d", set->stream == PCT_STREAM_VALIDATION ? "validation " : "", i + 1,
                              count);
        }
        pct_search_free(&p.search);
        PCT_FREE(p.stream.types);
        pct_bin_free(&p.bin);
        PCT_FREE(p.arrivals);
    }
    return ok;
}

static void sum_up_time(pct_eval_result *result, const episodes *set) {
    double seconds = 0;
    for (int i = 0; i < set->all.count; i++)
        seconds += set->all.at[i].seconds;
    result->trial.microseconds_per_box = 1e6 * seconds / fmax(pct_score_of(result).boxes * set->all.count, 1);
}

bool play_episodes(pct_eval_result *result, episodes *set, const pct_policy *policy) {
    PCT_TRY(play_share(result, set, policy, 0, 1));
    sum_up_time(result, set);
    return true;
}

/* This is an episode between ranks. Its boxes follow it, if a plan is wanted. */
typedef struct {
    double utilization, objective, seconds;
    int64_t boxes;
    bool used_pattern;
} outcome;

static bool put_share(pct_bytes *share, const pct_eval_result *result, const episodes *set, int first, int stride) {
    for (int i = first; i < set->all.count; i += stride) {
        const episode *e = &set->all.at[i];
        const outcome o = {result->utilization.at[i], result->objective.at[i], e->seconds, result->boxes.at[i],
                           e->used_pattern};
        PCT_TRY(PCT_APPEND(*share, &o, sizeof o) &&
                PCT_APPEND(*share, e->boxes.at, e->boxes.count * sizeof *e->boxes.at));
    }
    return true;
}

static bool take_share(pct_eval_result *result, episodes *set, const uint8_t *share, int first, int stride) {
    for (int i = first; i < set->all.count; i += stride) {
        episode *e = &set->all.at[i];
        outcome o;
        memcpy(&o, share, sizeof o);
        result->utilization.at[i] = o.utilization;
        result->objective.at[i] = o.objective;
        result->boxes.at[i] = (int)o.boxes;
        e->seconds = o.seconds;
        e->used_pattern = o.used_pattern;
        PCT_TRY(PCT_ASSIGN(e->boxes, share + sizeof o, set->wants_plan ? o.boxes : 0));
        share += sizeof o + e->boxes.count * sizeof *e->boxes.at;
    }
    return true;
}

/* This covers what a rank read from files, which another host may have in another version. */
static uint64_t fingerprint_of(const pct_eval_result *result, const episodes *set) {
    const char *catalog = result->problem.catalog, *weights = result->run.weights_hash;
    return pct_hash(set->items.at, set->items.count * sizeof *set->items.at) + 3 * pct_hash(catalog, strlen(catalog)) +
           5 * pct_hash(weights, strlen(weights)) + set->all.count;
}

bool share_episodes(pct_eval_result *result, episodes *set, const pct_policy *policy, invocation *call,
                    pct_error *error) {
    const int rank = rank_of(call), ranks = count_ranks(call);
    pct_bytes own = {0};
    shares all = {0};
    bool ok = play_share(result, set, policy, rank, ranks) &&
              (rank == 0 || put_share(&own, result, set, rank, ranks)) &&
              (ranks == 1 || gather_shares(&all, call, &own, fingerprint_of(result, set), error));
    for (int other = 1; ok && other < all.count; other++)
        ok = all.at[other].count ? take_share(result, set, all.at[other].at, other, ranks)
                                 : play_share(result, set, policy, other, ranks);
    if (ok)
        sum_up_time(result, set);
    PCT_FREE(own);
    free_shares(&all);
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

bool write_episode_page(const episodes *set, pct_field_value player_name, const char *path, pct_error *error) {
    const episode *first = set->all.at;
    pct_config config = pct_config_defaults();
    config.policy = "greedy"; /* It places nothing, and suits any bin. */
    pct_packer *packer;
    bool ok = pct_packer_open(&packer, &set->source->problem, &config) == PCT_OK;
    for (const episode_box *box = first->boxes.at; ok && box < first->boxes.at + first->boxes.count; box++) {
        const pct_placement row = pct_placement_of(&set->source->rules, &(pct_item){0}, box->place);
        char id[16];
        snprintf(id, sizeof id, "%d", box->number + 1);
        const pct_box placed = {id, {row.size[0], row.size[1], row.size[2]}, box->weight};
        ok = pct_preload(packer, &placed, 1, row.position) == PCT_OK;
    }
    pct_plan plan = {0};
    pct_text page = {0};
    ok = (ok || packer_failed(packer, error)) && pct_plan_of_open_bins(&plan, packer);
    plan.player = player_name;
    if (ok)
        pct_plan_write_page(&page, &plan, pct_problem_name(&set->source->problem).text);
    ok = ok && write_text_file(path, &page, error);
    PCT_FREE(page);
    pct_plan_free(&plan);
    pct_packer_destroy(packer);
    return ok;
}

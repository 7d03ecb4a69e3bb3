/* Sets the default player beside the two best formulas, on the same episodes of many kinds of problem. */
#include "actor/policy/models.h"
#include "launch/cli/bench.h"
#include "launch/cli/roles.h"
#include "launch/cli/scoring.h"
#include "results/statistics.h"

#include <stdio.h>

enum { MOST_WORDS = 12 };

static const struct comparison {
    const char *name;
    int episodes;
    bool takes_catalog;
    const char *words[MOST_WORDS]; /* These are flags of pct eval. */
    const char *boxes;             /* This is a source of boxes that no flag names, or NULL. */
} comparisons[] = {
    {"Euro pallet", 100, true, {"--bin", "euro-pallet"}},
    {"lean 0.17", 100, true, {"--bin", "euro-pallet", "--lean", "0.17"}},
    {"support 0.8", 100, true, {"--bin", "euro-pallet", "--min-support", "0.8"}},
    {"no support, no tolerance", 100, true, {"--bin", "1200x800x1800mm"}},
    {"no statics, six sides", 100, true, {"--bin", "1200x800x1800mm", "--no-stability", "--orientations", "6"}},
    {"no turning", 100, true, {"--bin", "euro-pallet", "--orientations", "1"}},
    {"gaps of 10 mm", 100, true, {"--bin", "euro-pallet", "--gap", "10"}},
    {"gripper", 100, true, {"--bin", "euro-pallet", "--gripper", "400x300"}},
    {"2.4 m high", 100, true, {"--bin", "1200x800x2400mm", "--tolerance", "10", "--min-support", "0.5"}},
    {"half pallet", 100, true, {"--bin", "half-pallet"}},
    {"trolley", 100, true, {"--bin", "trolley"}},
    {"van", 20, true, {"--bin", "3200x1700x1800mm", "--tolerance", "10", "--min-support", "0.5"}},
    {"20ft", 6, true, {"--bin", "20ft"}},
    {"tote of small parts", 40, false, {"--bin", "600x400x300mm", "--sides", "30..110", "--tolerance", "3"}},
    {"crate of large boxes", 200, false, {"--bin", "1000x1000x1000mm", "--sides", "200..600", "--tolerance", "10"}},
    {"flat boards", 200, false, {"--general"}, "boards"},
    {"flat boards, no statics", 200, false, {"--general", "--no-stability"}, "boards"},
};

static const char *const players[] = {NULL, "greedy", "dbl"};

static bool read_comparison(episodes *set, pct_problem *problem, const struct comparison *comparison,
                            const command_line *given, pct_error *error) {
    command_line line = {0};
    pct_notes unwanted = {0};
    int count = 0;
    while (comparison->words[count])
        count++;
    bool ok = parse_command_line(&line, &unwanted, FLAGS(PROBLEM_FLAGS), count, (char **)comparison->words, error) &&
              flag_threads(given, NULL, &set->threads, error);
    if (ok && comparison->takes_catalog) {
        line.of[FLAG_CATALOG] = given->of[FLAG_CATALOG];
        ok = PCT_COPY(line.all[FLAG_CATALOG], given->all[FLAG_CATALOG]);
    }
    char episode_count[16];
    snprintf(episode_count, sizeof episode_count, "%d", comparison->episodes);
    line.of[FLAG_EPISODES] = given->of[FLAG_EPISODES] ? given->of[FLAG_EPISODES] : episode_count;
    pct_trial trial = trial_of("");
    ok = ok && read_view(set, &trial, &line, error) && read_episodes(set, problem, &trial, &line, error);
    if (ok && comparison->boxes) {
        pct_copy_string(problem->boxes, sizeof problem->boxes, comparison->boxes);
        ok = pct_source_of(&set->own_source, problem, NULL, error);
    }
    free_command_line(&line);
    PCT_FREE(unwanted.lines);
    return ok;
}

static bool play(pct_eval_result *result, episodes *set, const pct_problem *problem, const char *player,
                 pct_error *error) {
    pct_chosen_policy chosen = {0};
    bool ok = pct_choose_policy(&chosen, NULL, player, problem, &(pct_notes){0}, error);
    set->settings.pattern = !chosen.policy.baseline;
    ok = ok && play_episodes(result, set, &chosen.policy);
    pct_chosen_policy_free(&chosen);
    return ok;
}

/* The lead is over the better formula, and its standard error is that of the episodes' differences. */
static bool add_row(pct_table *table, const char *name, const pct_eval_result results[PCT_COUNT(players)]) {
    const int count = results->utilization.count;
    double fills[PCT_COUNT(players)];
    pct_doubles leads = {0};
    PCT_TRY(PCT_RESIZE(leads, count));
    pct_table_text(table, name);
    pct_table_number(table, count);
    for (int i = 0; i < PCT_COUNT(players); i++) {
        fills[i] = pct_score_of(&results[i]).utilization;
        pct_table_rounded(table, 100 * fills[i], 1);
    }
    const int better = fills[1] > fills[2] ? 1 : 2;
    for (int i = 0; i < count; i++)
        leads.at[i] = results[0].utilization.at[i] - results[better].utilization.at[i];
    const pct_interval lead = pct_interval_of(leads.at, count);
    pct_table_rounded(table, 100 * lead.mean, 1);
    pct_table_rounded(table, 100 * lead.deviation / sqrt(count), 1);
    PCT_FREE(leads);
    return true;
}

static bool compare(pct_table *table, const struct comparison *comparison, const command_line *line, pct_error *error) {
    pct_eval_result results[PCT_COUNT(players)] = {0};
    pct_problem problem;
    episodes set = {0};
    bool ok = read_comparison(&set, &problem, comparison, line, error);
    for (int i = 0; ok && i < PCT_COUNT(players); i++)
        ok = play(&results[i], &set, &problem, players[i], error);
    ok = ok && add_row(table, comparison->name, results);
    for (int i = 0; i < PCT_COUNT(players); i++)
        pct_eval_result_free(&results[i]);
    free_episodes(&set);
    return ok || PCT_WHERE(error, "%s", comparison->name);
}

bool bench_players(invocation *call, pct_error *error) {
    static const char *const headings[] = {"problem", "episodes", "default", "greedy", "dbl", "lead", "standard_error"};
    pct_table table = {headings, PCT_COUNT(headings)};
    bool ok = true;
    for (int i = 0; ok && !stop_requested && i < PCT_COUNT(comparisons); i++)
        ok = compare(&table, &comparisons[i], &call->line, error);
    if (ok)
        pct_table_write(&call->out, &table, call->line.of[FLAG_JSON] ? PCT_FORMAT_JSON : PCT_FORMAT_TABLE);
    pct_table_free(&table);
    return ok;
}

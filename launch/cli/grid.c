#include "launch/cli/grid.h"

#include "common/base/names.h"
#include "common/config/recipe.h"

#include <ctype.h>
#include <stdio.h>

enum { MOST_RUNS = 100000, MOST_TEST_WORDS = 64 };

static bool keep_copy(char **copy, grid *g, const char *text) {
    PCT_TRY(PCT_RESERVE(g->texts, g->texts.count + 1) && (*copy = strdup(text)));
    g->texts.at[g->texts.count++] = *copy;
    return true;
}

/* A flag may be spelt with underscores, as a parameter is. It wins over a parameter of the same name. */
static bool find_dimension(dimension *d, const flag *allowed, pct_error *error) {
    char as_flag[64];
    snprintf(as_flag, sizeof as_flag, "--%s", d->name);
    for (char *c = as_flag; *c; c++)
        *c = (char)(*c == '_' ? '-' : *c);
    const flag *const fixed = FLAGS(FLAG_OUT, FLAG_SEED, FLAG_SEEDS, FLAG_VARY, FLAG_TEST, FLAG_SET, FLAG_JSON);
    for (d->which = 0; d->which < FLAG_COUNT; d->which++)
        if (has_flag(allowed, d->which) && pct_same(flag_name(d->which), as_flag))
            return !has_flag(fixed, d->which) || PCT_REFUSE(error, "%s cannot be varied", as_flag);
    d->which = FLAG_SET;
    const pct_names parameters = {pct_recipe_schema.fields, pct_recipe_schema.count, sizeof(pct_field)};
    return pct_find_name(parameters, d->name, "flag or parameter", error);
}

/* This tells whether two texts give one name of a file. */
static bool have_one_slug(const char *a, const char *b, bool in_lower_case) {
    pct_text slugs[2] = {{0}};
    put_slug(&slugs[0], a, in_lower_case);
    put_slug(&slugs[1], b, in_lower_case);
    const bool are_same = pct_same(pct_text_string(&slugs[0]), pct_text_string(&slugs[1]));
    PCT_FREE(slugs[0]);
    PCT_FREE(slugs[1]);
    return are_same;
}

static bool check_value(const dimension *d, const char *value, pct_error *error) {
    bool is_new = true;
    for (int i = 0; i < d->values.count; i++)
        is_new &= !have_one_slug(value, d->values.at[i], false);
    if (!*value || !is_new)
        return PCT_REFUSE(error, "each value of %s must be given once, and not be empty", d->name);
    return flag_entries[d->which].takes || pct_same(value, "0") || pct_same(value, "1") ||
           PCT_REFUSE(error, "%s takes no value, so vary it as 0,1", flag_name(d->which));
}

static bool add_dimension(grid *g, const char *text, const flag *allowed, pct_error *error) {
    char *values;
    PCT_TRY(keep_copy(&values, g, text) && PCT_PUSH(g->dimensions, (dimension){strsep(&values, "=")}));
    dimension *d = &PCT_LAST(g->dimensions);
    if (!values)
        return PCT_REFUSE(error, "write such as kl=0.01,0.02, not '%.60s'", text);
    PCT_TRY(find_dimension(d, allowed, error));
    for (const dimension *other = g->dimensions.at; other < d; other++)
        if (other->which == d->which && (d->which != FLAG_SET || pct_same(other->name, d->name)))
            return PCT_REFUSE(error, "%s is varied twice", d->name);
    for (const char *value; (value = strsep(&values, ","));)
        PCT_TRY(check_value(d, value, error) && PCT_PUSH(d->values, value));
    if ((int64_t)g->combinations * d->values.count * g->seeds > MOST_RUNS)
        return PCT_REFUSE(error, "the limit is %d runs", MOST_RUNS);
    g->combinations *= d->values.count;
    return true;
}

/* Words end only at " --", and after a flag, so a name or a value may have spaces. */
static bool add_test(grid *g, const char *text, const flag *allowed, pct_error *error) {
    char *name, *words[MOST_TEST_WORDS];
    int count = 0;
    PCT_TRY(keep_copy(&name, g, text) && PCT_PUSH(g->tests, (sweep_test){name}));
    for (char *at = strstr(name, " --"), *next; at && count + 2 <= MOST_TEST_WORDS; at = next) {
        *at++ = 0;
        next = strstr(at, " --");
        char *space = strchr(at, ' ');
        words[count++] = at;
        if (space && space != next) {
            *space = 0;
            words[count++] = space + 1;
        }
    }
    if (!isalnum((unsigned char)*name))
        return PCT_REFUSE(error, "write a name and then flags, such as 'buffered --buffer 5', not '%.60s'", text);
    for (const sweep_test *other = g->tests.at; other < &PCT_LAST(g->tests); other++)
        if (have_one_slug(other->name, name, true))
            return PCT_REFUSE(error, "'%.60s' and '%.60s' would share one file; rename one", other->name, name);
    return parse_command_line(&PCT_LAST(g->tests).line, g->line->notes, allowed, count, words, error);
}

bool read_grid(grid *g, const command_line *line, const flag *allowed, const flag *for_tests, pct_error *error) {
    *g = (grid){line, .seeds = 1, .combinations = 1,
                .trains = !line->of[FLAG_STEPS] || !pct_same(line->of[FLAG_STEPS], "0")};
    if (!line->of[FLAG_OUT])
        return PCT_REFUSE(error, "--out is missing: name a folder for the sweep");
    PCT_TRY(flag_int(line, FLAG_SEEDS, &g->seeds, 1, MOST_RUNS, error) &&
            flag_count(line, FLAG_SEED, &g->first_seed, 0, 999999999900000, error));
    for (int i = 0; i < line->all[FLAG_VARY].count; i++)
        PCT_TRY(add_dimension(g, line->all[FLAG_VARY].at[i], allowed, error) || PCT_WHERE(error, "--vary"));
    for (int i = 0; i < line->all[FLAG_TEST].count; i++)
        PCT_TRY(add_test(g, line->all[FLAG_TEST].at[i], for_tests, error) || PCT_WHERE(error, "--test"));
    return g->tests.count > 0 || PCT_PUSH(g->tests, (sweep_test){"evaluation"});
}

void put_slug(pct_text *out, const char *text, bool in_lower_case) {
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (isalnum(*c) || *c == '.' || *c == '_' || *c > 127)
            pct_text_format(out, "%c", in_lower_case ? tolower(*c) : *c);
        else if (out->count == 0 || PCT_LAST(*out) != '-' || *c == '-')
            pct_text_put(out, "-");
}

static void take_value(sweep_run *run, pct_text *parameters, const dimension *d, int index) {
    const char *value = d->values.at[index];
    if (d->which == FLAG_SET) {
        pct_text_format(parameters, "%s%s=%s", parameters->count ? "," : "", d->name, value);
        return;
    }
    run->line.of[d->which] = flag_entries[d->which].takes ? value : pct_same(value, "1") ? "" : NULL;
    run->line.all[d->which] = (word_list){d->values.at + index, 1};
}

bool describe_run(sweep_run *run, const grid *g, int number, pct_error *error) {
    pct_text name = {0}, parameters = {0};
    run->line = *g->line;
    pct_text_put(&parameters, g->line->of[FLAG_SET] ? g->line->of[FLAG_SET] : "");
    for (int i = 0, later = g->combinations; i < g->dimensions.count; i++) {
        const dimension *d = &g->dimensions.at[i];
        later /= d->values.count;
        const int index = number / later % d->values.count;
        take_value(run, &parameters, d, index);
        pct_text_format(&name, "%s-", d->name);
        put_slug(&name, d->values.at[index], false);
        pct_text_put(&name, "/");
    }
    snprintf(run->seed, sizeof run->seed, "%lld", (long long)g->first_seed + number / g->combinations);
    pct_text_format(&name, "seed-%s", run->seed);
    const bool ok = !name.failed && !parameters.failed &&
                    pct_path_join(&run->folder, g->line->of[FLAG_OUT], name.at, error) &&
                    (pct_copy_string(run->parameters, sizeof run->parameters, pct_text_string(&parameters)) ||
                     PCT_REFUSE(error, "--set is too long"));
    run->name = ok ? run->folder.text + strlen(run->folder.text) - name.count : "";
    run->line.of[FLAG_SET] = parameters.count ? run->parameters : NULL;
    run->line.of[FLAG_SEED] = run->seed;
    run->line.of[FLAG_OUT] = run->folder.text;
    run->line.of[FLAG_JSON] = NULL;
    PCT_FREE(name);
    PCT_FREE(parameters);
    return ok;
}

void free_grid(grid *g) {
    for (int i = 0; i < g->dimensions.count; i++)
        PCT_FREE(g->dimensions.at[i].values);
    for (int i = 0; i < g->tests.count; i++)
        free_command_line(&g->tests.at[i].line);
    for (int i = 0; i < g->texts.count; i++)
        free(g->texts.at[i]);
    PCT_FREE(g->dimensions);
    PCT_FREE(g->tests);
    PCT_FREE(g->texts);
}

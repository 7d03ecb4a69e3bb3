#include "launch/flags/flags.h"

#include "common/base/names.h"
#include "common/base/numbers.h"
#include "common/config/paper_names.h"

#include <math.h>

#define ENTRY(id, name, takes, help) {name, takes, help},
#define RULE_ENTRY(id, member, kind, since, named, label, ...) {__VA_ARGS__},
const flag_entry flag_entries[FLAG_COUNT] = {PCT_RULES(RULE_ENTRY) PCT_FLAGS(ENTRY)};

static const flag repeatable[] = {FLAG_CATALOG, FLAG_ORIGIN, FLAG_YAW,  FLAG_BIN_CAMERA,
                                  FLAG_VARY,    FLAG_TEST,   FLAG_COUNT};

const char *flag_name(flag which) {
    return flag_entries[which].name;
}

bool has_flag(const flag *set, flag which) {
    while (set && *set != which && *set != FLAG_COUNT)
        set++;
    return set && *set == which && *flag_entries[which].name;
}

static bool is_flag(const char *word) {
    return word[0] == '-' && word[1] && !strchr("0123456789.,", word[1]);
}

static bool find_flag(flag *found, const char *word, const flag *allowed, pct_error *error) {
    char name[64];
    pct_copy_string(name, PCT_MIN(sizeof name, strcspn(word, "=") + 1), word);
    const char *names[FLAG_COUNT];
    int count = 0;
    for (int i = 0; i < FLAG_COUNT; i++) {
        if (pct_same(flag_entries[i].name, name)) {
            *found = i;
            return has_flag(allowed, i) ||
                   PCT_REFUSE(error, "this command does not take %s; %s", name,
                              i == FLAG_JSON && has_flag(allowed, FLAG_FORMAT) ? "use --format json"
                                                                               : "--help lists its flags");
        }
        if (has_flag(allowed, i))
            names[count++] = flag_entries[i].name;
    }
    pct_find_name((pct_names){names, count, sizeof *names}, name, "flag", error);
    return false;
}

/* Reads the flag at words[*at] and what it takes, and leaves *at on the last word that it used. */
static bool parse_flag(command_line *line, const flag *allowed, int count, char **words, int *at, pct_error *error) {
    flag which;
    PCT_TRY(find_flag(&which, words[*at], allowed, error));
    const flag_entry *entry = &flag_entries[which];
    const char *equals = strchr(words[*at], '=');
    if (line->of[which] && !has_flag(repeatable, which))
        return PCT_REFUSE(error, "%s is given twice", entry->name);
    if (!entry->takes) {
        line->of[which] = "";
        return !equals || PCT_REFUSE(error, "%s takes no value", entry->name);
    }
    const char *value = equals ? equals + 1 : *at + 1 < count && !is_flag(words[*at + 1]) ? words[++*at] : "";
    if (!*value)
        return PCT_REFUSE(error, "%s needs a value: %s %s", entry->name, entry->name, entry->takes);
    if (has_flag(FLAGS(FLAG_POLICY, FLAG_SCHEME, FLAG_RECIPE, FLAG_BOXES, FLAG_OBJECTIVE), which))
        value = pct_our_name(value);
    line->of[which] = value;
    PCT_TRY(PCT_PUSH(line->all[which], value));
    while (which == FLAG_CATALOG && *at + 1 < count && !is_flag(words[*at + 1]))
        PCT_TRY(PCT_PUSH(line->all[which], words[++*at]));
    return true;
}

bool parse_command_line(command_line *line, pct_notes *notes, const flag *allowed, int count, char **words,
                        pct_error *error) {
    *line = (command_line){.notes = notes};
    for (int at = 0; at < count && !pct_same(words[at], "--"); at++)
        line->help |= pct_same(words[at], "--help") || pct_same(words[at], "-h");
    bool only_operands = false;
    for (int at = 0; at < count && !line->help; at++) {
        if (only_operands || !is_flag(words[at]))
            PCT_TRY(PCT_PUSH(line->operands, words[at]));
        else if (pct_same(words[at], "--"))
            only_operands = true;
        else
            PCT_TRY(parse_flag(line, allowed, count, words, &at, error));
    }
    return true;
}

static void put_word(pct_text *text, const char *word) {
    const bool is_plain = !word[strspn(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/")];
    pct_text_put(text, is_plain ? " " : " '");
    for (const char *c = word; *c; c++)
        if (*c == '\'')
            pct_text_put(text, "'\\''");
        else
            pct_text_add(text, c, 1);
    pct_text_put(text, is_plain ? "" : "'");
}

void put_flags(pct_text *text, const command_line *line) {
    for (int which = 0; which < FLAG_COUNT; which++) {
        if (!line->of[which])
            continue;
        put_word(text, flag_name(which));
        for (int i = 0; which == FLAG_CATALOG && i + 1 < line->all[which].count; i++)
            put_word(text, line->all[which].at[i]);
        if (*line->of[which])
            put_word(text, line->of[which]);
    }
}

void free_command_line(command_line *line) {
    for (int which = 0; which < FLAG_COUNT; which++)
        PCT_FREE(line->all[which]);
    PCT_FREE(line->operands);
}

bool refuse_flags(const command_line *line, const flag *unwanted, flag other, pct_error *error) {
    for (int i = 0; i < FLAG_COUNT && line->of[other]; i++)
        if (has_flag(unwanted, i) && line->of[i])
            return PCT_REFUSE(error, "%s does not go with %s", flag_entries[i].name, flag_entries[other].name);
    return true;
}

/* This gives a number with at most one of `suffixes` after it, or NaN. */
static double scaled_number(const char *text, const char *suffixes, const double *factors) {
    char *end;
    const double value = pct_scan_number(text, &end);
    const char *suffix = *end ? strchr(suffixes, *end) : NULL;
    if (end == text || (*end && (!suffix || end[1])))
        return NAN;
    return suffix ? value * factors[suffix - suffixes] : value;
}

bool flag_count(const command_line *line, flag which, int64_t *value, int64_t least, int64_t most, pct_error *error) {
    if (!line->of[which])
        return true;
    const double number = scaled_number(line->of[which], "kKMG", (const double[]){1e3, 1e3, 1e6, 1e9});
    if (!(number >= (double)least && number <= (double)most && fabs(number - round(number)) < 1e-6))
        return PCT_REFUSE(error, "%s must be a whole number from %lld to %lld, not '%.40s'", flag_entries[which].name,
                          (long long)least, (long long)most, line->of[which]);
    *value = (int64_t)round(number);
    return true;
}

bool flag_int(const command_line *line, flag which, int *value, int least, int most, pct_error *error) {
    int64_t wide = *value;
    PCT_TRY(flag_count(line, which, &wide, least, most, error));
    *value = (int)wide;
    return true;
}

bool flag_seconds(const command_line *line, flag which, double *value, pct_error *error) {
    if (!line->of[which])
        return true;
    char *unit;
    const double number = pct_scan_number(line->of[which], &unit);
    *value = pct_same(unit, "ms") ? number / 1000
                                  : scaled_number(line->of[which], "smhd", (const double[]){1, 60, 3600, 86400});
    return (*value > 0 && *value < 1e10) || PCT_REFUSE(error, "%s must be a time such as 90s, 10m or 2h, not '%.40s'",
                                                       flag_entries[which].name, line->of[which]);
}

bool flag_format(const command_line *line, pct_format *value, pct_format last, pct_error *error) {
    static const char *const names[] = {"table", "csv", "json", "markdown", "latex"};
    if (!line->of[FLAG_FORMAT])
        return true;
    const char *const *name =
        pct_find_name((pct_names){names, (int)last + 1, sizeof *names}, line->of[FLAG_FORMAT], "format", error);
    PCT_TRY(name);
    *value = (pct_format)(name - names);
    return true;
}

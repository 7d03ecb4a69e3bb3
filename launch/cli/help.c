#include "launch/cli/help.h"

#include "actor/env/benchmarks.h"
#include "actor/policy/models.h"
#include "common/orders/named_bins.h"

static const command *const commands[] = {&pack_command,      &serve_command, &check_command, &measure_command,
                                          &calibrate_command, &train_command, &eval_command,  &sweep_command,
                                          &report_command,    &bench_command, &info_command};

static const char purpose[] = "decides where each box goes, so that bins and pallets end up full and stand";
static const char statuses[] =
    "0 done, 1 failed or a fault was found, 2 bad input, 3 boxes were left out or a rule was missed";

const command *find_command(const char *name, pct_error *error) {
    return pct_find_name(PCT_NAMES_BEHIND(commands), name, "command", error);
}

void describe_program(pct_text *out) {
    pct_text_format(out, "pct %s.\n\nUsage: pct COMMAND [FLAGS]\n\n", purpose);
    for (int i = 0; i < PCT_COUNT(commands); i++)
        pct_text_format(out, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
    pct_text_format(
        out,
        "\nTry:\n  pct pack order.csv --bin euro-pallet --html plan.html\n  pct pack --help\n  pct --version\n\n"
        "Exit status: %s.\n",
        statuses);
}

/* Every flag is in one group. A command lists first those that its usage names. */
static const struct group {
    const char *title;
    const flag *flags;
} groups[] = {
    {"Bin", FLAGS(FLAG_BIN, FLAG_BIN_LIST, FLAG_MAX_WEIGHT, FLAG_ORIENTATIONS, FLAG_BINS, FLAG_OPEN, FLAG_START,
                  FLAG_TARE, FLAG_DECK)},
    {"Episodes", FLAGS(FLAG_SETTING, FLAG_GENERAL, FLAG_CONTINUOUS, FLAG_BOXES, FLAG_SIDES, FLAG_CATALOG, FLAG_ITEMS,
                       FLAG_INSTANCES, FLAG_EPISODES, FLAG_SEED)},
    {"Training", FLAGS(FLAG_RECIPE, FLAG_STEPS, FLAG_TIME, FLAG_FROM, RECIPE_FLAGS, FLAG_ENVS, FLAG_DEVICE, FLAG_SEEDS,
                       FLAG_VARY, FLAG_TEST, FLAG_CHECKPOINT_EVERY, FLAG_EVAL_EVERY, FLAG_KEEP_EVERY, FLAG_TIMEOUT)},
    {"Input", FLAGS(FLAG_UNIT, FLAG_WEIGHT_UNIT, READER_FLAGS, FLAG_MIX_ORDERS, FLAG_SKIP_BAD_ROWS)},
    {"Search",
     FLAGS(FLAG_ANY_ORDER, VIEW_FLAGS, FLAG_EFFORT, FLAG_THINK, FLAG_DIVERT, FLAG_MODEL, FLAG_POLICY, FLAG_THREADS)},
    {"Robot cell",
     FLAGS(FLAG_JOURNAL, FLAG_ORIGIN, FLAG_YAW, FLAG_LISTEN, FLAG_CAMERA, FLAG_BACKGROUND, FLAG_BIN_CAMERA,
           FLAG_DEPTH_FOLDER, FLAG_SIZE_ERROR, FLAG_PLACEMENT_ERROR, FLAG_GRIPPER_LENGTH)},
    {"Output", FLAGS(FLAG_OUT, FLAG_FORMAT, FLAG_HTML, FLAG_JSON, FLAG_PLAN, FLAG_PICTURE, FLAG_LABEL, FLAG_TABLES,
                     FLAG_CURVES, FLAG_COMPARE)},
    {"Shipping",
     FLAGS(FLAG_DOOR, FLAG_REACH, FLAG_MAX_OFFSET, FLAG_SEPARATE, FLAG_INTERLOCK, FLAG_CENTRE, FLAG_OVERHANG)},
    {"Advanced rules", FLAGS(FLAG_LEAN, FLAG_MARGIN, FLAG_MIN_CONTACT, FLAG_MIN_SUPPORT, FLAG_TOLERANCE, FLAG_GAP,
                             FLAG_CORNERS, FLAG_STABILITY, OBJECTIVE_FLAGS)},
};

/* A flag in square brackets is not required. */
static bool is_required(flag which, const command *chosen) {
    const size_t length = strlen(flag_name(which));
    for (const char *at = chosen->usage; (at = strstr(at, flag_name(which))); at += length)
        if (strchr(" )", at[length]) && (at == chosen->usage || at[-1] != '['))
            return true;
    return false;
}

static void describe_flag(pct_text *out, flag which) {
    enum { INDENT = 30, WIDTH = 100 };
    const flag_entry *f = &flag_entries[which];
    const int start = out->count;
    pct_text_format(out, "  %s%s%s", f->name, f->takes ? " " : "", f->takes ? f->takes : "");
    int column = out->count - start;
    for (const char *word = f->help; *word; word += strspn(word, " ")) {
        const int length = (int)strcspn(word, " ");
        const bool wraps = word == f->help ? column >= INDENT : column + 1 + length > WIDTH;
        const int spaces = wraps ? INDENT : PCT_MAX(INDENT - column, 1);
        pct_text_format(out, "%s%*s%.*s", wraps ? "\n" : "", spaces, "", length, word);
        column = (wraps ? 0 : column) + spaces + length;
        word += length;
    }
    pct_text_put(out, "\n");
}

static void describe_flags(pct_text *out, const command *chosen, bool required) {
    const char *title = NULL;
    for (const struct group *group = groups; group < groups + PCT_COUNT(groups); group++)
        for (const flag *which = group->flags; *which != FLAG_COUNT; which++) {
            if (!has_flag(chosen->flags, *which) || is_required(*which, chosen) != required)
                continue;
            if (!title || (!required && title != group->title))
                pct_text_format(out, "\n%s:\n", required ? "Required, as the usage shows" : group->title);
            title = group->title;
            describe_flag(out, *which);
        }
}

void describe_command(pct_text *out, const command *chosen) {
    pct_text_format(out, "pct %s: %s\n\nUsage: pct %s %s\n", chosen->name, chosen->summary, chosen->name,
                    chosen->usage);
    describe_flags(out, chosen, true);
    describe_flags(out, chosen, false);
    pct_text_format(out, "\nExamples:\n%s", chosen->examples);
}

/* This is docs/commands.md. */
static void write_reference(pct_text *out) {
    pct_text_put(out,
                 "# Commands\n\n`pct help reference` writes this page. A flag means the same in every command that "
                 "takes it, and\n"
                 "`pct COMMAND --help` lists those of one command. A flag that takes no value is off by default.\n\n");
    for (int i = 0; i < PCT_COUNT(commands); i++)
        pct_text_format(out, "- `pct %s %s`: %s.\n", commands[i]->name, commands[i]->usage, commands[i]->summary);
    for (const struct group *group = groups; group < groups + PCT_COUNT(groups); group++) {
        pct_text_format(out, "\n## %s\n\n", group->title);
        for (const flag *which = group->flags; *which != FLAG_COUNT; which++) {
            const flag_entry *f = &flag_entries[*which];
            pct_text_format(out, "- `%s%s%s`: %s\n", f->name, f->takes ? " " : "", f->takes ? f->takes : "", f->help);
        }
    }
}

/* Without the backslash, roff may print a hyphen that a shell does not take. */
static void put_roff(pct_text *out, const char *before, const char *text) {
    pct_text_put(out, before);
    for (; *text; text++)
        pct_text_format(out, "%s%c", *text == '-' ? "\\" : "", *text);
}

static void write_manual(pct_text *out) {
    put_roff(out, ".TH PCT 1 \"\" \"pct " PCT_VERSION "\"\n.nh\n.ad l\n.SH NAME\npct \\- ", purpose);
    pct_text_put(out, "\n.SH SYNOPSIS\n.B pct\n.I COMMAND\n.RI [ FLAGS ]\n.SH DESCRIPTION\n"
                      "Results go to standard output, and progress and messages to standard error.\n"
                      "A flag means the same in every command that takes it.\n.SH COMMANDS\n");
    for (int i = 0; i < PCT_COUNT(commands); i++) {
        pct_text_format(out, ".TP\n.B pct %s", commands[i]->name);
        put_roff(out, " \\fR", commands[i]->usage);
        put_roff(out, "\n", commands[i]->summary);
        put_roff(out, "\n.IP\n.EX\n", commands[i]->examples);
        pct_text_put(out, ".EE\n");
    }
    pct_text_put(out, ".SH FLAGS\n");
    for (int which = 0; which < FLAG_COUNT; which++) {
        if (!*flag_entries[which].name)
            continue;
        put_roff(out, ".TP\n\\fB", flag_entries[which].name);
        put_roff(out, "\\fR ", flag_entries[which].takes ? flag_entries[which].takes : "");
        put_roff(out, "\n", flag_entries[which].help);
        for (int i = 0, users = 0; i < PCT_COUNT(commands); i++)
            if (has_flag(commands[i]->flags, which))
                pct_text_format(out, "%s%s", users++ ? ", " : " [", commands[i]->name);
        pct_text_put(out, "]\n");
    }
    pct_text_format(out, ".SH EXIT STATUS\n%s.\n.SH SEE ALSO\n.BR mpirun (1),\nand the pages in share/doc/pct.\n",
                    statuses);
}

static void put_names(pct_text *out, pct_names names) {
    for (int i = 0; i < names.count && pct_name_at(names, i); i++)
        pct_text_format(out, " %s", pct_name_at(names, i));
}

/* This writes the words that a flag takes, if they can be listed. */
static void put_choices(pct_text *out, flag which) {
    const char *takes = flag_entries[which].takes;
    for (const char *word = takes; strchr(takes, '|') && *word; word += strspn(word, "|")) {
        const int length = (int)strcspn(word, "|");
        if (!(*word >= 'A' && *word <= 'Z'))
            pct_text_format(out, " %.*s", length, word);
        word += length;
    }
    pct_shipped_model policies[PCT_MOST_POLICIES];
    put_names(out, which == FLAG_BIN      ? pct_bin_names()
                   : which == FLAG_BOXES  ? pct_benchmark_names()
                   : which == FLAG_POLICY ? pct_policy_names(policies)
                   : which == FLAG_RECIPE ? pct_recipe_names()
                   : which == FLAG_SCHEME ? pct_scheme_names()
                                          : (pct_names){0});
}

static void write_completion(pct_text *out) {
    pct_text_put(out,
                 "# Completion of pct's commands and flags for Bash. Where it offers nothing, Bash offers files.\n"
                 "_pct() {\n    local words=\"\"\n    case $COMP_CWORD,$3,$2 in\n    1,* | 2,help,*) words=\"help");
    for (int i = 0; i < PCT_COUNT(commands); i++)
        pct_text_format(out, " %s", commands[i]->name);
    pct_text_put(out, "\" ;;\n    *,-*,-* | *,[!-]*,-*)\n        case ${COMP_WORDS[1]} in\n");
    for (int i = 0; i < PCT_COUNT(commands); i++) {
        pct_text_format(out, "        %s) words=\"--help", commands[i]->name);
        for (int which = 0; which < FLAG_COUNT; which++)
            if (has_flag(commands[i]->flags, which))
                pct_text_format(out, " %s", flag_entries[which].name);
        pct_text_put(out, "\" ;;\n");
    }
    pct_text_put(out, "        esac\n        ;;\n");
    for (int which = 0; which < FLAG_COUNT; which++)
        if (flag_entries[which].takes) {
            pct_text_format(out, "    *,%s,*) words=\"", flag_entries[which].name);
            put_choices(out, which);
            pct_text_put(out, "\" ;;\n");
        }
    pct_text_put(out, "    esac\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\n"
                      "complete -o default -F _pct pct\n");
}

bool describe_topic(pct_text *out, const char *topic, pct_error *error) {
    void (*write)(pct_text *) = pct_same(topic, "manual")       ? write_manual
                                : pct_same(topic, "completion") ? write_completion
                                : pct_same(topic, "reference")  ? write_reference
                                                                : NULL;
    if (write) {
        write(out);
        return true;
    }
    const command *named = find_command(topic, error);
    if (named)
        describe_command(out, named);
    return named;
}

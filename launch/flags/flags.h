/* Every flag of every command is in one table, or in the list of rules, so a flag means the same everywhere. */
#pragma once

#include "common/base/notes.h"
#include "common/base/table.h"
#include "common/config/rule_list.h"

/* X(identifier, name, what it takes, help). "FILE..." takes every word up to the next flag. */
#define PCT_FLAGS(X)                                                                                                   \
    X(SETTING, "--setting", "1|2|3", "one of the paper's benchmarks")                                                  \
    X(CONTINUOUS, "--continuous", NULL, "the continuous benchmark, not the discrete one")                              \
    X(BOXES, "--boxes", "NAME", "other boxes for a benchmark, such as rs, cut-1, cut-2, unseen or trolley")            \
    X(SIDES, "--sides", "MIN..MAX", "draw each side uniformly, in whole numbers if both are")                          \
    X(GENERAL, "--general", NULL, "made-up bins, boxes and rules of every kind")                                       \
    X(BIN, "--bin", "SIZE",                                                                                            \
      "such as 1200x800x1800 or 48x40x60in; or a name from pct info, such as euro-pallet or 40ft")                     \
    X(BIN_LIST, "--bin-list", "FILE", "choose among bins: id,length,width,height and maybe max_weight,cost,quantity")  \
    X(CATALOG, "--catalog", "FILE...", "draw each episode's boxes from one of these orders")                           \
    X(OBJECTIVE, "--objective", "isle|balance", "also keep each category together, or even out the weight")            \
    X(OBJECTIVE_WEIGHT, "--objective-weight", "W", "how much that counts (default 1; 0 only measures it)")             \
    X(MODEL, "--model", "FILE", "a trained model, or its run's folder (default: the shipped one that suits)")          \
    X(POLICY, "--policy", "NAME", "greedy, or a baseline or shipped model as listed by pct info")                      \
    X(PREVIEW, "--preview", "K", "the next K boxes are known, the current one among them")                             \
    X(BUFFER, "--buffer", "K", "any of the next K boxes may be taken")                                                 \
    X(ANY_ORDER, "--any-order", NULL, "the boxes may be loaded in any order")                                          \
    X(EFFORT, "--effort", "E", "how hard to search (default 4 with a preview or --any-order)")                         \
    X(THINK, "--think", "TIME", "search this long for each box, on all cores, such as 2s")                             \
    X(BINS, "--bins", "N", "use at most N bins")                                                                       \
    X(OPEN, "--open", "N", "keep up to N bins open at once (default 1)")                                               \
    X(DIVERT, "--divert", "N", "turn away up to N boxes in a row, rather than close a bin for them")                   \
    X(START, "--start", "PLAN", "start from the boxes of this plan")                                                   \
    X(UNIT, "--unit", "UNIT", "of lengths that name none, such as mm, cm, m or in")                                    \
    X(WEIGHT_UNIT, "--weight-unit", "UNIT", "of weights that name none, such as g, kg or lb")                          \
    X(DECIMAL, "--decimal", "point|comma", "the decimal mark, if a file leaves it in doubt")                           \
    X(ENCODING, "--encoding", "NAME", "of a file that is not UTF-8, such as windows-1252")                             \
    X(COLUMNS, "--columns", "LIST", "what each column holds, such as id,length,width,height,-,quantity")               \
    X(IGNORE_COLUMNS, "--ignore-columns", "LIST",                                                                      \
      "headings of columns to pass over, though they may bear on the plan")                                            \
    X(SHEET, "--sheet", "NAME", "the sheet of a workbook, the list of a JSON file, or the order of a BED-BPP file")    \
    X(MIX_ORDERS, "--mix-orders", NULL, "let the orders of one file share bins")                                       \
    X(SEPARATE, "--separate", "COLUMN", "boxes with different values in this column never share a bin")                \
    X(TARE, "--tare", "WEIGHT", "of the empty bin, for its gross weight (default: a named bin's, where it is known)")  \
    X(DECK, "--deck", "LENGTH", "the bin is an open pallet with a deck this high (default: a named pallet's)")         \
    X(SKIP_BAD_ROWS, "--skip-bad-rows", NULL, "list the rows that cannot be read, and pack the rest")                  \
    X(ORIGIN, "--origin", "X,Y,Z", "the bin's corner in the robot's frame; give one for each station")                 \
    X(YAW, "--yaw", "DEGREES", "from the robot's x axis to the bin's, anticlockwise; one, or one for each station")    \
    X(JOURNAL, "--journal", "FILE", "record every change here, and resume from it")                                    \
    X(CAMERA, "--camera", "FILE", "the intrinsics of the depth camera, as JSON or RealSense's CSV")                    \
    X(BACKGROUND, "--background", "DEPTH", "a frame of the empty belt")                                                \
    X(PICTURE, "--picture", "FILE", "draw what was found, as a PNG")                                                   \
    X(BIN_CAMERA, "--bin-camera", "FILE", "the camera over the bin, with its pose; give one for each station")         \
    X(LISTEN, "--listen", "[HOST:]PORT", "speak over TCP, with no authentication; on loopback unless a host is named") \
    X(DEPTH_FOLDER, "--depth-folder", "FOLDER", "requests may name depth files only under it")                         \
    X(RECIPE, "--recipe", "NAME",                                                                                      \
      "value (the default; on the paper's benchmarks fast), cartons, dense, paper or a variant of it")                 \
    X(SCHEME, "--scheme", "NAME", "how leaves are proposed: ems (the default), ev, cp, ep or fc")                      \
    X(LEAVES, "--leaves", "N|all|best", "how many are shown; for eval, best tries many on validation episodes")        \
    X(SET, "--set", "NAME=VALUE,...", "change parameters of the recipe")                                               \
    X(FROM, "--from", "MODEL", "start from a model file, or from a shipped model such as general")                     \
    X(STEPS, "--steps", "N", "boxes to place in all, such as 500k or 2M (the default)")                                \
    X(TIME, "--time", "TIME", "or time to train in all, such as 90s, 10m or 2h")                                       \
    X(ITEMS, "--items", "FILE", "the episodes: episode,length,width,height and a weight or density")                   \
    X(INSTANCES, "--instances", "FOLDER", "benchmark orders, with an index.csv")                                       \
    X(EPISODES, "--episodes", "N", "how many episodes to draw (default 2000), or the first N of --items")              \
    X(SEED, "--seed", "S", "of all random numbers (default 0)")                                                        \
    X(SEEDS, "--seeds", "N", "runs of each combination, with seeds from --seed up (default 1)")                        \
    X(VARY, "--vary", "NAME=V1,V2", "a parameter of the recipe, or a flag such as setting; may be given again")        \
    X(TEST, "--test", "'NAME FLAGS'", "an evaluation of each run, with these flags of eval; may be given again")       \
    X(ENVS, "--envs", "N", "environments in a batch (default 64; 32 for value, 128 for dense and cartons)")            \
    X(THREADS, "--threads", "N", "in each process (default: the cores that it has)")                                   \
    X(DEVICE, "--device", "auto|cpu|cuda", "where the learner computes (default auto)")                                \
    X(CHECKPOINT_EVERY, "--checkpoint-every", "TIME", "between checkpoints (default 30s)")                             \
    X(EVAL_EVERY, "--eval-every", "N", "evaluate on 500 episodes after every N steps, into the folder evaluations")    \
    X(KEEP_EVERY, "--keep-every", "N", "keep the model after every N steps, in the folder models")                     \
    X(TIMEOUT, "--timeout", "TIME", "end the job if a rank is silent for this long (default 2m)")                      \
    X(OUT, "--out", "PATH", "the folder of a run, or the HDF5 file of an evaluation")                                  \
    X(LABEL, "--label", "TABLE/ROW", "where pct report --tables puts the result")                                      \
    X(TABLES, "--tables", NULL, "lay out labelled evaluations as the paper's tables")                                  \
    X(CURVES, "--curves", NULL, "list every point of the learning curves")                                             \
    X(COMPARE, "--compare", NULL, "the second's lead over the first, paired by episode")                               \
    X(PLAN, "--plan", "FILE", "write the placements as CSV")                                                           \
    X(FORMAT, "--format", "table|csv|json",                                                                            \
      "the first by default; for a plan also bins, and for a report markdown or latex")                                \
    X(HTML, "--html", "FILE", "also write a page that works offline")                                                  \
    X(JSON, "--json", NULL, "print one JSON object")

/* The rules' flags come first, so that each has its rule's number. */
#define FLAG_ID(id, ...) FLAG_##id,
typedef enum { PCT_RULES(FLAG_ID) PCT_FLAGS(FLAG_ID) FLAG_COUNT } flag;

typedef struct {
    const char *name, *takes, *help;
} flag_entry;

extern const flag_entry flag_entries[FLAG_COUNT];

/* A set of flags is a list that ends with FLAG_COUNT, or NULL for none. */
#define FLAGS(...) ((const flag[]){__VA_ARGS__, FLAG_COUNT})
bool has_flag(const flag *set, flag which);

#define RULE_FLAGS PCT_RULES(FLAG_ID) FLAG_BIN, FLAG_UNIT, FLAG_WEIGHT_UNIT
#define OBJECTIVE_FLAGS FLAG_OBJECTIVE, FLAG_OBJECTIVE_WEIGHT
#define READER_FLAGS FLAG_DECIMAL, FLAG_ENCODING, FLAG_COLUMNS, FLAG_IGNORE_COLUMNS, FLAG_SHEET
#define PROBLEM_FLAGS                                                                                                  \
    FLAG_SETTING, FLAG_CONTINUOUS, FLAG_BOXES, FLAG_SIDES, FLAG_GENERAL, FLAG_CATALOG, FLAG_MIX_ORDERS, RULE_FLAGS,    \
        OBJECTIVE_FLAGS, READER_FLAGS
#define POLICY_FLAGS FLAG_MODEL, FLAG_POLICY, FLAG_EFFORT
#define RECIPE_FLAGS FLAG_SCHEME, FLAG_LEAVES, FLAG_SET
#define VIEW_FLAGS FLAG_PREVIEW, FLAG_BUFFER

typedef PCT_ARRAY(const char *) word_list;

typedef struct {
    const char *of[FLAG_COUNT]; /* NULL if not given; "" for a flag that takes nothing. */
    word_list all[FLAG_COUNT];  /* Every value, since some flags may be given again. */
    word_list operands;
    bool help;
    pct_notes *notes; /* Whatever reads the flags puts its notes here. */
} command_line;

bool parse_command_line(command_line *line, pct_notes *notes, const flag *allowed, int count, char **words,
                        pct_error *error);
void free_command_line(command_line *line);

/* Appends the flags of a training or an evaluation, as a shell would take them. */
void put_flags(pct_text *text, const command_line *line);
const char *flag_name(flag which);

/* Refuses any of the flags, which make no sense beside `other`. */
bool refuse_flags(const command_line *line, const flag *unwanted, flag other, pct_error *error);

/* Each leaves *value as it is if the flag is absent. Counts may end in k, M or G, and times in s, m, h or d. */
bool flag_count(const command_line *line, flag which, int64_t *value, int64_t least, int64_t most, pct_error *error);
bool flag_int(const command_line *line, flag which, int *value, int least, int most, pct_error *error);
bool flag_seconds(const command_line *line, flag which, double *value, pct_error *error);
bool flag_format(const command_line *line, pct_format *value, pct_format last, pct_error *error);

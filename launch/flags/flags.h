/* Every flag of every command is in one table, or in the list of rules, so a flag means the same everywhere. */
#pragma once

#include "common/base/notes.h"
#include "common/base/table.h"
#include "common/config/rule_list.h"

/* X(identifier, name, what it takes, help). "FILE..." takes every word up to the next flag. */
#define PCT_FLAGS(X)                                                                                                   \
    X(SETTING, "--setting", "1|2|3", "One of the paper's three benchmarks.")                                           \
    X(CONTINUOUS, "--continuous", NULL, "Use the benchmark with continuous sides. Default: whole sides.")              \
    X(BOXES, "--boxes", "NAME", "Other boxes for a benchmark, such as rs, cut-1 or unseen. Default: its own.")         \
    X(SIDES, "--sides", "MIN..MAX", "Draw each side uniformly, in whole numbers if both ends are whole.")              \
    X(GENERAL, "--general", NULL, "Use made-up bins, boxes and rules of every kind.")                                  \
    X(BIN, "--bin", "SIZE", "A size such as 1200x800x1800mm, or a name that pct info lists.")                          \
    X(BIN_LIST, "--bin-list", "FILE", "Choose the cheapest bins from this list. It needs --any-order.")                \
    X(CATALOG, "--catalog", "FILE...",                                                                                 \
      "Draw each episode's boxes from one of these orders. Default: made-up cartons.")                                 \
    X(OBJECTIVE, "--objective", "aisle|balance",                                                                       \
      "Also keep each category together, or even out the weight. Default: neither.")                                   \
    X(OBJECTIVE_WEIGHT, "--objective-weight", "W", "How much the objective counts; 0 only measures it. Default: 1.")   \
    X(MODEL, "--model", "FILE", "A trained model, or its run's folder. Default: the shipped one that suits.")          \
    X(POLICY, "--policy", "NAME", "A shipped model or a baseline that pct info lists. Default: as for --model.")       \
    X(PREVIEW, "--preview", "K", "The order is fixed, but the next K boxes are known. Default: 1.")                    \
    X(BUFFER, "--buffer", "K", "Any of the next K boxes may go next. Default: 1.")                                     \
    X(ANY_ORDER, "--any-order", NULL, "The boxes may be loaded in any order. Default: in the file's order.")           \
    X(EFFORT, "--effort", "E",                                                                                         \
      "How hard to search. Default: 4 with --any-order or a preview, 2 with a benchmark's buffer, and "                \
      "otherwise 0.")                                                                                                  \
    X(THINK, "--think", "TIME", "Search this long for each box, such as 2s. Default: go by --effort.")                 \
    X(BINS, "--bins", "N", "Use at most N bins. Default: no limit.")                                                   \
    X(OPEN, "--open", "N", "Keep up to N bins open at once. Default: 1.")                                              \
    X(DIVERT, "--divert", "N", "Turn away up to N boxes in a row before a bin is closed. Default: 0.")                 \
    X(START, "--start", "PLAN", "Begin with the boxes of this plan in place. Default: with no boxes.")                 \
    X(UNIT, "--unit", "UNIT", "The unit of lengths that name none, such as cm. Default: that of the others.")          \
    X(WEIGHT_UNIT, "--weight-unit", "UNIT",                                                                            \
      "The unit of weights that name none, such as lb. Default: that of the others.")                                  \
    X(DECIMAL, "--decimal", "point|comma", "The decimal mark. Default: the one that the file shows.")                  \
    X(ENCODING, "--encoding", "NAME", "The file's encoding, such as windows-1252. Default: UTF-8.")                    \
    X(COLUMNS, "--columns", "LIST",                                                                                    \
      "What each column holds, such as id,length,width,height,-,quantity. Default: what its header says.")             \
    X(IGNORE_COLUMNS, "--ignore-columns", "LIST", "Pass over the columns with these headings. Default: none.")         \
    X(SHEET, "--sheet", "NAME", "The sheet of a workbook, or the list of a JSON file. Default: the one with boxes.")   \
    X(MIX_ORDERS, "--mix-orders", NULL, "Let the orders of one file share bins. Default: each has its own.")           \
    X(SEPARATE, "--separate", "COLUMN",                                                                                \
      "Boxes with different values in this column never share a bin. Default: none.")                                  \
    X(TARE, "--tare", "WEIGHT", "The weight of the empty bin. Default: that of a euro-pallet or a named container.")   \
    X(DECK, "--deck", "LENGTH", "The bin is an open pallet with a deck this high. Default: a named pallet's.")         \
    X(SKIP_BAD_ROWS, "--skip-bad-rows", NULL, "Name the rows that cannot be read, and pack the rest. Default: stop.")  \
    X(ORIGIN, "--origin", "X,Y,Z", "The bin's corner in the robot's frame, once for each station. Default: 0,0,0.")    \
    X(YAW, "--yaw", "DEGREES", "The angle from the robot's x axis to the bin's, anticlockwise. Default: 0.")           \
    X(JOURNAL, "--journal", "FILE", "Record every change in this file, and resume from it. Default: none.")            \
    X(CAMERA, "--camera", "FILE", "The depth camera's intrinsics, as JSON, ROS's YAML or RealSense's CSV.")            \
    X(BACKGROUND, "--background", "DEPTH", "A frame of the empty belt. Default: find the belt in each frame.")         \
    X(PICTURE, "--picture", "FILE", "Draw what was found, as a PNG. Default: no picture.")                             \
    X(BIN_CAMERA, "--bin-camera", "FILE",                                                                              \
      "The camera over the bin, with its pose, once for each station. Default: none.")                                 \
    X(LISTEN, "--listen", "[HOST:]PORT",                                                                               \
      "Answer over TCP, with no authentication; the default host is loopback. Default: use standard input.")           \
    X(DEPTH_FOLDER, "--depth-folder", "FOLDER",                                                                        \
      "Requests may name depth files only in this folder. Default: anywhere, but nowhere over TCP.")                   \
    X(RECIPE, "--recipe", "NAME",                                                                                      \
      "A named set of training settings, such as value or paper. Default: fast on the paper's benchmarks, "            \
      "and otherwise value.")                                                                                          \
    X(SCHEME, "--scheme", "NAME", "How a pointer's places are proposed: ems, ev, cp, ep or fc. Default: ems.")         \
    X(LEAVES, "--leaves", "N|all|best",                                                                                \
      "How many places the network sees; eval can seek the best count. Default: the recipe's.")                        \
    X(SET, "--set", "NAME=VALUE,...", "Change parameters of the recipe, which pct info lists for a model.")            \
    X(FROM, "--from", "MODEL",                                                                                         \
      "Start from a model's file, or a shipped model such as general. Default: random weights.")                       \
    X(STEPS, "--steps", "N", "How many boxes to place in all, such as 500k. Default: 2M.")                             \
    X(TIME, "--time", "TIME", "How long to train in all, such as 10m. Default: go by --steps.")                        \
    X(ITEMS, "--items", "FILE", "Play the episodes of this file. Default: draw them.")                                 \
    X(INSTANCES, "--instances", "FOLDER", "A folder of benchmark orders, with an index.csv. Default: made-up ones.")   \
    X(EPISODES, "--episodes", "N", "How many episodes to play. Default: 2000, or all of --items.")                     \
    X(SEED, "--seed", "S", "The seed of all random numbers. Default: 0.")                                              \
    X(SEEDS, "--seeds", "N", "How many runs each combination gets, with seeds from --seed up. Default: 1.")            \
    X(VARY, "--vary", "NAME=V1,V2",                                                                                    \
      "Vary a parameter of the recipe, or a flag such as setting. It may be given again.")                             \
    X(TEST, "--test", "'NAME FLAGS'",                                                                                  \
      "Evaluate each run with these flags of eval. It may be given again. Default: one plain evaluation.")             \
    X(ENVS, "--envs", "N", "How many environments are in a batch. Default: the recipe's, from 32 to 128.")             \
    X(THREADS, "--threads", "N", "How many threads each process has. Default: one for each core.")                     \
    X(DEVICE, "--device", "auto|cpu|cuda", "Where the learner computes. Default: auto.")                               \
    X(CHECKPOINT_EVERY, "--checkpoint-every", "TIME", "The time between checkpoints. Default: 30s.")                   \
    X(EVAL_EVERY, "--eval-every", "N", "Evaluate on 500 episodes after every N steps. Default: never.")                \
    X(KEEP_EVERY, "--keep-every", "N", "Keep the model after every N steps. Default: only the last.")                  \
    X(TIMEOUT, "--timeout", "TIME", "End the job if a rank is silent for this long. Default: 2m.")                     \
    X(OUT, "--out", "PATH", "The folder of a run, or the HDF5 file of an evaluation.")                                 \
    X(LABEL, "--label", "TABLE/ROW", "Where pct report --tables puts the result. Default: in no table.")               \
    X(TABLES, "--tables", NULL, "Lay out labelled evaluations as the paper's tables.")                                 \
    X(CURVES, "--curves", NULL, "List every point of the learning curves.")                                            \
    X(COMPARE, "--compare", NULL, "Give the lead of the second over the first, paired by episode.")                    \
    X(PLAN, "--plan", "FILE", "Write the placements to this file as CSV. Default: none.")                              \
    X(FORMAT, "--format", "table|csv|json",                                                                            \
      "The output's format; also bins for a plan, and markdown or latex for a report. Default: table.")                \
    X(HTML, "--html", "FILE", "Also write a page that works offline. Default: none.")                                  \
    X(JSON, "--json", NULL, "Print one JSON object. Default: text.")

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
    const char *of[FLAG_COUNT]; /* It is NULL for a flag that was not given, and "" for one that takes nothing. */
    word_list all[FLAG_COUNT];  /* These keep every value, since some flags may be given again. */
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

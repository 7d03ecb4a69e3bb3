/* A sweep runs every combination of the values of --vary, with every seed. */
#pragma once

#include "common/base/file.h"
#include "launch/flags/flags.h"

typedef struct {
    const char *name;
    flag which; /* It is FLAG_SET for a parameter of the recipe. */
    word_list values;
} dimension;

/* This is an evaluation of each run. */
typedef struct {
    const char *name;
    command_line line; /* It has only its own flags. */
} sweep_test;

typedef struct {
    const command_line *line;
    PCT_ARRAY(dimension) dimensions;
    PCT_ARRAY(sweep_test) tests;
    int64_t first_seed;
    int seeds, combinations;
    bool trains;
    PCT_ARRAY(char *) texts; /* The names and values lie in these. */
} grid;

/* It borrows from the grid, and must not be moved. */
typedef struct {
    pct_path folder;
    const char *name;  /* This is the end of that. */
    command_line line; /* These are the sweep's flags, with this run's values. */
    char seed[24], parameters[1024];
} sweep_run;

/* `allowed` are the sweep's flags, and `for_tests` those of eval. */
bool read_grid(grid *g, const command_line *line, const flag *allowed, const flag *for_tests, pct_error *error);

/* The first seed of every combination comes before any second one. */
bool describe_run(sweep_run *run, const grid *g, int number, pct_error *error);

/* Appends a text as part of a file's name, in lower case if asked. */
void put_slug(pct_text *out, const char *text, bool in_lower_case);

void free_grid(grid *g);

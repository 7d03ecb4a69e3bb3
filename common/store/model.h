/* A model is a trained policy, with the run that made it. docs/formats.md gives the layout. */
#pragma once

#include "common/config/problem.h"
#include "common/net/network.h"
#include "common/store/h5.h"

#define PCT_MODEL_FORMAT "pct model"
#define PCT_CHECKPOINT_FORMAT "pct checkpoint"
enum { PCT_MODEL_VERSION = 8, PCT_CHECKPOINT_VERSION = 8 };

typedef struct {
    int64_t seed;
    char initial_weights[24]; /* This is the hash of the model that it started from, if any. */
    char lineage[24];         /* This is a hash of all the stages before it, less their seeds. */
    int64_t earlier_steps;    /* Those stages took so many steps together. */
    int64_t planned_steps;    /* Either this or the next is 0. */
    double planned_seconds;
    int64_t steps, updates, episodes;
    double seconds;
    int64_t skipped_updates, failed_decompositions, fallbacks;
    int64_t last_fallback; /* The run had made so many updates by then. */
    char weights_hash[24];
    /* These are from the latest start. */
    char pct_version[24], commit[48], command[256], hardware[128], device[128];
    int ranks, threads;
} pct_run;

extern const pct_schema pct_run_schema;

/* This is a point of the learning curve. Past the first two, each column is a mean since the point before. */
enum {
    PCT_CURVE_STEPS,
    PCT_CURVE_SECONDS,
    PCT_CURVE_UTILIZATION,
    PCT_CURVE_BOXES,
    PCT_CURVE_VALUE_LOSS,
    PCT_CURVE_ENTROPY,
    PCT_CURVE_STEP_SCALE,
    PCT_CURVE_COLUMNS
};

typedef struct {
    const char *path, *description;
} pct_curve_column;

extern const pct_curve_column pct_curve_columns[PCT_CURVE_COLUMNS];

typedef struct {
    pct_problem problem;
    pct_recipe recipe;
    pct_run run;
    pct_widths widths;
    pct_floats weights;
    pct_doubles curve[PCT_CURVE_COLUMNS];
} pct_model;

/* This gives sixteen hexadecimal digits. */
pct_field_value pct_hash_text(const void *data, size_t size);

/* Brings the hash in the run up to date. */
void pct_hash_weights(pct_model *model);

/* This gives the lineage of a run that starts from this model. */
pct_field_value pct_lineage_after(const pct_model *model);

/* This counts the steps of the models that the run started from too. */
static inline int64_t pct_steps_in_all(const pct_run *run) {
    return run->earlier_steps + run->steps;
}

bool pct_run_is_finished(const pct_run *run);

/* It runs from 0 to 1. */
double pct_run_progress(const pct_run *run);

/* A checkpoint holds all of a model, so the readers take either. Free the model whether or not they fail. */
bool pct_model_read(pct_model *model, const char *path, pct_error *error);
bool pct_model_read_image(pct_model *model, const void *image, size_t size, const char *name, pct_error *error);
bool pct_model_write(const pct_model *model, const char *path, pct_error *error);
void pct_model_free(pct_model *model);

/* Fails unless the open file is a model or a checkpoint. */
void pct_expect_model(pct_h5 *file);

/* This writes the model's part of an open file. */
void pct_model_put(pct_h5 *file, const pct_model *model);
void pct_model_get(pct_h5 *file, pct_model *model);

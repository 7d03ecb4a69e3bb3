/* An evaluation is the result of `pct eval`, episode by episode. docs/formats.md gives the layout. */
#pragma once

#include "common/store/model.h"

#define PCT_EVALUATION_FORMAT "pct evaluation"
enum { PCT_EVALUATION_VERSION = 8 };

typedef struct {
    char policy[24]; /* This is "model", or the name of a policy that needs none. */
    char items[128]; /* This names the file of episodes, if they came from one. */
    char items_hash[24];
    int64_t seed; /* Otherwise they came from this seed. */
    int preview, buffer, effort, divert;
    char label[128]; /* A label such as "TABLE/ROW" says where a report's tables put it. */
    double microseconds_per_box;
    char pct_version[24], hardware[128];
} pct_trial;

extern const pct_schema pct_trial_schema;

typedef struct {
    pct_problem problem;
    pct_trial trial;
    pct_recipe recipe;
    pct_run run; /* This run trained the model. It is zeros without one. */
    pct_problem trained_on;
    pct_doubles utilization;
    pct_ints boxes;
    pct_doubles objective; /* This is its measure in each episode, if the problem has one. */
} pct_eval_result;

typedef struct {
    double utilization, variance, boxes;
    double objective; /* It is NaN if no episode had a measure. */
} pct_score;

pct_score pct_score_of(const pct_eval_result *evaluation);

bool pct_eval_result_write(const pct_eval_result *evaluation, const char *path, pct_error *error);
void pct_eval_result_get(pct_h5 *file, pct_eval_result *evaluation);
void pct_eval_result_free(pct_eval_result *evaluation);

bool pct_is_evaluation(const char *path);

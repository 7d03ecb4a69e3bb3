/* Finds the policy for a problem: a model file, a shipped model, or a policy that needs none. */
#pragma once

#include "actor/policy/agent.h"
#include "common/store/model.h"

/* The files of results/models are built into the library. The list ends with a NULL name. */
typedef struct {
    const char *name;
    const unsigned char *start, *end;
} pct_shipped_model;

extern const pct_shipped_model pct_shipped_models[];

enum { PCT_MOST_POLICIES = 48 };

/* Lists "greedy", the baselines and the shipped models, in that order. Only the last have a `start`. */
pct_names pct_policy_names(pct_shipped_model rows[PCT_MOST_POLICIES]);

typedef struct {
    char name[200]; /* This is for people. */
    pct_model model;
    pct_policy policy; /* It borrows the model's weights. */
    bool is_named;     /* The user chose it. */
} pct_chosen_policy;

/* `policy_name` is "greedy", or the name of a baseline or a shipped model. With neither a path nor a name, the problem
 * alone decides. Zero `chosen` first, do not move it, and free it whether or not this fails. */
bool pct_choose_policy(pct_chosen_policy *chosen, const char *model_path, const char *policy_name,
                       const pct_problem *problem, pct_notes *notes, pct_error *error);
void pct_chosen_policy_free(pct_chosen_policy *chosen);

/* The authors keep their weights and test sets in such files, which only the Python package reads. */
bool pct_is_torch_file(const char *path);

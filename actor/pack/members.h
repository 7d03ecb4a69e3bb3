/* Reads the members of a request. */
#pragma once

#include "actor/pack/packer.h"

#include <jansson.h>

/* A mistyped key such as "wieght" must not pass for an absent one. Other unknown keys are the caller's own business. */
bool pct_check_keys(json_t *object, const char *const *keys, pct_error *error);

/* These leave *value as it is if the key is absent or null, unless it is `needed`. */
bool pct_get_number(double *value, json_t *object, const char *key, bool needed, pct_error *error);
bool pct_get_whole(int *value, json_t *object, const char *key, pct_error *error);

/* A name may be a whole number, which is turned into text in place. *name is NULL if there is none. */
bool pct_get_name(const char **name, json_t *object, const char *key, pct_error *error);

bool pct_get_box(pct_box *box, json_t *object, const pct_problem *problem, pct_error *error);

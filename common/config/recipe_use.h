/* Says which parameters have an effect, so that a setting without one can be refused. */
#pragma once

#include "common/config/recipe.h"

/* Each of these uses all the parameters that the one before it does. */
typedef enum { PCT_TO_SCORE, PCT_TO_PLAY, PCT_TO_TRAIN } pct_recipe_purpose;

/* Refuses a parameter that has no effect, and names the recipes in which it has one. */
bool pct_check_recipe_uses(const pct_recipe *recipe, const char *parameter, pct_recipe_purpose purpose,
                           pct_error *error);

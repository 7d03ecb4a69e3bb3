/* Changes a recipe as flags say. */
#pragma once

#include "common/config/recipe_use.h"
#include "launch/flags/flags.h"

/* Applies --scheme, --leaves (but for "best"), --envs and --set. */
bool adjust_recipe(pct_recipe *recipe, const command_line *line, pct_error *error);
/* Refuses any of those that has no effect in the adjusted recipe. */
bool check_settings_count(const pct_recipe *recipe, const command_line *line, pct_recipe_purpose purpose,
                          pct_error *error);

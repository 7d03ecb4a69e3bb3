#include "launch/flags/recipes.h"

static bool read_leaves(pct_recipe *recipe, const command_line *line, pct_error *error) {
    const char *text = line->of[FLAG_LEAVES];
    if (!text || pct_same(text, "best"))
        return true;
    recipe->leaves = 0;
    recipe->leaves_per_orientation = false;
    return pct_same(text, "all") || flag_int(line, FLAG_LEAVES, &recipe->leaves, 1, PCT_MOST_LEAVES, error);
}

bool adjust_recipe(pct_recipe *recipe, const command_line *line, pct_error *error) {
    int envs = recipe->envs;
    PCT_TRY(flag_int(line, FLAG_ENVS, &envs, 1, PCT_MOST_ENVS, error));
    pct_recipe_set_envs(recipe, envs);
    if (line->of[FLAG_SCHEME])
        pct_copy_string(recipe->scheme, sizeof recipe->scheme, line->of[FLAG_SCHEME]);
    PCT_TRY(read_leaves(recipe, line, error));
    return !line->of[FLAG_SET] || pct_schema_assign(&pct_recipe_schema, recipe, line->of[FLAG_SET], error) ||
           PCT_WHERE(error, "--set");
}

bool check_settings_count(const pct_recipe *recipe, const command_line *line, pct_recipe_purpose purpose,
                          pct_error *error) {
    const pct_schema *schema = &pct_recipe_schema;
    if (line->of[FLAG_ENVS] && line->of[FLAG_SET] && pct_list_assigns(line->of[FLAG_SET], "envs"))
        return PCT_REFUSE(error, "give --envs or --set envs, not both");
    PCT_TRY(!line->of[FLAG_SCHEME] || pct_check_recipe_uses(recipe, "scheme", purpose, error));
    PCT_TRY(!line->of[FLAG_LEAVES] || pct_check_recipe_uses(recipe, "leaves", purpose, error));
    for (const pct_field *field = schema->fields; line->of[FLAG_SET] && field < schema->fields + schema->count; field++)
        PCT_TRY(!pct_list_assigns(line->of[FLAG_SET], field->name) ||
                pct_check_recipe_uses(recipe, field->name, purpose, error));
    return true;
}

#include "common/config/recipe_use.h"

static bool is(const pct_recipe *recipe, const char *architecture) {
    return pct_same(recipe->architecture, architecture);
}

static bool always(const pct_recipe *recipe) {
    return true;
}

static bool is_policy_gradient(const pct_recipe *recipe) {
    return !pct_is_value(recipe);
}

static bool ranks_places(const pct_recipe *recipe) {
    return !is(recipe, "gaussian");
}

static bool has_leaves(const pct_recipe *recipe) {
    return is_policy_gradient(recipe) && ranks_places(recipe);
}

static bool cuts_leaves(const pct_recipe *recipe) {
    return has_leaves(recipe) && recipe->leaves > 0;
}

static bool points(const pct_recipe *recipe) {
    return is(recipe, "attention") || is(recipe, "recurrent");
}

/* Without a prior, the leaves are a random subset of those that stand. */
static bool has_prior(const pct_recipe *recipe) {
    return has_leaves(recipe) && recipe->prior > 0;
}

static bool shows_spaces(const pct_recipe *recipe) {
    return pct_same(recipe->descriptors, "measures") || pct_same(recipe->descriptors, "prospects");
}

static bool attends(const pct_recipe *recipe) {
    return (is(recipe, "attention") || is(recipe, "gaussian")) && recipe->blocks > 0;
}

static bool has_blocks(const pct_recipe *recipe) {
    return is_policy_gradient(recipe) && !is(recipe, "recurrent");
}

static bool has_hidden_layer(const pct_recipe *recipe) {
    return attends(recipe) || pct_is_value(recipe) || is(recipe, "convolutional");
}

static bool has_keys(const pct_recipe *recipe) {
    return attends(recipe) || points(recipe);
}

static bool reads_nodes(const pct_recipe *recipe) {
    return points(recipe) || is(recipe, "gaussian");
}

/* The first row whose name starts a parameter's name is that parameter's. */
static const struct use {
    const char *name;
    pct_recipe_purpose least;
    bool (*applies)(const pct_recipe *recipe);
} uses[] = {
    {"name", PCT_TO_SCORE, always},
    {"scheme", PCT_TO_SCORE, has_leaves},
    {"aligned", PCT_TO_SCORE, has_leaves},
    {"leaves_per_orientation", PCT_TO_PLAY, cuts_leaves},
    {"leaves", PCT_TO_PLAY, ranks_places},
    {"score_noise", PCT_TO_TRAIN, has_prior},
    {"score_reward", PCT_TO_PLAY, ranks_places},
    {"score_", PCT_TO_SCORE, ranks_places},
    {"strict_", PCT_TO_SCORE, ranks_places},
    {"prior", PCT_TO_SCORE, has_leaves},
    {"descriptors", PCT_TO_PLAY, always},
    {"spaces", PCT_TO_PLAY, shows_spaces},
    {"sees_objective", PCT_TO_PLAY, is_policy_gradient},
    {"architecture", PCT_TO_PLAY, always},
    {"embedding", PCT_TO_PLAY, always},
    {"width", PCT_TO_PLAY, always},
    {"scout", PCT_TO_PLAY, always},
    {"hidden", PCT_TO_PLAY, has_hidden_layer},
    {"blocks", PCT_TO_PLAY, has_blocks},
    {"tied", PCT_TO_PLAY, has_keys},
    {"deep_critic", PCT_TO_PLAY, reads_nodes},
    {"reward", PCT_TO_PLAY, always},
    {"waste_reward", PCT_TO_PLAY, is_policy_gradient},
    {"discount", PCT_TO_TRAIN, is_policy_gradient},
    {"entropy", PCT_TO_TRAIN, is_policy_gradient},
    {"advantage_weight", PCT_TO_TRAIN, is_policy_gradient},
    {"rival_weight", PCT_TO_TRAIN, has_leaves},
    {"buffered", PCT_TO_PLAY, pct_is_value},
    {"exploration", PCT_TO_TRAIN, pct_is_value},
    {"settling", PCT_TO_TRAIN, pct_is_value},
    {"", PCT_TO_TRAIN, always},
};

bool pct_check_recipe_uses(const pct_recipe *recipe, const char *parameter, pct_recipe_purpose purpose,
                           pct_error *error) {
    const struct use *use = uses;
    while (strncmp(parameter, use->name, strlen(use->name)) != 0)
        use++;
    if (purpose < use->least)
        return PCT_REFUSE(error, "%s has no effect here, since only %s uses it", parameter,
                          use->least == PCT_TO_TRAIN ? "training" : "a trained model");
    if (use->applies(recipe))
        return true;
    pct_text users = {0};
    const pct_names names = pct_recipe_names();
    for (int i = 0; i < names.count; i++) {
        pct_recipe other;
        if (pct_recipe_named(&other, pct_name_at(names, i), error) && use->applies(&other))
            pct_text_format(&users, "%s%s", users.count ? ", " : "", other.name);
    }
    pct_error_set(error, PCT_CAUSE_INPUT, "the recipe %s does not use %s; the recipes that do are %s", recipe->name,
                  parameter, pct_text_string(&users));
    PCT_FREE(users);
    return false;
}

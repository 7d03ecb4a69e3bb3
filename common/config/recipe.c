#include "common/config/recipe.h"

#include "common/base/array.h"
#include "common/base/names.h"
#include "common/base/text.h"

#include <math.h>

#define WEIGHT(term)                                                                                                   \
    PCT_NAMED_FIELD(pct_recipe, "score_" #term, score.term, -100, 100),                                                \
        PCT_NAMED_FIELD(pct_recipe, "strict_" #term, strict.term, -100, 100)

static const pct_field fields[] = {
    PCT_FIELD(pct_recipe, name, 0, 0),
    PCT_FIELD(pct_recipe, scheme, 0, 0),
    PCT_FIELD(pct_recipe, descriptors, 0, 0),
    PCT_FIELD(pct_recipe, leaves, 1, 1000),
    PCT_FIELD(pct_recipe, leaves_per_orientation, 0, 1),
    PCT_FIELD(pct_recipe, spaces, 0, 1000),
    PCT_FIELD(pct_recipe, aligned, 0, 1),
    WEIGHT(trapped),
    WEIGHT(contact),
    WEIGHT(wall),
    WEIGHT(roughness),
    WEIGHT(level),
    WEIGHT(support),
    WEIGHT(top),
    WEIGHT(flush),
    WEIGHT(sliver),
    WEIGHT(snug),
    PCT_FIELD(pct_recipe, score_noise, 0, 100),
    PCT_FIELD(pct_recipe, prior, 0, 100),
    PCT_FIELD(pct_recipe, embedding, 1, 256),
    PCT_FIELD(pct_recipe, width, 1, 256),
    PCT_FIELD(pct_recipe, hidden, 1, 512),
    PCT_FIELD(pct_recipe, blocks, 0, 4),
    PCT_FIELD(pct_recipe, tied, 0, 1),
    PCT_FIELD(pct_recipe, deep_critic, 0, 1),
    PCT_FIELD(pct_recipe, envs, 1, PCT_MOST_ENVS),
    PCT_FIELD(pct_recipe, rollout, 1, 256),
    PCT_FIELD(pct_recipe, reward, 1e-3, 1e30),
    PCT_FIELD(pct_recipe, waste_reward, 0, 1),
    PCT_FIELD(pct_recipe, lambda, 0, 1),
    PCT_FIELD(pct_recipe, entropy, 0, 10),
    PCT_FIELD(pct_recipe, kl, 1e-9, 10),
    PCT_FIELD(pct_recipe, damping, 1e-9, 1e3),
    PCT_FIELD(pct_recipe, momentum, 0, 0.999),
    PCT_FIELD(pct_recipe, clip, 0, 1e6),
    PCT_FIELD(pct_recipe, anneal, 0, 1),
    PCT_FIELD(pct_recipe, fisher_every, 1, 1000),
    PCT_FIELD(pct_recipe, eigen_every, 1, 10000),
    PCT_FIELD(pct_recipe, eigen_every_early, 1, 10000),
};

const pct_schema pct_recipe_schema = {"recipe", fields, PCT_COUNT(fields)};

pct_recipe pct_recipe_defaults(void) {
    return (pct_recipe){
        .name = "fast",
        .scheme = "ems",
        .descriptors = "measures",
        .leaves = 16,
        .spaces = 24,
        .aligned = true,
        /* From launch/tune_shortlist.py, in the order of pct_score_weights. */
        .score = {-1.27, 1.76, 0.27, -2.80, -0.49, 1.13, -1.37, 0.76, -0.84, 0.27},
        .strict = {0.90, 0.30, 0.36, -0.58, -1.84, -0.39, 0.09, 1.26, -0.62, 0.36},
        .score_noise = 0.3,
        .prior = 1.5,
        .embedding = 32,
        .width = 32,
        .hidden = 64,
        .blocks = 1,
        .tied = true,
        .deep_critic = true,
        .envs = 64,
        .rollout = 5,
        .reward = 30,
        .lambda = 0.5,
        .entropy = 0.01,
        .kl = 0.01,
        .damping = 0.1,
        .momentum = 0.5,
        .anneal = true,
        .fisher_every = 8,
        .eigen_every = 20,
        .eigen_every_early = 5,
    };
}

/* Real cartons make long episodes in which one choice matters little, and the critic sees too little of their
 * surface to be trusted: with a lambda of 0.8 the policy settles below greedy play. So this looks further ahead, takes
 * smaller steps, and leans harder on the shortlist score. */
static pct_recipe cartons(void) {
    pct_recipe recipe = pct_recipe_defaults();
    pct_copy_string(recipe.name, sizeof recipe.name, "cartons");
    recipe.prior = 6;
    recipe.envs = recipe.rollout = 32;
    recipe.reward = 100;
    recipe.waste_reward = true;
    recipe.lambda = 0.95;
    recipe.kl = 0.003;
    return recipe;
}

static pct_recipe paper(void) {
    return (pct_recipe){
        .name = "paper",
        .scheme = "ems",
        .descriptors = "corners",
        .leaves = 25,
        .leaves_per_orientation = true,
        .embedding = 32,
        .width = 64,
        .hidden = 128,
        .blocks = 1,
        .envs = 64,
        .rollout = 5,
        .reward = 10,
        .lambda = 1,
        .kl = 0.001,
        .damping = 0.01,
        .momentum = 0.9,
        .clip = 0.5,
        .fisher_every = 1,
        .eigen_every = 10,
        .eigen_every_early = 10,
    };
}

static const struct preset {
    const char *name;
    pct_recipe (*make)(void);
} presets[] = {{"fast", pct_recipe_defaults}, {"cartons", cartons}, {"paper", paper}};

bool pct_recipe_named(pct_recipe *recipe, const char *name, pct_error *error) {
    const struct preset *preset = pct_find_name(PCT_NAMES(presets), name, "recipe", error);
    PCT_TRY(preset);
    *recipe = preset->make();
    return true;
}

void pct_recipe_set_envs(pct_recipe *recipe, int envs) {
    /* A batch k times as large has a gradient with 1/k of the variance, so it can take a step of k times the KL.
     * Past a few times, the quadratic model of the KL fails before the gradient does. */
    recipe->kl *= fmin((double)envs / recipe->envs, 4);
    recipe->envs = envs;
}

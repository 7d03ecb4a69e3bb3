#include "common/config/recipe.h"

#include "common/base/array.h"
#include "common/base/text.h"

#include <math.h>

#define WEIGHT(term)                                                                                                   \
    PCT_NAMED_FIELD(pct_recipe, "score_" #term, score.term, -100, 100),                                                \
        PCT_NAMED_FIELD(pct_recipe, "strict_" #term, strict.term, -100, 100)

static const pct_field fields[] = {
    PCT_FIELD(pct_recipe, name, 0, 0),
    PCT_FIELD(pct_recipe, scheme, 0, 0),
    PCT_FIELD(pct_recipe, descriptors, 0, 0),
    PCT_FIELD(pct_recipe, leaves, 0, PCT_MOST_LEAVES),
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
    PCT_FIELD(pct_recipe, rollout, 1, PCT_MOST_ROLLOUT),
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
    PCT_LATER_FIELD(pct_recipe, architecture, 0, 0, 2, "attention"),
    PCT_LATER_FIELD(pct_recipe, sees_objective, 0, 1, 2, "0"),
    PCT_LATER_FIELD(pct_recipe, score_reward, 0, 1, 2, "0"),
    PCT_LATER_FIELD(pct_recipe, discount, 0, 1, 2, "1"),
    PCT_LATER_FIELD(pct_recipe, advantage_weight, 0, 100, 2, "1"),
    PCT_LATER_FIELD(pct_recipe, rival_weight, 0, 100, 2, "0"),
    PCT_LATER_FIELD(pct_recipe, scout, 0, 256, 3, "0"),
    PCT_LATER_FIELD(pct_recipe, averaging, 1e-4, 1, 5, "1"),
    PCT_LATER_FIELD(pct_recipe, exploration, 0, 1, 5, "0"),
    PCT_LATER_FIELD(pct_recipe, settling, 0, 1e9, 5, "0"),
    PCT_LATER_FIELD(pct_recipe, buffered, 0, 1, 5, "0"),
};

const pct_schema pct_recipe_schema = {"recipe", fields, PCT_COUNT(fields)};

pct_recipe pct_recipe_defaults(void) {
    return (pct_recipe){
        .name = "fast",
        .scheme = "ems",
        .descriptors = "measures",
        .leaves = 10,
        .spaces = 12,
        .aligned = true,
        /* These come from launch/tune_shortlist.py, in the order of pct_score_weights. */
        .score = {-1.27, 1.76, 0.27, -2.80, -0.49, 1.13, -1.37, 0.76, -0.84, 0.27},
        .strict = {0.90, 0.30, 0.36, -0.58, -1.84, -0.39, 0.09, 1.26, -0.62, 0.36},
        .score_noise = 0.3,
        .prior = 1.5,
        .architecture = "attention",
        .embedding = 32,
        .width = 32,
        .hidden = 48,
        .blocks = 1,
        .tied = true,
        .deep_critic = true,
        .envs = 64,
        .rollout = 5,
        .reward = 30,
        .discount = 1,
        .lambda = 0.5,
        .advantage_weight = 1,
        .entropy = 0.01,
        .kl = 0.01,
        .damping = 0.1,
        .momentum = 0.5,
        .anneal = true,
        .fisher_every = 16,
        .averaging = 1,
        .eigen_every = 40,
        .eigen_every_early = 10,
    };
}

static pct_recipe paper(void) {
    return (pct_recipe){
        .name = "paper",
        .scheme = "ems",
        .descriptors = "corners",
        .leaves = 25,
        .leaves_per_orientation = true,
        .architecture = "attention",
        .embedding = 32,
        .width = 64,
        .hidden = 128,
        .blocks = 1,
        .envs = 64,
        .rollout = 5,
        .reward = 10,
        .discount = 1,
        .lambda = 1,
        .advantage_weight = 1,
        .kl = 0.001,
        .damping = 0.01,
        .momentum = 0.9,
        .clip = 0.5,
        .averaging = 1,
        .fisher_every = 1,
        .eigen_every = 10,
        .eigen_every_early = 10,
    };
}

#define RICHER                                                                                                         \
    "descriptors=prospects,spaces=16,embedding=64,hidden=64,rival_weight=3,advantage_weight=0.5,envs=128,"             \
    "fisher_every=8,eigen_every=20,eigen_every_early=5,"

/* A run resumes only with the recipe that it began with, so a preset may change only with the checkpoint's version. */
static const struct preset {
    const char *name;
    pct_recipe (*base)(void);
    const char *changes;
} presets[] = {
    {"fast", pct_recipe_defaults, ""},
    {"dense", pct_recipe_defaults, RICHER "leaves=12,kl=0.015"},
    /* A pallet takes about 90 cartons, and one choice changes its outcome by far less than chance does. A critic of the
       final volume is then too coarse to rank two places, so this recipe discounts, and also pays for the score. */
    {"cartons", pct_recipe_defaults,
     RICHER "prior=4,reward=70,waste_reward=1,score_reward=0.005,discount=0.93,lambda=0.65"},
    {"value", pct_recipe_defaults,
     "architecture=afterstate,descriptors=bearing,leaves=12,embedding=48,width=32,hidden=96,blocks=0,scout=48,"
     "envs=32,rollout=8,reward=70,score_reward=0.001,lambda=0.3,entropy=0,kl=0.03,fisher_every=8,eigen_every=20,"
     "eigen_every_early=5,averaging=0.05,exploration=0.0007,settling=260,buffered=0.15"},
    {"paper", paper, ""},
    {"pointnet", paper, "blocks=0"},
    {"ptr-net", paper, "architecture=recurrent"},
    {"no-internal", paper, "descriptors=leaves-alone"},
    {"gaussian", paper, "architecture=gaussian"},
    /* Each sample gives a convolution a hundred rows, so its factors need fewer samples. */
    {"cnn", paper,
     "architecture=convolutional,descriptors=planes,scheme=fc,leaves=0,embedding=16,blocks=3,hidden=64,width=32,"
     "fisher_every=4,entropy=0.01"},
};

pct_names pct_recipe_names(void) {
    return PCT_NAMES(presets);
}

bool pct_recipe_named(pct_recipe *recipe, const char *name, pct_error *error) {
    const struct preset *preset = pct_find_name(pct_recipe_names(), name, "recipe", error);
    PCT_TRY(preset);
    *recipe = preset->base();
    pct_copy_string(recipe->name, sizeof recipe->name, preset->name);
    return pct_schema_assign(&pct_recipe_schema, recipe, preset->changes, error);
}

bool pct_architecture_of(pct_architecture *architecture, const pct_recipe *recipe, pct_error *error) {
    static const char *const names[] = {[PCT_ATTENTION] = "attention",
                                        [PCT_RECURRENT] = "recurrent",
                                        [PCT_CONVOLUTIONAL] = "convolutional",
                                        [PCT_GAUSSIAN] = "gaussian",
                                        [PCT_AFTERSTATE] = "afterstate"};
    const char *const *name = pct_find_name(PCT_NAMES(names), recipe->architecture, "architecture", error);
    *architecture = name ? (pct_architecture)(name - names) : PCT_ATTENTION;
    return name;
}

void pct_recipe_suit_benchmark(pct_recipe *recipe, const char *descriptors) {
    pct_copy_string(recipe->descriptors, sizeof recipe->descriptors, descriptors);
    recipe->buffered = 0;
    recipe->score_reward = 0.0005;
}

void pct_recipe_set_envs(pct_recipe *recipe, int envs) {
    /* A batch k times as large has a gradient with 1/k of the variance, so it can take a step of k times the KL.
     * Past a few times, the quadratic model of the KL fails before the gradient does. */
    recipe->kl *= fmin((double)envs / recipe->envs, 4);
    recipe->envs = envs;
}

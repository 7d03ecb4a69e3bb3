/* A recipe says how a policy sees, is shaped and learns. recipe.c has the presets, and docs/learning.md the method. */
#pragma once

#include "common/base/names.h"
#include "common/config/fields.h"

/* These weigh the terms of the shortlist score, which picks the leaves that the network is shown. */
typedef struct {
    double trapped, contact, wall, roughness, level, support, top, flush, sliver, snug;
} pct_score_weights;

typedef struct {
    char name[24];

    /* These say what the policy sees. */
    char scheme[24];
    char descriptors[24];        /* actor/policy/descriptors.c lists the sets. */
    int leaves;                  /* At most so many are shown, or all if this is 0. */
    bool leaves_per_orientation; /* If this is set, that many are shown for each orientation. */
    int spaces;                  /* At most so many empty spaces are shown. */
    bool sees_objective;
    bool aligned; /* Positions in line with the boxes below are proposed too. */
    pct_score_weights score;
    pct_score_weights strict; /* Added to `score`, times the square of the minimum support. */
    double score_noise;       /* This is added only in training. */
    int scout; /* A network of so many hidden units corrects the score's ranking. It pays where candidates are many. */
    double prior; /* This is the score's weight in the logits. */

    /* These shape the network. */
    char architecture[24];
    int embedding, width, hidden, blocks;
    bool tied;        /* Keys and values are the nodes themselves, not linear maps of them. */
    bool deep_critic; /* The critic has one hidden layer, which also sees the current box. */

    /* These steer ACKTR. */
    int envs, rollout;
    double reward;       /* A full bin earns this. */
    bool waste_reward;   /* Volume is charged for as it is lost, where the paper pays for it as it is packed. */
    double score_reward; /* Each point of shortlist score also earns this share of a full bin. */
    double discount, lambda, entropy;
    double advantage_weight, rival_weight; /* These weigh the two estimates of the policy's gradient. */
    double kl, damping, momentum;
    double clip;      /* The gradient's norm is cut to this, if it is not 0. */
    bool anneal;      /* As t runs from 0 to 1, `kl` falls as (1 − t)², and `entropy` as 1 − t. */
    int fisher_every; /* The Fisher pass takes one environment in this many. */
    /* So many updates pass between eigendecompositions, and the second during the first 200. */
    int eigen_every, eigen_every_early;
    double averaging; /* The weights that play are a running mean of those that learn, at this rate. */

    /* The rest is only for the afterstate value. */
    double exploration; /* This is the scale of the noise on a place's worth in training, in bins. */
    int settling;       /* Over so many updates, an untrained value stops leaning on the score and on long returns. */
    double buffered;    /* This share of the episodes is played from a buffer. */
} pct_recipe;

extern const pct_schema pct_recipe_schema;

typedef enum {
    PCT_ATTENTION,
    PCT_RECURRENT,
    PCT_CONVOLUTIONAL,
    PCT_GAUSSIAN,
    PCT_AFTERSTATE,
    PCT_FOLDED, /* No recipe names this. It is a way to compute attention, which common/net/folded.h describes. */
} pct_architecture;

bool pct_architecture_of(pct_architecture *architecture, const pct_recipe *recipe, pct_error *error);

static inline bool pct_is_value(const pct_recipe *recipe) {
    return pct_same(recipe->architecture, "afterstate");
}

pct_names pct_recipe_names(void);
bool pct_recipe_named(pct_recipe *recipe, const char *name, pct_error *error);
pct_recipe pct_recipe_defaults(void);

/* The afterstate value's recipe is for cartons. This suits it to the benchmarks' boxes, one at a time. */
void pct_recipe_suit_benchmark(pct_recipe *recipe, const char *descriptors);

/* Sets the number of environments, and widens the trust region to suit the larger batch. */
void pct_recipe_set_envs(pct_recipe *recipe, int envs);

enum { PCT_MOST_ENVS = 16384, PCT_MOST_LEAVES = 1000, PCT_MOST_ROLLOUT = 256 };

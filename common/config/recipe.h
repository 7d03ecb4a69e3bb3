/* How a policy sees, is shaped and learns. docs/training.md explains each parameter. */
#pragma once

#include "common/base/names.h"
#include "common/config/fields.h"

/* Weights of the shortlist score, which picks the leaves that the network is shown. */
typedef struct {
    double trapped, contact, wall, roughness, level, support, top, flush, sliver, snug;
} pct_score_weights;

typedef struct {
    char name[24];

    /* What the policy sees. */
    char scheme[24], descriptors[24];
    int leaves;                  /* The most that are shown, or 0 for all... */
    bool leaves_per_orientation; /* ...or that many for each orientation. */
    int spaces;
    bool sees_objective;
    bool aligned; /* Also propose positions in line with the boxes below. */
    pct_score_weights score;
    pct_score_weights strict; /* Added to `score`, times the square of the minimum support. */
    double score_noise;       /* In training. */
    int scout;                /* Hidden units of the network that corrects the score's ranking, or 0 for none. */
    double prior;             /* The score's weight in the logits. */

    /* The network. */
    char architecture[24];
    int embedding, width, hidden, blocks;
    bool tied;        /* Keys and values are the nodes themselves, not linear maps of them. */
    bool deep_critic; /* One hidden layer that also sees the current box. */

    /* ACKTR. */
    int envs, rollout;
    double reward;       /* For a full bin. */
    bool waste_reward;   /* Charge for volume as it is lost, where the paper pays for volume as it is packed. */
    double score_reward; /* Also pay this share of a full bin for each point of shortlist score. */
    double discount, lambda, entropy;
    double advantage_weight, rival_weight; /* Of the two estimates of the policy's gradient. */
    double kl, damping, momentum, clip;
    bool anneal;
    int fisher_every;                   /* The Fisher pass takes one environment in this many. */
    int eigen_every, eigen_every_early; /* Updates between eigendecompositions. */
    double averaging; /* The weights that play are a running mean of those that learn, at this rate. */

    /* Only for the afterstate value. */
    double exploration; /* The scale of the noise on a place's worth in training, in bins. */
    int settling;       /* Updates in which an untrained value stops leaning on the score and on long returns. */
    double buffered;    /* The share of episodes that are played from a buffer. */
} pct_recipe;

extern const pct_schema pct_recipe_schema;

typedef enum { PCT_ATTENTION, PCT_RECURRENT, PCT_CONVOLUTIONAL, PCT_GAUSSIAN, PCT_AFTERSTATE } pct_architecture;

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

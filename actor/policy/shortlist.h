/* Finds the leaves of a state: proposes candidates, scores them, and runs the statics on the best until enough pass. */
#pragma once

#include "actor/env/schemes.h"
#include "actor/policy/pointer/prospects.h"
#include "actor/policy/pointer/scout.h"
#include "common/base/random.h"

typedef struct {
    pct_candidate candidate;
    int index; /* This is its place among the list's candidates, and so among their measures. */
    float margin, least_margin;
} pct_leaf;

typedef PCT_ARRAY(pct_leaf) pct_leaves;

typedef struct {
    float key;
    int index;
} pct_ranked;

typedef PCT_ARRAY(pct_ranked) pct_ranking;

/* A zeroed one is ready. Only `leaves`, `scene` and the count of `candidates` are results. */
typedef struct {
    pct_leaves leaves; /* The best comes first. */
    pct_scene scene;
    pct_candidates candidates;
    pct_proposals proposals;
    pct_side_measure_list side_measures;
    pct_floats scout_features, scout_logits; /* These are the scout's. */
    pct_ranking ranking;
    pct_ints levels;
    pct_supported_spaces supported_spaces;
    pct_ints shown; /* These are the scene's spaces that the descriptors chose. */
} pct_shortlist;

typedef struct {
    pct_bin *bin; /* It is left as it was, because the statics only use its scratch. */
    const pct_item *item;
    const pct_history *history; /* The item is in it. */
    pct_rng *rng;               /* Adds noise to the ranking, or shuffles it if the recipe has no score. */
    bool explore;               /* If this is false, there is no noise. */
    int most_leaves;            /* 0 means as many as the recipe says. */
    double tying;               /* This is as for pct_steering. */
} pct_query;

static inline pct_scout_input pct_scout_input_of(const pct_shortlist *list, const pct_bin *bin) {
    return (pct_scout_input){bin, &list->scene, &list->candidates, &list->side_measures};
}

/* No leaves means that the item has no place. `scout` is NULL to go by the score alone. */
bool pct_shortlist_fill(pct_shortlist *list, const pct_recipe *recipe, const pct_scheme *scheme, const pct_net *scout,
                        const pct_query *query);
void pct_shortlist_free(pct_shortlist *list);

/* These are two steps of that, for candidates from elsewhere. The first lowers each one onto the scene, and drops those
 * that fail a quick test. */
void pct_shortlist_lower(pct_shortlist *list, const pct_rules *rules);
bool pct_shortlist_score(pct_shortlist *list, const pct_score_weights *weights);
pct_score_weights pct_score_weights_for(const pct_recipe *recipe, double min_support);

/* This gives a candidate's score less that of an ordinary good place, at the level that the bin's boxes would reach if
 * they lay flat. Unlike the score, it does not fall as the bin fills. */
double pct_score_above_par(const pct_candidate *candidate, const pct_recipe *recipe, const pct_bin *bin,
                           const pct_history *history);

/* A ranking is a heap: after pct_ranking_build, each pop gives the index with the greatest key, ties to the lowest. */
void pct_ranking_build(pct_ranking *ranking);
int pct_ranking_pop(pct_ranking *ranking);

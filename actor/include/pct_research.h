/* This is the part of libpct for bindings and for agents of your own: packers from the flags of `pct serve`, and
 * environments that play the episodes of `pct eval`. The conventions are those of pct.h. */
#ifndef PCT_RESEARCH_H
#define PCT_RESEARCH_H

#include "pct.h"

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* This works as pct_packer_create. The words are such as {"--bin", "euro-pallet", "--lean=0.19"}. After PCT_OK, the
 * message has what the program would have remarked. */
PCT_API pct_status pct_packer_from_flags(pct_packer **packer, const char *const *words, int count);

/* This does the work of `pct pack`. The words are its flags and the order's path. Unless memory runs out, *planning is
 * set even on failure. */
typedef struct pct_planning pct_planning;
PCT_API pct_status pct_planning_open(pct_planning **planning, const char *const *words, int count);
PCT_API pct_status pct_planning_run(pct_planning *planning); /* It is PCT_OK even if the plan falls short. */
PCT_API void pct_planning_interrupt(pct_planning *planning); /* Another thread may call this. */
/* Gives the finished plan as JSON or as a page, until the next call; or else NULL. */
PCT_API const char *pct_planning_text(pct_planning *planning, bool as_page);
PCT_API const char *pct_planning_message(const pct_planning *planning); /* After a run, this ends with the summary. */
PCT_API void pct_planning_destroy(pct_planning *planning);

typedef struct pct_envs pct_envs;

typedef struct {
    int count;                  /* There are so many environments. */
    int max_packed, max_leaves; /* 0 means the default. */
    bool heightmap;             /* Actions are places on a grid, not leaves. */
    /* pct_envs_create sets these, and the defaults. */
    int orientations, columns, rows; /* The grid has columns along x. */
    int actions;                     /* Each environment has so many. */
    int visible;                     /* So many boxes are in sight, by --preview or --buffer. */
    float bin[3];  /* These sides are shares of the longest; they are 0 if each episode has another bin. */
    bool buffered; /* A leaf may be for any box in sight. */
    bool has_categories;
    int reserved[3];
} pct_envs_shape;

enum { PCT_PACKED_WIDTH = 7, PCT_LEAF_WIDTH = 6, PCT_BOX_WIDTH = 4 };

/* These are arrays with a first dimension of `count`. Lengths are shares of the bin's longest side, and a density is
 * from 0 to 1. Rows that are not used are 0. */
typedef struct {
    float *packed;  /* [max_packed][7] holds the least corner, the greatest and the density of the latest boxes. */
    float *leaves;  /* [max_leaves][6] holds the two corners. It is not used with a height map. */
    float *heights; /* [columns][rows] is used only with a height map. */
    float *box;     /* [4] holds its sides and density. */
    int8_t *mask;   /* It has [actions], which on the grid are [orientations][columns][rows]. */
    double *reward; /* This is the box's share of the bin's volume, less the price of a second objective. */
    double *utilization;
    int64_t *boxes;
    uint8_t *terminated;
    uint8_t *was_masked; /* The action was, and that ended the episode. */
    /* Each of these may be NULL. */
    float *sight;               /* [visible][4] holds the boxes in sight, the first of which is `box`. */
    int32_t *leaf_boxes;        /* [max_leaves] says which box in sight each leaf is for. */
    int32_t *packed_categories; /* [max_packed] holds categories from 1, in the order that they came into sight. */
    int32_t *sight_categories;  /* [visible] holds them likewise. */
} pct_envs_view;

/* The words are the flags of a problem, with --items, --scheme, --preview and --buffer. Unless memory runs out, *envs
 * is set even on failure. */
PCT_API pct_status pct_envs_create(pct_envs **envs, pct_envs_shape *shape, const char *const *words, int count);
/* The copy goes on from the same state, on its own. Give it a copy of the view. */
PCT_API pct_status pct_envs_copy(pct_envs **copy, const pct_envs *envs);
PCT_API void pct_envs_destroy(pct_envs *envs);
PCT_API const char *pct_envs_message(const pct_envs *envs);

/* Starts an episode in one environment. With a seed, that is the first of `pct eval --seed`, and with -1 the next. Of
 * items, environment i takes episodes i, i + count and so on, round and round. An `episode` other than -1 picks one,
 * from 0. */
PCT_API pct_status pct_envs_reset(pct_envs *envs, const pct_envs_view *view, int index, int64_t seed, int64_t episode);

/* This takes one action for each. An environment that has terminated ignores its own, and starts its next episode. */
PCT_API pct_status pct_envs_step(pct_envs *envs, const pct_envs_view *view, const int64_t *actions);

/* This gives what a policy would do in each. Give a model's path, a name as for --policy, or neither for the one that
 * suits. If its place is not among the leaves, it is put there, and the view changes. On a grid it gets the nearest
 * place. */
PCT_API pct_status pct_envs_act(pct_envs *envs, const pct_envs_view *view, int64_t *actions, const char *model,
                                const char *policy, int effort);

/* Gives each leaf's log-probability, [count][max_leaves], under a pointer that sees only corners, as the paper's does.
 * A leaf that is masked gets minus infinity. */
PCT_API pct_status pct_envs_weigh(pct_envs *envs, float *log_probabilities, const char *model, const char *policy);

/* This tells how many episodes `pct eval` would play with the same flags. */
PCT_API int pct_envs_episodes(const pct_envs *envs);

/* Adds the episode that an environment has ended to an evaluation, which the next function writes. */
PCT_API pct_status pct_envs_record(pct_envs *envs, int index);

/* The agent's name goes into reports. The label may be NULL. */
PCT_API pct_status pct_envs_write_evaluation(pct_envs *envs, const char *path, const char *agent, const char *label,
                                             double seconds);

/* This holds a model's weights, to take out or to put in. */
typedef struct pct_layers pct_layers;

/* The words are --model or --policy for a trained model. Or else they are a problem, --recipe and --set, for a model of
 * zeros. Unless memory runs out, *layers is set even on failure. */
PCT_API pct_status pct_layers_open(pct_layers **layers, const char *const *words, int count);
PCT_API void pct_layers_destroy(pct_layers *layers);
PCT_API const char *pct_layers_message(const pct_layers *layers);

/* Gives a layer's [inputs][outputs] matrix, which may be changed, or NULL past the last. A bias is its last row. */
PCT_API float *pct_layers_get(pct_layers *layers, int index, const char **name, int *inputs, int *outputs);

/* Gives an attribute of the problem or the recipe as text, until the next call; NULL if there is none of that name. */
PCT_API const char *pct_layers_setting(pct_layers *layers, const char *name);

/* Writes a model, but replaces no file. */
PCT_API pct_status pct_layers_write(pct_layers *layers, const char *path);

#ifdef __cplusplus
}
#endif
#endif

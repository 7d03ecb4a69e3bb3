/* The part of libpct for bindings and for agents of your own: packers from the flags of `pct serve`, and environments
 * that play the episodes of `pct eval`. The conventions are those of pct.h. */
#ifndef PCT_RESEARCH_H
#define PCT_RESEARCH_H

#include "pct.h"

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* As pct_packer_create. The words are such as {"--bin", "euro-pallet", "--lean=0.19"}. After PCT_OK, the message has
 * what the program would have remarked. */
PCT_API pct_status pct_packer_from_flags(pct_packer **packer, const char *const *words, int count);

typedef struct pct_envs pct_envs;

typedef struct {
    int count;                  /* Of environments. */
    int max_packed, max_leaves; /* 0 for the defaults. */
    bool heightmap;             /* Actions are places on a grid, not leaves. */
    /* pct_envs_create sets these, and the defaults. */
    int orientations, columns, rows; /* The grid has columns along x. */
    int actions;                     /* Of each environment. */
    double reserved[4];
} pct_envs_shape;

enum { PCT_PACKED_WIDTH = 7, PCT_LEAF_WIDTH = 6, PCT_BOX_WIDTH = 4 };

/* Arrays with a first dimension of `count`. Lengths are shares of the bin's longest side, and a density is from 0 to 1.
 * Rows that are not used are 0. */
typedef struct {
    float *packed;  /* [max_packed][7]: the least corner, the greatest, the density. The latest, if more are packed. */
    float *leaves;  /* [max_leaves][6]: the two corners. These two are not used with a height map... */
    float *heights; /* ...and this only then: [columns][rows]. */
    float *box;     /* [4]: its sides and density. */
    int8_t *mask;   /* [actions]. On the grid, that is [orientations][columns][rows]. */
    double *reward; /* The box's share of the bin's volume, less the price of a second objective. */
    double *utilization;
    int64_t *boxes;
    uint8_t *terminated;
    uint8_t *was_masked; /* The action was, and that ended the episode. */
    void *reserved[4];
} pct_envs_view;

/* The words are the flags of a problem, and --items. Unless memory runs out, *envs is set even on failure. */
PCT_API pct_status pct_envs_create(pct_envs **envs, pct_envs_shape *shape, const char *const *words, int count);
PCT_API void pct_envs_destroy(pct_envs *envs);
PCT_API const char *pct_envs_message(const pct_envs *envs);

/* Starts an episode in one environment. With a seed, that is the first of `pct eval --seed`, and with -1 the next. Of
 * items, environment i takes episodes i, i + count and so on, round and round. An `episode` other than -1 picks one,
 * from 0. */
PCT_API pct_status pct_envs_reset(pct_envs *envs, const pct_envs_view *view, int index, int64_t seed, int64_t episode);

/* One action for each. An environment that has terminated ignores its own, and starts its next episode. */
PCT_API pct_status pct_envs_step(pct_envs *envs, const pct_envs_view *view, const int64_t *actions);

/* What a policy would do in each. Give a model's path, a name as for --policy, or neither for the one that suits. If
 * its place is not among the leaves, it is put there, and the view changes. On a grid it gets the nearest place. */
PCT_API pct_status pct_envs_act(pct_envs *envs, const pct_envs_view *view, int64_t *actions, const char *model,
                                const char *policy, int effort);

#ifdef __cplusplus
}
#endif
#endif

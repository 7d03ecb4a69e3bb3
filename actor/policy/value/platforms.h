/* All the platforms of a bin, now and after one more box. */
#pragma once

#include "actor/policy/value/platform.h"

typedef PCT_ARRAY(pct_platform) pct_platform_array;

/* The top of a box that is not wholly covered. */
typedef struct {
    pct_rect rect;
    int32_t height;
    pct_reserve reserve;
} pct_top;

/* A zeroed one is ready. */
typedef struct {
    pct_box_forecast forecast;
    pct_platform_array platforms; /* Lowest first. */
    pct_float_rects carriers;     /* Of the platforms, each cut to its platform. */
    PCT_ARRAY(pct_top) tops;

    /* Scratch. */
    pct_reserves reserves;
    pct_ints is_listed, top_heights, faces;
    pct_cuboids parts;
    pct_platform_array fresh;
} pct_survey;

/* Finds and measures the platforms. Set the forecast first. */
bool pct_survey_bin(pct_survey *survey, pct_bin *bin);

/* Call this when a set of the forecast's probes has changed. */
void pct_survey_forget(pct_survey *survey, int set);

/* A bit for each probe of the set that stands in the platform. They are tried only when first asked for. */
unsigned pct_standing(const pct_survey *survey, pct_platform *platform, int set);

/* A bit for each of the probes that stands in some platform. */
unsigned pct_survey_probe(const pct_survey *survey, const pct_probe_set *probes);

enum { PCT_MOST_PLATFORMS = 64 };

/* These list the useful platforms, lowest first and fully probed: with one more box, or as they are. They last until
 * the next call. */
typedef PCT_ARRAY(pct_platform *) pct_platform_list;
bool pct_survey_after(pct_platform_list *after, pct_survey *survey, pct_cuboid place, pct_reserve reserve);
bool pct_survey_now(pct_platform_list *now, const pct_survey *survey);

void pct_survey_free(pct_survey *survey);

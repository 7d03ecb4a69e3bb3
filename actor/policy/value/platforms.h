/* A survey has all the platforms of a bin, now and after one more box. */
#pragma once

#include "actor/policy/value/platform.h"

typedef PCT_ARRAY(pct_platform) pct_platform_array;

/* This is the top of a box that is not wholly covered. */
typedef struct {
    pct_rect rect;
    int32_t height;
    pct_reserve reserve;
    int box; /* This is its index in the stack, or PCT_FLOOR. */
} pct_top;

/* A zeroed one is ready. */
typedef struct {
    pct_box_forecast forecast;
    pct_platform_array platforms; /* The lowest comes first. */
    pct_float_rects carriers;     /* Of the platforms, each cut to its platform. */
    pct_ints carrier_boxes;       /* These are the boxes that the carriers belong to. */
    PCT_ARRAY(pct_top) tops;
    int boxes;        /* The bin holds this many. */
    pct_point origin; /* A window's places count from this point of the bin. */

    /* The rest is scratch. */
    pct_reserves reserves;
    pct_ints is_listed, top_heights, faces;
    pct_cuboids parts;
    pct_platform_array fresh;
} pct_survey;

/* Finds and measures the platforms. Set the forecast first. */
bool pct_survey_bin(pct_survey *survey, pct_bin *bin);

/* Surveys the part of a bin within a frame as a bin of its own. Set the window's forecast first. */
bool pct_survey_window(pct_survey *window, const pct_survey *whole, pct_rect frame);

static inline pct_rect pct_seen_through(pct_rect frame, pct_rect rect) {
    const pct_rect r = pct_intersection(frame, rect);
    return (pct_rect){r.x0 - frame.x0, r.y0 - frame.y0, r.x1 - frame.x0, r.y1 - frame.y0};
}

/* Call this when a set of the forecast's probes has changed. */
void pct_survey_forget(pct_survey *survey, int set);

/* This gives a bit for each probe of the set that stands in the platform. They are tried only when first asked for. */
unsigned pct_standing(const pct_survey *survey, pct_platform *platform, int set);

enum { PCT_MOST_PLATFORMS = 64 };

/* These list the useful platforms, lowest first and fully probed: with one more box, or as they are. They last until
 * the next call. */
typedef PCT_ARRAY(pct_platform *) pct_platform_list;
bool pct_survey_after(pct_platform_list *after, pct_survey *survey, pct_cuboid place, pct_reserve reserve);
bool pct_survey_now(pct_platform_list *now, const pct_survey *survey);

void pct_survey_free(pct_survey *survey);

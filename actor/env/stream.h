/* A stream is one episode's supply, fixed by the random stream that it starts from. */
#pragma once

#include "actor/env/rules.h"
#include "common/base/random.h"

typedef struct pct_box_stream pct_box_stream;

typedef struct {
    const char *name;
    bool (*start)(pct_box_stream *stream); /* It may be NULL. */
    pct_item (*draw)(pct_box_stream *stream);
    double bin[3], parameters[2]; /* Only a benchmark has these. */
} pct_source_kind;

/* It is constant once made, so threads share it. It borrows the catalogue. */
typedef struct {
    const pct_source_kind *kind;
    pct_problem problem;
    pct_rules rules; /* Unless the problem is general. */
    const pct_catalog *catalog;
} pct_source;

typedef struct {
    pct_item item;
    double cumulative; /* This is its frequency, plus those of the types before it. */
    uint64_t after;    /* A piece of a cut bin has a bit here for each piece that must come first. */
} pct_box_type;

/* This says how the draws so far bear on the next. */
typedef struct {
    int last_type;
    uint64_t left; /* This has a bit for each piece of a cut bin that is still to come. Any other supply is endless. */
} pct_draws;

struct pct_box_stream {
    const pct_source *source;
    pct_rng rng;
    pct_rules rules; /* These hold for this episode. */
    PCT_ARRAY(pct_box_type) types;
    double repeat; /* This is the chance that a box is of the same type as the one before. */
    pct_draws draws;
};

bool pct_box_stream_start(pct_box_stream *stream, const pct_source *source, pct_rng rng);

/* Adds a type to those that the stream draws from, unless the empty bin could not take it. */
bool pct_box_stream_add_type(pct_box_stream *stream, pct_item item, double frequency);

pct_item pct_item_of_line(const pct_catalog_line *line, const pct_rules *rules);

/* Adds the types of one order of the source's catalogue, drawn at random. With `turned_by_rules`, the lines' own
 * orientations give way to those of the episode. */
bool pct_add_catalog_order(pct_box_stream *stream, bool turned_by_rules);

/* A stream that is spent gives a box that fits nowhere. */
pct_item pct_box_stream_draw(pct_box_stream *stream);

static inline bool pct_box_stream_is_spent(const pct_box_stream *stream) {
    return stream->draws.left == 0;
}

/* This is the `draw` of a source that adds types. */
pct_item pct_box_stream_draw_type(pct_box_stream *stream);

/* This source plays one order of the catalogue, drawn at random, line by line. */
bool pct_start_given_episode(pct_box_stream *stream);
pct_item pct_draw_given_box(pct_box_stream *stream);

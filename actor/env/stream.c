#include "actor/env/stream.h"

#include "actor/env/admit.h"
#include "actor/env/objectives.h"

bool pct_box_stream_add_type(pct_box_stream *stream, pct_item item, double frequency) {
    const double before = stream->types.count ? PCT_LAST(stream->types).cumulative : 0;
    return pct_why_hopeless(&item, &stream->rules) || PCT_PUSH(stream->types, (pct_box_type){item, before + frequency});
}

pct_item pct_item_of_line(const pct_catalog_line *line, const pct_rules *rules) {
    return pct_item_of_box(rules, &(pct_box){.size = {line->size[0], line->size[1], line->size[2]},
                                             .weight = line->weight,
                                             .max_load = pct_box_max_load(line->max_load),
                                             .orientations = (int)line->orientations});
}

static int first_line_of(const pct_catalog *catalog, int order) {
    int low = 0, high = catalog->count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (catalog->at[middle].order < order)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool pct_add_catalog_order(pct_box_stream *stream, bool turned_by_rules) {
    const pct_catalog *catalog = stream->source->catalog;
    const int order = pct_below(&stream->rng, (int)PCT_LAST(*catalog).order + 1);
    for (int i = first_line_of(catalog, order); i < catalog->count && catalog->at[i].order == order; i++) {
        const pct_catalog_line *line = &catalog->at[i];
        pct_item item = pct_item_of_line(line, &stream->rules);
        item.orientations = turned_by_rules ? stream->rules.orientations : item.orientations;
        PCT_TRY(pct_box_stream_add_type(stream, item, line->quantity));
    }
    return true;
}

bool pct_start_given_episode(pct_box_stream *stream) {
    const pct_catalog *catalog = stream->source->catalog;
    while (stream->types.count == 0) { /* pct_source_of made sure that some episode has a box that fits. */
        const int order = pct_below(&stream->rng, (int)PCT_LAST(*catalog).order + 1);
        for (int i = first_line_of(catalog, order); i < catalog->count && catalog->at[i].order == order; i++)
            PCT_TRY(pct_box_stream_add_type(stream, pct_item_of_line(&catalog->at[i], &stream->rules), 1));
    }
    return true;
}

pct_item pct_draw_given_box(pct_box_stream *stream) {
    pct_uniform(&stream->rng); /* A category depends on the state of the stream. */
    if (pct_box_stream_is_spent(stream)) {
        pct_item too_large = stream->types.at->item;
        const pct_size bin = stream->rules.bin;
        too_large.size.height = 1 + PCT_MAX(PCT_MAX(bin.length, bin.width), bin.height);
        return too_large;
    }
    stream->draws.left = ++stream->draws.last_type + 1 < stream->types.count;
    return stream->types.at[stream->draws.last_type].item;
}

pct_item pct_box_stream_draw_type(pct_box_stream *stream) {
    if (stream->draws.last_type < 0 || pct_uniform(&stream->rng) >= stream->repeat) {
        const double drawn = pct_uniform(&stream->rng) * PCT_LAST(stream->types).cumulative;
        int low = 0;
        for (int left = stream->types.count; left > 1; left -= left / 2) /* It has no branch to mispredict. */
            low += (stream->types.at[low + left / 2 - 1].cumulative <= drawn) * (left / 2);
        stream->draws.last_type = low;
    }
    return stream->types.at[stream->draws.last_type].item;
}

bool pct_box_stream_start(pct_box_stream *stream, const pct_source *source, pct_rng rng) {
    stream->source = source;
    stream->rng = rng;
    stream->rules = source->rules;
    stream->types.count = 0;
    stream->repeat = 0;
    stream->draws = (pct_draws){-1, UINT64_MAX};
    return !source->kind->start || source->kind->start(stream);
}

/* The category takes no number from the stream, so an objective does not change the boxes. */
pct_item pct_box_stream_draw(pct_box_stream *stream) {
    pct_item item = stream->source->kind->draw(stream);
    item.category = stream->rules.objective ? pct_category_drawn(stream->rng.state) : 0;
    return item;
}

#include "actor/env/stream.h"

#include "actor/env/admit.h"
#include "actor/env/objectives.h"

bool pct_box_stream_add_type(pct_box_stream *stream, pct_item item, double frequency) {
    const double before = stream->types.count ? PCT_LAST(stream->types).cumulative : 0;
    return pct_why_hopeless(&item, &stream->rules) || PCT_PUSH(stream->types, (pct_box_type){item, before + frequency});
}

pct_item pct_box_stream_draw_type(pct_box_stream *stream) {
    if (stream->last_type < 0 || pct_uniform(&stream->rng) >= stream->repeat) {
        const double drawn = pct_uniform(&stream->rng) * PCT_LAST(stream->types).cumulative;
        int low = 0;
        for (int high = stream->types.count - 1; low < high;) {
            const int middle = (low + high) / 2;
            if (stream->types.at[middle].cumulative > drawn)
                high = middle;
            else
                low = middle + 1;
        }
        stream->last_type = low;
    }
    return stream->types.at[stream->last_type].item;
}

bool pct_box_stream_start(pct_box_stream *stream, const pct_source *source, pct_rng rng) {
    stream->source = source;
    stream->rng = rng;
    stream->rules = source->rules;
    stream->types.count = 0;
    stream->repeat = 0;
    stream->last_type = -1;
    return !source->kind->start || source->kind->start(stream);
}

/* The category takes no number from the stream, so an objective does not change the boxes. */
pct_item pct_box_stream_draw(pct_box_stream *stream) {
    pct_item item = stream->source->kind->draw(stream);
    item.category = stream->rules.objective ? pct_category_drawn(stream->rng.state) : 0;
    return item;
}

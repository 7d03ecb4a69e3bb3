/* The paper's descriptors give the packed boxes and the leaves by their corners, and the current box by its sides. */
#include "actor/policy/pointer/descriptors/sets.h"

enum { NODE = 7, BOX = 4 };

static void describe_cuboid(pct_matrix rows, int index, pct_cuboid c, float density, const pct_scene *s) {
    PCT_WRITE_ROW(rows, index, NODE, (float)c.rect.x0 / s->length, (float)c.rect.y0 / s->width, (float)c.z / s->height,
                  (float)c.rect.x1 / s->length, (float)c.rect.y1 / s->width, (float)c.top / s->height, density);
}

static bool describe(const pct_feature_input *input) {
    const pct_scene *s = &input->list->scene;
    const pct_size size = input->query->item->size;
    const float density = pct_relative_density(input->query->item->weight, size, s->history);
    for (int i = 0; i < input->rows[PCT_CONTEXT].rows; i++) {
        const pct_packed_box *box = &input->query->bin->stack.boxes.at[i];
        describe_cuboid(input->rows[PCT_CONTEXT], i, box->place,
                        pct_relative_density(box->weight, pct_size_of(box->place), s->history), s);
    }
    for (int i = 0; i < input->list->leaves.count; i++)
        describe_cuboid(input->rows[PCT_LEAF], i, input->list->leaves.at[i].candidate.place, density, s);
    PCT_WRITE_ROW(input->rows[PCT_BOX], 0, BOX, (float)size.length / s->length, (float)size.width / s->width,
                  (float)size.height / s->height, density);
    return true;
}

static int count_boxes(const pct_feature_input *input) {
    return input->query->bin->stack.boxes.count;
}

/* The authors' program divides all that it shows by the bin's side, and so the density too. */
static float published_density(double weight, pct_size size, const pct_rules *rules) {
    return (float)(weight / pct_volume(size) * pow(rules->ticks_per_unit, 4) / rules->bin.length);
}

/* That program sorts the box's sides, shows no top for a leaf, and has one node of zeros in an empty bin. */
static bool describe_as_published(const pct_feature_input *input) {
    const pct_scene *s = &input->list->scene;
    const pct_bin *bin = input->query->bin;
    describe_cuboid(input->rows[PCT_CONTEXT], 0, (pct_cuboid){0}, 0, s);
    for (int i = 0; i < bin->stack.boxes.count; i++) {
        const pct_packed_box *box = &bin->stack.boxes.at[i];
        describe_cuboid(input->rows[PCT_CONTEXT], i, box->place,
                        published_density(box->weight, pct_size_of(box->place), &bin->rules), s);
    }
    for (int i = 0; i < input->list->leaves.count; i++) {
        const pct_cuboid place = input->list->leaves.at[i].candidate.place;
        describe_cuboid(input->rows[PCT_LEAF], i, (pct_cuboid){place.rect, place.z, bin->rules.bin.height}, 0, s);
    }
    const pct_size size = input->query->item->size;
    const int32_t least = PCT_MIN(PCT_MIN(size.length, size.width), size.height),
                  most = PCT_MAX(PCT_MAX(size.length, size.width), size.height);
    PCT_WRITE_ROW(input->rows[PCT_BOX], 0, BOX, (float)least / s->length,
                  (float)(size.length + size.width + size.height - least - most) / s->length, (float)most / s->length,
                  published_density(input->query->item->weight, size, &bin->rules));
    return true;
}

static int count_at_least_one(const pct_feature_input *input) {
    return PCT_MAX(count_boxes(input), 1);
}

static int count_nothing(const pct_feature_input *input) {
    return 0;
}

const pct_descriptors pct_corners = {"corners", {{NODE, NODE, BOX}},      count_boxes,
                                     describe,  .is_tied_to_shape = true, .needs_only_corners = true};
const pct_descriptors pct_leaves_alone = {"leaves-alone", {{NODE, NODE, BOX}},      count_nothing,
                                          describe,       .is_tied_to_shape = true, .needs_only_corners = true};
const pct_descriptors pct_published = {"published",           {{NODE, NODE, BOX}},      count_at_least_one,
                                       describe_as_published, .is_tied_to_shape = true, .needs_only_corners = true};

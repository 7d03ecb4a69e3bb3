#include "launch/flags/bin_list.h"

#include <stdio.h>

bool read_bin_list(bin_list *list, pct_order_options *for_boxes, const command_line *line, pct_error *error) {
    const char *path = line->of[FLAG_BIN_LIST];
    list->line = *line;
    if (!path)
        return true;
    const pct_order_options options = {.reading = PCT_READ_BINS,
                                       .assumed = for_boxes->assumed,
                                       .mark = for_boxes->mark,
                                       .encoding = for_boxes->encoding,
                                       .ignored_columns = for_boxes->ignored_columns};
    PCT_TRY(refuse_flags(line, FLAGS(FLAG_BIN, FLAG_START, FLAG_TARE), FLAG_BIN_LIST, error) &&
            read_box_file(&list->file, path, &options, line->notes, error));
    const pct_order *file = &list->file;
    double sides[3] = {0};
    for (const pct_order_line *bin = file->lines.at; bin < file->lines.at + file->lines.count; bin++) {
        for (int axis = 0; axis < 3; axis++)
            sides[axis] = fmax(sides[axis], bin->size[axis]);
        for_boxes->needs_weights |= bin->max_weight > 0;
        if (isnan(bin->cost) != isnan(file->lines.at->cost))
            return PCT_REFUSE(error, "%s: line %d: give a cost for every bin, or for none", path, bin->line);
        for (const pct_order_line *other = file->lines.at; other < bin && other < file->lines.at + 100; other++)
            if (pct_same(pct_order_id(file, other), pct_order_id(file, bin)))
                return PCT_REFUSE(error, "%s: lines %d and %d have the same id", path, other->line, bin->line);
    }
    const double finest = 1e-5 * fmax(fmax(sides[0], sides[1]), sides[2]);
    for (const pct_order_line *bin = file->lines.at; bin < file->lines.at + file->lines.count; bin++)
        if (fmin(fmin(bin->size[0], bin->size[1]), bin->size[2]) < finest)
            return PCT_REFUSE(
                error,
                "%s: line %d: this bin has a side over 100,000 times shorter than the longest in the list, which is %g",
                path, bin->line, finest * 1e5);
    snprintf(list->envelope, sizeof list->envelope, "%.16ex%.16ex%.16e%s", sides[0], sides[1], sides[2],
             file->units.length ? file->units.length->name : "");
    list->line.of[FLAG_BIN] = list->envelope;
    return true;
}

pct_named_type bin_type_of(const bin_list *list, int index, pct_units units) {
    const pct_order *file = &list->file;
    const pct_order_line *line = &file->lines.at[index];
    pct_bin_type type = {.max_weight = pct_convert(line->max_weight, file->units.weight, units.weight),
                         .cost = isnan(line->cost) ? line->size[0] * line->size[1] * line->size[2] : line->cost,
                         .count = line->quantity};
    for (int axis = 0; axis < 3; axis++)
        type.size[axis] = pct_convert(line->size[axis], file->units.length, units.length);
    return (pct_named_type){pct_order_id(file, line), type, pct_convert(line->tare, file->units.weight, units.weight)};
}

#include "launch/cli/bin_list.h"

#include <stdio.h>

bool read_bin_list(bin_list *list, const command_line *line, pct_error *error) {
    const char *path = line->of[FLAG_BIN_LIST];
    pct_order_options options;
    list->line = *line;
    if (!path)
        return true;
    PCT_TRY(refuse_flags(line, FLAGS(FLAG_BIN, FLAG_START), FLAG_BIN_LIST, error) &&
            read_order_flags(&options, line, error));
    PCT_TRY(read_box_file(&list->file, path,
                          &(pct_order_options){PCT_READ_BINS, options.assumed, options.mark, options.encoding},
                          line->notes, error));
    const pct_order *file = &list->file;
    double sides[3] = {0};
    for (const pct_order_line *bin = file->lines.at; bin < file->lines.at + file->lines.count; bin++) {
        for (int axis = 0; axis < 3; axis++)
            sides[axis] = fmax(sides[axis], bin->size[axis]);
        if (isnan(bin->cost) != isnan(file->lines.at->cost))
            return PCT_REFUSE(error, "%s: line %d: give a cost for every bin, or for none", path, bin->line);
        for (const pct_order_line *other = file->lines.at; other < bin && other < file->lines.at + 100; other++)
            if (pct_same(pct_order_id(file, other), pct_order_id(file, bin)))
                return PCT_REFUSE(error, "%s: lines %d and %d have the same id", path, other->line, bin->line);
    }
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
    return (pct_named_type){pct_order_id(file, line), type};
}

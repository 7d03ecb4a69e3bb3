#include "launch/flags/catalogues.h"

#include "common/base/file.h"
#include "common/base/names.h"
#include "common/orders/named_bins.h"

#include <math.h>

static bool flag_unit(const pct_unit **unit, const command_line *line, flag which, pct_dimension dimension,
                      pct_error *error) {
    return pct_find_unit(unit, line->of[which], dimension, error) || PCT_WHERE(error, "%s", flag_name(which));
}

static bool limits_weight(const command_line *line) {
    if (line->of[FLAG_MAX_OFFSET] && !pct_same(line->of[FLAG_MAX_OFFSET], "none"))
        return true;
    if (line->of[FLAG_MAX_WEIGHT])
        return !pct_same(line->of[FLAG_MAX_WEIGHT], "none");
    return line->of[FLAG_BIN] && pct_bin_named(line->of[FLAG_BIN], &(pct_error){0});
}

bool read_order_flags(pct_order_options *options, const command_line *line, pct_error *error) {
    static const char *const marks[] = {"point", "comma"};
    *options = (pct_order_options){.encoding = line->of[FLAG_ENCODING],
                                   .columns = line->of[FLAG_COLUMNS],
                                   .ignored_columns = line->of[FLAG_IGNORE_COLUMNS],
                                   .sheet = line->of[FLAG_SHEET],
                                   .separating_column = line->of[FLAG_SEPARATE],
                                   .needs_weights = limits_weight(line),
                                   .reads_stops = line->of[FLAG_DOOR],
                                   .mixes_orders = line->of[FLAG_MIX_ORDERS],
                                   .skips_bad_rows = line->of[FLAG_SKIP_BAD_ROWS]};
    if (line->of[FLAG_DECIMAL]) {
        const char *const *mark = pct_find_name(PCT_NAMES(marks), line->of[FLAG_DECIMAL], "decimal mark", error);
        PCT_TRY(mark);
        options->mark = mark == marks ? PCT_MARK_POINT : PCT_MARK_COMMA;
    }
    return flag_unit(&options->assumed.length, line, FLAG_UNIT, PCT_LENGTH, error) &&
           flag_unit(&options->assumed.weight, line, FLAG_WEIGHT_UNIT, PCT_WEIGHT, error);
}

static void pass_notes(pct_notes *notes, const pct_notes *of_file, const char *path) {
    char before[300];
    pct_print(before, sizeof before, "Note: %s: ", pct_input_name(path));
    pct_notes_pass(notes, of_file, before);
}

bool read_box_file(pct_order *order, const char *path, const pct_order_options *options, pct_notes *notes,
                   pct_error *error) {
    PCT_TRY(pct_order_read(order, path, options, error));
    pass_notes(notes, &order->notes, path);
    return true;
}

/* Cartons in centimetres, read as millimetres, would be a few crumbs on a pallet. */
static bool check_scale(double volume, double boxes, double orders, const pct_problem *problem, const pct_unit *unit,
                        pct_error *error) {
    const double side = cbrt(volume / boxes), *bin = problem->bin;
    if (!unit || pct_convert(side, unit, pct_unit_called("mm")) >= 70 || side >= fmin(bin[0], bin[1]) / 10 ||
        volume / orders >= 0.1 * bin[0] * bin[1] * bin[2])
        return true;
    return PCT_REFUSE(error,
                      "the boxes name no unit, and in %s they would be only about %.2g %s across; give their unit with "
                      "--unit, even if it is %s",
                      unit->name, side, unit->name, unit->name);
}

bool check_order_scale(const pct_order *order, const pct_problem *problem, const pct_unit *unit, pct_error *error) {
    double volume = 0, boxes = 0, orders = 0;
    for (const pct_order_line *line = order->lines.at; line < order->lines.at + order->lines.count; line++) {
        volume += line->quantity * line->size[0] * line->size[1] * line->size[2];
        boxes += line->quantity;
        orders += line == order->lines.at || line->group != line[-1].group;
    }
    return check_scale(volume, boxes, orders, problem, unit, error);
}

bool check_catalog_scale(const pct_catalog *catalog, const pct_problem *problem, const pct_unit *unit,
                         pct_error *error) {
    double volume = 0, boxes = 0;
    for (const pct_catalog_line *line = catalog->at; line < catalog->at + catalog->count; line++) {
        volume += line->quantity * line->size[0] * line->size[1] * line->size[2];
        boxes += line->quantity;
    }
    return check_scale(volume, boxes, PCT_LAST(*catalog).order + 1, problem, unit, error);
}

/* A catalogue has only orientations, so the sides that may be up go last. */
static void stand_on_vertical_sides(pct_catalog_line *line, const char *vertical) {
    const double given[] = {line->size[0], line->size[1], line->size[2]};
    int up = 0;
    for (int side = 2, other = 0; side >= 0; side--)
        line->size[strchr(vertical, "LWH"[side]) ? 2 - up++ : other++] = given[side];
    line->orientations = 2 * up;
}

static bool add_order(pct_catalog *catalog, const pct_order *order, pct_units *units, int orientations, bool at_most,
                      pct_error *error) {
    double number = catalog->count ? PCT_LAST(*catalog).order : -1;
    units->length = units->length ? units->length : order->units.length;
    units->weight = units->weight ? units->weight : order->units.weight;
    for (const pct_order_line *box = order->lines.at; box < order->lines.at + order->lines.count; box++) {
        if (box->max_layers)
            return PCT_REFUSE(error, "a catalogue cannot have max_layers; pass that column over with --ignore-columns");
        number += box == order->lines.at || box->group != box[-1].group;
        pct_catalog_line entry = {.order = number,
                                  .quantity = box->quantity,
                                  .weight = pct_convert(box->weight, order->units.weight, units->weight),
                                  .max_load = pct_convert(box->max_load, order->units.weight, units->weight),
                                  .orientations = pct_order_orientations(box, orientations, at_most)};
        for (int axis = 0; axis < 3; axis++)
            entry.size[axis] = pct_convert(box->size[axis], order->units.length, units->length);
        if (pct_order_vertical(box, orientations, at_most))
            stand_on_vertical_sides(&entry, box->vertical);
        PCT_TRY(PCT_PUSH(*catalog, entry));
    }
    return true;
}

double density_of_catalog(const pct_catalog *catalog) {
    double weight = 0, volume = 0;
    for (const pct_catalog_line *line = catalog->at; line < catalog->at + catalog->count; line++) {
        weight += line->quantity * line->weight;
        volume += line->weight > 0 ? line->quantity * line->size[0] * line->size[1] * line->size[2] : 0;
    }
    return weight > 0 ? weight / volume : 0;
}

bool read_catalog(pct_catalog *catalog, pct_units *units, const command_line *line, pct_error *error) {
    pct_order_options options;
    int orientations = pct_problem_defaults().orientations;
    bool ok = read_order_flags(&options, line, error) && flag_int(line, FLAG_ORIENTATIONS, &orientations, 1, 6, error);
    pct_text said = {0}; /* A catalogue can be hundreds of files of one layout, with the same notes. */
    for (int i = 0; ok && i < line->all[FLAG_CATALOG].count; i++) {
        const char *path = line->all[FLAG_CATALOG].at[i];
        pct_order order;
        ok = pct_order_read(&order, path, &options, error) &&
             add_order(catalog, &order, units, orientations, line->of[FLAG_ORIENTATIONS], error);
        if (ok && !pct_same(pct_text_string(&order.notes.lines), pct_text_string(&said)))
            pass_notes(line->notes, &order.notes, path);
        PCT_SWAP(pct_text, said, order.notes.lines);
        pct_order_free(&order);
    }
    PCT_FREE(said);
    return ok;
}

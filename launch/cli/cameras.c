/* This file has pct measure and pct calibrate. */
#include "common/base/file.h"
#include "common/depth/measure.h"
#include "launch/cli/command.h"
#include "launch/flags/outputs.h"
#include "launch/flags/packing.h"

static bool read_frame(pct_frame *frame, const command_line *line, const char *path, pct_error *error) {
    return (line->of[FLAG_CAMERA] ||
            PCT_REFUSE(error, "--camera is missing: name the file of the camera's intrinsics")) &&
           pct_camera_read(&frame->camera, line->of[FLAG_CAMERA], error) && pct_frame_read(frame, path, error);
}

static bool write_picture(const pct_measurement *m, const char *path, pct_error *error) {
    pct_bytes png = {0};
    const bool ok = pct_draw_measurement(&png, m) && pct_file_replace(path, png.at, png.count, NULL, error);
    PCT_FREE(png);
    return ok;
}

static void print_json(pct_text *out, const pct_measurement *m) {
    for (int i = 0; i < m->boxes.count; i++) {
        pct_text_put(out, i ? "},{" : "{\"boxes\":[{");
        pct_measured_box_write(out, &m->boxes.at[i], 1);
    }
    pct_text_put(out, "}]}\n");
}

static void print_table(pct_text *out, const pct_measurement *m) {
    static const char *const headings[] = {"length (mm)", "width (mm)", "height (mm)",
                                           "x (mm)",      "y (mm)",     "yaw (degrees)"};
    pct_table table = {headings, PCT_COUNT(headings)};
    for (const pct_measured_box *b = m->boxes.at; b < m->boxes.at + m->boxes.count; b++)
        for (int i = 0; i < table.columns; i++)
            pct_table_rounded(&table, (double[]){b->size[0], b->size[1], b->size[2], b->x, b->y, b->yaw}[i], 1);
    pct_table_write(out, &table, PCT_FORMAT_TABLE);
    pct_table_free(&table);
}

/* The picture is drawn even if there is no box, since it shows why. */
static bool measure(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    const char *empty = line->of[FLAG_BACKGROUND], *picture = line->of[FLAG_PICTURE];
    pct_frame frame = {0}, background = {0};
    pct_measurement m = {0};
    const bool ok = prepare_outputs(line, error) && read_frame(&frame, line, line->operands.at[0], error) &&
                    (!empty || read_frame(&background, line, empty, error)) &&
                    pct_measure(&m, &frame, empty ? &background : NULL, error) &&
                    (!picture || write_picture(&m, picture, error)) && pct_check_measurement(&m, error);
    if (ok && frame.camera.assumes_unit)
        note(PCT_DEPTH_UNIT_ASSUMED, m.relief.pose.origin.z);
    if (ok)
        (line->of[FLAG_JSON] ? print_json : print_table)(&call->out, &m);
    pct_measurement_free(&m);
    PCT_FREE(frame.depth);
    PCT_FREE(background.depth);
    return ok;
}

static bool calibrate(invocation *call, pct_error *error) {
    const command_line *line = &call->line;
    pct_frame frame = {0};
    pct_problem problem;
    pct_units units = {0};
    double yaw;
    bool ok = read_bin(&problem, &units, line, error) && read_yaw(&yaw, line->of[FLAG_YAW], error) &&
              read_frame(&frame, line, line->operands.at[0], error);
    const double mm = pct_convert(1, units.length, pct_unit_called("mm"));
    ok = ok && pct_calibrate(&frame, mm * problem.bin[0], mm * problem.bin[1], yaw, error);
    if (ok) {
        const pct_vector corner = pct_project(&frame.camera, &frame.camera.pose, (pct_vector){0});
        note("The camera is %.0f mm above the deck, and the bin's corner is at column %.0f, row %.0f. If that is the "
             "wrong corner, add --yaw 180.",
             frame.camera.pose.origin.z, corner.x, corner.y);
        pct_camera_write(&call->out, &frame.camera);
    }
    PCT_FREE(frame.depth);
    return ok;
}

const command measure_command = {
    .name = "measure",
    .summary = "find the size and place of each box in a depth frame",
    .usage = "DEPTH --camera FILE [FLAGS]",
    .examples = "  pct measure belt.png --camera camera.json --background empty.png --picture found.png --json\n",
    .flags = FLAGS(FLAG_CAMERA, FLAG_BACKGROUND, FLAG_PICTURE, FLAG_JSON),
    .least_operands = 1,
    .most_operands = 1,
    .run = measure,
};

const command calibrate_command = {
    .name = "calibrate",
    .summary = "find the pose of a bin's camera, from a depth frame of the empty pallet",
    .usage = "DEPTH --camera FILE --bin SIZE [--yaw DEGREES]",
    .examples = "  pct calibrate pallet.png --camera camera.json --bin euro-pallet > bin-camera.json\n",
    .flags = FLAGS(FLAG_CAMERA, FLAG_BIN, FLAG_UNIT, FLAG_YAW),
    .least_operands = 1,
    .most_operands = 1,
    .run = calibrate,
};

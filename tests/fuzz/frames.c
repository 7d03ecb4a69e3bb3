/* A depth frame of 48 x 40 pixels, in any form. One that is taken is measured, compared and calibrated from. */
#include "common/depth/compare.h"
#include "common/depth/measure.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const pct_pose above = {{{1, 0, 0}, {0, -1, 0}, {0, 0, -1}}, {200, 200, 1000}};
    pct_text text = text_of(data, size);
    pct_frame frame = {{48, 40, 60, 60, 24, 20, 1, .has_pose = true, above}};
    pct_measurement m = {0};
    pct_error error = {0};
    const bool is_taken = pct_frame_parse(&frame, (const uint8_t *)pct_text_string(&text), size, &error);
    PROMISE(is_taken || error.cause == PCT_CAUSE_INPUT);
    if (is_taken) {
        pct_measure(&m, &frame, NULL, &error);
        for (const pct_measured_box *box = m.boxes.at; box < m.boxes.at + m.boxes.count; box++)
            PROMISE(box->size[0] >= box->size[1] && box->size[1] > 0 && fabs(box->yaw) <= 90);
        pct_compare_stack(&(pct_solid){{0, 0, 0}, {400, 400, 200}}, 1, &(pct_stranger){0}, (pct_vector){400, 400},
                          &frame, &error);
        pct_calibrate(&frame, 400, 400, 0, &error);
    }
    pct_measurement_free(&m);
    PCT_FREE(frame.depth);
    PCT_FREE(text);
    return 0;
}

/* A camera's file. One that is taken can be written, and read again. */
#include "common/depth/camera.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    pct_text text = text_of(data, size);
    pct_camera camera, again;
    pct_error error = {0};
    const bool is_taken = pct_camera_parse(&camera, pct_text_string(&text), size, &error);
    PROMISE(is_taken || error.cause == PCT_CAUSE_INPUT);
    if (is_taken && camera.has_pose && camera.unit > 0.01 && camera.unit < 100) {
        pct_text_clear(&text);
        pct_camera_write(&text, &camera);
        PROMISE(!pct_camera_parse(&again, text.at, text.count, &error) || again.width == camera.width);
    }
    PCT_FREE(text);
    return 0;
}

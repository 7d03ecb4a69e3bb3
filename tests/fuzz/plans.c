/* A plan is read, and its boxes are put into a bin as `--start` does. */
#include "actor/pack/packer.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    pct_order plan;
    pct_config config = pct_config_defaults();
    pct_packer *packer;
    pct_boxes boxes = {0};
    config.bin[0] = config.bin[1] = config.bin[2] = 10;
    config.policy = "greedy";
    PROMISE(pct_packer_create(&packer, &config) == PCT_OK);
    const bool read = pct_order_parse(&plan, (const char *)data, size, &(pct_order_options){.reading = PCT_READ_PLAN},
                                      &(pct_error){0});
    for (int i = 0; read && i < plan.lines.count; i++) {
        pct_order_line line = plan.lines.at[i];
        line.quantity = 1;
        PROMISE(pct_boxes_add_line(&boxes, &plan, &line, plan.units, 2, false));
        PROMISE(pct_preload(packer, &PCT_LAST(boxes), line.group, line.position) != PCT_ERR_MEMORY);
    }
    for (int bin = 1; bin <= pct_bin_count(packer); bin++) {
        pct_bin_state state;
        PROMISE(pct_get_bin(packer, &state, bin) == PCT_OK && state.utilization <= 1 && !state.fault);
    }
    PCT_FREE(boxes);
    pct_order_free(&plan);
    pct_packer_destroy(packer);
    return 0;
}

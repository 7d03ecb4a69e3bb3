#include "common/base/utf8.h"
#include "common/config/problem.h"
#include "common/orders/reader.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    pct_order order;
    pct_error error = {0};
    const bool read = pct_order_parse(&order, (const char *)data, size, &(pct_order_options){0}, &error);
    PROMISE(read || *error.message);
    for (int i = 0; read && i < order.lines.count; i++) {
        const pct_order_line *line = &order.lines.at[i];
        const char *id = pct_order_id(&order, line);
        PROMISE(line->quantity > 0 && line->weight >= 0 && line->weight <= PCT_HEAVIEST && line->max_load >= 0);
        PROMISE(strlen(id) <= PCT_LONGEST_ID && pct_utf8_is_valid(id, strlen(id)));
        for (int axis = 0; axis < 3; axis++)
            PROMISE(line->size[axis] > 0 && line->size[axis] <= PCT_LONGEST_LENGTH);
    }
    pct_order_free(&order);
    return 0;
}

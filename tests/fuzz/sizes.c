/* A size as `--bin` takes it, and the bin that comes of it. */
#include "actor/env/rules.h"
#include "common/orders/quantity.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    pct_text text = text_of(data, size);
    for (pct_decimal_mark mark = PCT_MARK_UNKNOWN; mark <= PCT_MARK_COMMA; mark++) {
        pct_quantity sides[3];
        pct_problem problem = pct_problem_defaults();
        pct_rules rules;
        pct_error error = {0};
        if (pct_parse_quantity(sides, pct_text_string(&text), PCT_WEIGHT, mark, &error))
            PROMISE(!isnan(sides[0].value));
        if (!pct_parse_size(sides, pct_text_string(&text), mark, &error))
            continue;
        for (int axis = 0; axis < 3; axis++)
            problem.bin[axis] = pct_convert(sides[axis].value, sides[axis].unit, sides[2].unit);
        if (pct_rules_of(&rules, &problem, &error))
            PROMISE(pct_fits((pct_size){1, 1, 1}, rules.bin) &&
                    pct_fits(rules.bin, (pct_size){PCT_MOST_TICKS, PCT_MOST_TICKS, PCT_MOST_TICKS}));
    }
    PCT_FREE(text);
    return 0;
}

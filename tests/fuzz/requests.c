/* A conversation with `pct serve`. Every answer must be JSON. */
#include "actor/include/pct.h"
#include "tests/fuzz/fuzz.h"

#include <jansson.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    pct_text text = text_of(data, size);
    pct_config config = pct_config_defaults();
    pct_packer *packer;
    pct_config_named_bin(&config, "trolley", "cm");
    config.policy = "greedy";
    config.objective = size % 2 ? "isle" : NULL;
    config.open_bins = 2;
    config.effort = 1;
    PROMISE(pct_packer_create(&packer, &config) == PCT_OK);
    for (char *next = text.at, *request; (request = take_line(&next));) {
        const char *answer;
        PROMISE(pct_answer(packer, &answer, request) != PCT_ERR_MEMORY);
        json_t *parsed = json_loads(answer, JSON_DECODE_INT_AS_REAL, NULL);
        PROMISE(json_is_object(parsed));
        json_decref(parsed);
    }
    pct_packer_destroy(packer);
    PCT_FREE(text);
    return 0;
}

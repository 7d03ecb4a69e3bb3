/* A journal is replayed as it is, and again with each line's hash made right, so that damage gets past that check. */
#include "actor/pack/journal.h"
#include "common/base/random.h"
#include "tests/fuzz/fuzz.h"

static void replay(const pct_text *journal) {
    pct_problem trolley = pct_problem_defaults();
    memcpy(trolley.bin, (double[]){1100, 900, 800}, sizeof trolley.bin);
    trolley.tolerance = 10;
    trolley.min_support = 0.5;
    pct_ledger ledger = {0};
    pct_error error = {0};
    int64_t used = 0;
    PROMISE(pct_rules_of(&ledger.rules, &trolley, &error));
    PROMISE(pct_journal_replay(&ledger, &used, journal, &error) ? used <= journal->count : *error.message);
    pct_ledger_free(&ledger);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    pct_text text = text_of(data, size), mended = {0};
    replay(&text);
    for (char *next = text.at, *line; (line = take_line(&next));) {
        const char *check = strstr(line, ",\"check\"");
        const size_t length = check ? (size_t)(check - line) : strlen(line);
        pct_text_format(&mended, "%.*s,\"check\":\"%08x\"}\n", (int)length, line,
                        (unsigned)(pct_mix(pct_hash(line, length)) >> 32));
    }
    replay(&mended);
    PCT_FREE(text);
    PCT_FREE(mended);
    return 0;
}

/* A journal keeps a ledger's changes on disk, one JSON object a line. docs/formats.md gives the layout. */
#pragma once

#include "actor/pack/ledger.h"

typedef struct {
    int descriptor; /* It is -1 for no journal. */
    int64_t size;   /* This counts only its whole lines. */
    char *path;     /* It is absolute. */

    bool holds_back;     /* While a named request is answered, so that its change and its answer share a line. */
    struct json_t *held; /* This is that change. */
} pct_journal;

/* Opens or creates the file, locks it, and replays it into an empty ledger. The problem and the ledger take from the
 * file each rule that the user did not set. */
bool pct_journal_open(pct_journal *journal, pct_ledger *ledger, pct_problem *problem, const char *path,
                      pct_notes *notes, pct_error *error);

/* Returns once the change is on the disk. After a failure the file is as it was. */
bool pct_journal_record(pct_journal *journal, const pct_change *change, pct_error *error);

/* Ends the holding back, and records the answer with the change, if there was one. The answer is NULL if none is to be
 * kept. If that fails, the change is made but not recorded, so the ledger is then set back to what the file says. */
bool pct_journal_record_answer(pct_journal *journal, pct_ledger *ledger, pct_exchange exchange, pct_error *error);

/* Applies the whole lines of a journal's text, and gives their size in bytes. */
bool pct_journal_replay(pct_ledger *ledger, int64_t *size, const pct_text *text, pct_error *error);

void pct_journal_close(pct_journal *journal);

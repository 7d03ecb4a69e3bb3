/* A bin whose boxes are taken as they are: from a plan, a journal or a robot. It says which rules they break. */
#pragma once

#include "actor/env/bin.h"
#include "actor/env/lean.h"
#include "common/base/text.h"

typedef struct {
    int id;        /* Where its name starts in the `names`. */
    pct_item item; /* With its sides as they were given. */
    bool weighed;  /* False if nothing was known of any weight, so that its volume stands in. */
    pct_cuboid place;
    double load; /* Kept when its bin is closed. */
    int slot;    /* Its number in the bin's stack, which lacks the missing ones. */
    bool is_missing;
    int32_t aim[2],
        seen[2]; /* Where its corner should be, and is. Within the placement error, `place` keeps the first. */
} pct_entry;

/* A zeroed one is ready for pct_audit_rebuild. */
typedef struct {
    int type; /* Among the ledger's. */
    int station;
    PCT_ARRAY(pct_entry) entries;
    pct_bin *bin;         /* NULL once it is closed. */
    pct_text fault;       /* The first; empty if the stack keeps every rule. */
    pct_lean_limit limit; /* Kept when it is closed. */
} pct_audited_bin;

/* Puts into words the first fault of a box that would go next, if it has one.  */
bool pct_audit_judge(pct_fault *fault, pct_text *why, pct_audited_bin *b, const char *names, const pct_entry *entry);

/* Adds a box, and notes what it breaks. */
bool pct_audit_add(pct_audited_bin *b, const char *names, const pct_entry *entry);

/* Builds the bin afresh from its entries. Each is judged by the rules that are not waived. The lean is judged only at
 * the end, since a bin is moved as it is. */
bool pct_audit_rebuild(pct_audited_bin *b, const char *names, const pct_rules *rules, pct_rule_set waived);

/* Says in an empty `why` if a bin with boxes, taken as finished, is off centre or has a layer of equal boxes that is
 * not interlocked, where the rules ask for that. */
void pct_audit_arrangement(pct_text *why, const pct_audited_bin *b, const pct_rules *rules);

/* The lean is NAN without the statics. The weakest box is given by its step. */
bool pct_audit_lean(pct_lean_limit *limit, const pct_audited_bin *b);

/* What a box bears. */
double pct_audit_load(const pct_audited_bin *b, int step);

/* Keeps only the entries, their loads and the limit. */
bool pct_audit_close(pct_audited_bin *b);

void pct_audit_free(pct_audited_bin *b);

/* An audit takes a bin's boxes as they are, from a plan, a journal or a robot. It says which rules they break. */
#pragma once

#include "actor/env/bin.h"
#include "actor/env/lean.h"
#include "common/base/text.h"

typedef struct {
    int id;        /* Its name starts here in the `names`. */
    pct_item item; /* It has its sides as they were given. */
    bool weighed;  /* It is false if nothing was known of any weight, so that its volume stands in. */
    pct_cuboid place;
    int32_t true_top; /* This is the height of its top without the padding of a size error. */
    double load;      /* It is kept when its bin is closed. */
    int slot;         /* This is its number in the bin's stack, which lacks the missing ones. */
    bool is_missing;
    int32_t aim[2],
        /* Its corner should be at the first, and is at the second. Within the placement error, `place` keeps the first.
         */
        seen[2];
} pct_entry;

/* A zeroed one is ready for pct_audit_rebuild. */
typedef struct {
    int type; /* This counts among the ledger's types. */
    int station;
    bool has_past;  /* Some box has moved, or comes from a journal, so not all are as they were judged on going in. */
    bool has_site;  /* A journal says where the bin stood when it was opened. */
    double site[4]; /* That is its origin, and then its yaw. */
    PCT_ARRAY(pct_entry) entries;
    pct_bin *bin;   /* NULL once it is closed. */
    int doubt;      /* The latest look left this doubt, as the place of its text among the `names`, plus 1; or 0. */
    pct_text fault; /* This is the first, or is empty if the stack keeps every rule. */
    pct_lean_limit limit; /* It is kept when the bin is closed. */
} pct_audited_bin;

/* Puts into words the first fault of a box that would go next, if it has one.  */
bool pct_audit_judge(pct_fault *fault, pct_text *why, pct_audited_bin *b, const char *names, const pct_entry *entry);

/* Adds a box, and notes what it breaks. */
bool pct_audit_add(pct_audited_bin *b, const char *names, const pct_entry *entry, pct_rule_set waived);

/* Builds the bin afresh from its entries. Each is judged by the rules that are not waived. The lean is judged only at
 * the end, since a bin is moved as it is. */
bool pct_audit_rebuild(pct_audited_bin *b, const char *names, const pct_rules *rules, pct_rule_set waived);

/* This is the one verdict on a finished bin with boxes, for `pack` and `check` alike. It builds the bin afresh, box by
 * box, and makes `why` the first rule that is broken, or empty. */
bool pct_audit_verdict(pct_text *why, const pct_audited_bin *b, const char *names, const pct_rules *rules,
                       pct_rule_set waived);

/* The lean is NAN without the statics. The weakest box is given by its step. */
bool pct_audit_lean(pct_lean_limit *limit, const pct_audited_bin *b);

/* This gives what a box bears. */
double pct_audit_load(const pct_audited_bin *b, int step);

/* Keeps only the entries, their loads and the limit. */
bool pct_audit_close(pct_audited_bin *b);

void pct_audit_free(pct_audited_bin *b);

/* This tells whether the words of some faults name the margin or the least contact. */
bool pct_names_reserves(const char *faults);

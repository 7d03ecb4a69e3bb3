/* A ledger is the state of a packer: its bins, and the changes that led to them. Undo and the journal both rest on
 * these changes. */
#pragma once

#include "actor/env/admit.h"
#include "actor/env/history.h"
#include "actor/pack/audit.h"
#include "actor/planner/solve.h"

typedef enum {
    PCT_CHANGE_PLACE,
    PCT_CHANGE_DRIFT,
    PCT_CHANGE_CLOSE,
    PCT_CHANGE_UNDO,
    PCT_CHANGE_LOOK,
    PCT_CHANGE_KINDS
} pct_change_kind;
extern const char *const pct_change_names[PCT_CHANGE_KINDS];

/* This says where the corner of a box really is. */
typedef struct {
    int step;
    bool is_missing;
    int32_t x, y;
} pct_sighting;

typedef PCT_ARRAY(pct_sighting) pct_sightings;

/* Bins and steps count from 0 here. */
typedef struct {
    pct_change_kind kind;
    int bin;
    int closes;     /* A placement that opens a bin closes this one, or -1. */
    const char *id; /* These two are for a placement. */
    pct_entry entry;
    const pct_sighting *sightings; /* A drift has one, and a look any number. */
    int sighting_count;
    bool recorded; /* It comes from a journal. The statics of its day allowed it, and ours can only flag its bin. */
    int type;      /* A placement opens a bin of this type. */
    const double *site; /* This has the origin and the yaw of that bin, or is NULL. */
    const char *doubt;  /* A look found this, and the record cannot explain it; may be NULL. */
} pct_change;

typedef struct {
    pct_change_kind kind;
    int bin, closes, step;
    int doubt;                /* The bin had this before. */
    int formers;              /* The ledger had so many before. */
    pct_history_mark history; /* These two are from before a placement. */
    pct_weighing weighing;
} pct_past_change;

/* Zero it and set the rules. */
typedef struct {
    pct_rules rules;
    PCT_ARRAY(pct_audited_bin) bins;
    pct_ints open;                  /* They are in rising order. */
    PCT_ARRAY(pct_bin_offer) types; /* It is empty if all bins are as the rules say. */
    const char *weight_unit;        /* It is NULL if unknown. */
    pct_text names;
    PCT_ARRAY(char *) outgrown_names; /* A caller may hand back an id that lies in one of these. */
    PCT_ARRAY(pct_past_change) past;
    pct_sightings formers;  /* Boxes were here before the drifts and looks of the past. */
    struct json_t *answers; /* They go by the requests' names. It is NULL until there is one. */
    int longest_past;
    /* This covers the boxes that were placed. */
    pct_history history;
    pct_weighing weighing;
} pct_ledger;

static inline const pct_rules *pct_rules_of_type(const pct_ledger *ledger, int type) {
    return ledger->types.count ? &ledger->types.at[type].rules : &ledger->rules;
}

/* This tells whether a change can be made, as far as counts, indices and geometry go. */
bool pct_ledger_allows(pct_ledger *ledger, const pct_change *change, pct_error *error);

/* Makes a change that is allowed. */
bool pct_ledger_apply(pct_ledger *ledger, const pct_change *change);

/* Gives pct_audit_verdict for a bin. */
bool pct_ledger_verdict(pct_text *why, const pct_ledger *ledger, int bin);

/* A payload becomes a limit only once the unit of the weights is known. */
void pct_ledger_limit_weight(pct_ledger *ledger, double limit);

/* This gives the station that a new bin would take, if the bin `closing` made way. That may be -1. */
int pct_free_station(const pct_ledger *ledger, int closing);

/* This is a request with a name, and its answer. */
typedef struct {
    const char *name, *answer;
    const char *asked; /* This is a hash of the rest of the request, or NULL in a journal before version 3. */
} pct_exchange;

/* The answer is NULL if no request had that name. */
pct_exchange pct_ledger_recall(const pct_ledger *ledger, const char *name);
bool pct_ledger_remember(pct_ledger *ledger, pct_exchange exchange);

void pct_ledger_free(pct_ledger *ledger);

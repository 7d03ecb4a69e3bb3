/* This file tells what one heading says that its column holds. */
#pragma once

#include "common/orders/quantity.h"

typedef enum {
    PCT_ROLE_LENGTH,
    PCT_ROLE_WIDTH,
    PCT_ROLE_HEIGHT,
    PCT_ROLE_SIZE, /* All three are in one cell. */
    PCT_ROLE_X,
    PCT_ROLE_Y,
    PCT_ROLE_Z,
    PCT_ROLE_DEPTH, /* It becomes one of the first three. */
    PCT_ROLE_WEIGHT,
    PCT_ROLE_MAX_LOAD,
    PCT_ROLE_TOTAL_WEIGHT, /* This is the weight of all the boxes of a row. */
    PCT_ROLE_MAX_WEIGHT,
    PCT_ROLE_TARE,
    PCT_ROLE_QUANTITY,
    PCT_ROLE_PER_CARTON, /* So many of the counted pieces are in one box. */
    PCT_ROLE_COST,
    PCT_ROLE_DENSITY,
    PCT_ROLE_GROUP,
    PCT_ROLE_STEP,
    PCT_ROLE_MAX_LAYERS,
    PCT_ROLE_ORIENTATIONS,
    PCT_ROLE_UPRIGHT,
    PCT_ROLE_FRAGILE,
    PCT_ROLE_STACKABLE,
    PCT_ROLE_VERTICAL,
    PCT_ROLE_STOP,
    PCT_ROLE_TURN,
    PCT_ROLE_BIN_TYPE,
    PCT_ROLE_ORDER,
    PCT_ROLE_UNIT,
    PCT_ROLE_WEIGHT_UNIT,
    PCT_ROLE_CATEGORY,
    PCT_ROLE_ID,
    PCT_ROLES
} pct_role;

const char *pct_role_name(pct_role role);
pct_dimension pct_role_dimension(pct_role role);

typedef struct {
    int role; /* It is -1 for none. */
    int rank; /* A lower one is a better claim. */
    const pct_unit *unit;
    bool bears; /* It plainly names a count, a weight or a limit, so it must not be passed over in silence. */
    enum { PCT_EITHER_FACE, PCT_INNER, PCT_OUTER } face;        /* A size has one of these. */
    enum { PCT_OF_ANYTHING, PCT_OF_PIECES, PCT_OF_CARTONS } of; /* A count or a weight has one of these. */
    bool is_net;
    char sides[4]; /* This is the order of the sides in one cell, such as "WHD", or "" if the heading gives none. */
} pct_claim;

/* Without `orders`, no column names an order. */
pct_claim pct_claim_of(const char *heading, bool orders);
/* This does the same for a key of a request. */
pct_claim pct_claim_of_key(const char *key);

/* This tells whether some word of a heading has this meaning in the vocabulary. */
bool pct_has_word(const char *heading, const char *meaning);

/* Whether a cell is empty in effect, or says no. */
bool pct_says_nothing_or_no(const char *text);
/* Whether a cell of a column of units only says that things are counted, as "pcs" does. */
bool pct_is_counting_unit(const char *text);

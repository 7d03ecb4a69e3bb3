/* What one heading says that its column holds. */
#pragma once

#include "common/orders/quantity.h"

typedef enum {
    PCT_ROLE_LENGTH,
    PCT_ROLE_WIDTH,
    PCT_ROLE_HEIGHT,
    PCT_ROLE_SIZE, /* All three in one cell. */
    PCT_ROLE_X,
    PCT_ROLE_Y,
    PCT_ROLE_Z,
    PCT_ROLE_DEPTH, /* It becomes one of the first three. */
    PCT_ROLE_WEIGHT,
    PCT_ROLE_MAX_LOAD,
    PCT_ROLE_MAX_WEIGHT,
    PCT_ROLE_QUANTITY,
    PCT_ROLE_COST,
    PCT_ROLE_DENSITY,
    PCT_ROLE_GROUP,
    PCT_ROLE_STEP,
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
    int role; /* -1 for none. */
    int rank; /* A lower one is a better claim. */
    const pct_unit *unit;
    bool may_matter; /* It reads like a count, a limit or a restriction. */
} pct_claim;

/* Without `orders`, no column names an order. */
pct_claim pct_claim_of(const char *heading, bool orders);

/* An order is a list of boxes, as a file gives it. Plans and files of episodes are such lists too, with more columns.
 */
#pragma once

#include "common/base/notes.h"
#include "common/base/text.h"
#include "common/config/problem.h"
#include "common/orders/quantity.h"

enum { PCT_MOST_BOXES = 1000000, PCT_ORDER_MEGABYTES = 64 };

typedef struct {
    const pct_unit *length, *weight; /* It is NULL if unknown. */
} pct_units;

typedef enum { PCT_READ_ORDER, PCT_READ_PLAN, PCT_READ_EPISODES, PCT_READ_BINS } pct_reading;

/* A zeroed one reads an order, and works out all that it can. */
typedef struct {
    pct_reading reading;
    pct_units assumed; /* These are for values that name no unit. */
    pct_decimal_mark mark;
    const char *encoding, *columns, *ignored_columns, *sheet;
    const char *separating_column;
    bool needs_weights; /* There is a limit on a bin's weight, so no weight may be estimated from the others. */
    bool reads_stops;
    bool mixes_orders;   /* A file of several orders is one. */
    bool skips_bad_rows; /* They are listed in the order's `skipped`. */
} pct_order_options;

typedef struct {
    int line;     /* It is on this line of the file. */
    int id;       /* Its name starts here in the order's `names`. */
    int category; /* Its category starts here, and is "" for none. */
    int order;    /* The name of its order starts here. */
    int own;      /* Its cells in the file's own columns start here, one after another. */
    int apart;    /* Its cell in the column that separates the boxes starts here. */
    int quantity;
    int orientations; /* It is 0 if the file does not say. */
    bool upright;     /* It must not lie on a side, whatever the rules allow. */
    char vertical[4]; /* These sides may point up. It is "" if the file does not say. */
    int stop;
    int max_layers; /* It is 0 for no limit. */
    double size[3];
    double weight;   /* It is 0 only if no line of the file, or of the episode, has one. */
    double max_load; /* It is INFINITY for no limit. */
    /* Only plans and episodes have these. */
    int group; /* This is the bin, the episode or the order, or 0 for a box that was left out. */
    int step;
    int turn; /* This is as for pct_turned, or 0 if the file does not say. */
    double position[3];
    double density; /* It is 0 if the file does not say. */
    int bin_type;   /* The name of its bin's type starts here. */
    /* Only a list of bins has these. Its `quantity` is 0 for no limit. */
    double max_weight, cost; /* They are 0 and NAN if the file does not say. */
    double tare;             /* It is NAN if the file does not say. */
} pct_order_line;

typedef struct {
    PCT_ARRAY(pct_order_line) lines;
    pct_text names;
    pct_ints own_headings; /* A plan gives back the columns that pct has no use for, under these names. */
    pct_units units;       /* All its numbers are in these. */
    int box_count;         /* This is the sum of the quantities. */
    bool has_weights, names_orders;
    pct_text skipped; /* This has a line for each bad row. */
    pct_notes notes;  /* They say what was assumed or passed over. */
} pct_order;

/* A box's own orientations take the place of the rules', unless those are given as the most that any box may have. */
static inline int pct_order_orientations(const pct_order_line *line, int usual, bool at_most) {
    const int own = line->orientations == 0 || (at_most && line->orientations > usual) ? usual : line->orientations;
    return line->upright ? PCT_MIN(own, 2) : own;
}

/* The same holds for its vertical sides, unless it cannot stand on its bottom. It returns NULL if the orientations say
 * it all. */
static inline const char *pct_order_vertical(const pct_order_line *line, int usual, bool at_most) {
    const bool stays_up = line->upright || (at_most && usual < 6 && strchr(line->vertical, 'H'));
    return *line->vertical && !stays_up ? line->vertical : NULL;
}

/* It returns 0 if there are no weights. */
static inline double pct_order_density(const pct_order *order) {
    double weight = 0, volume = 0;
    for (const pct_order_line *line = order->lines.at; line < order->lines.at + order->lines.count; line++) {
        weight += line->quantity * line->weight;
        volume += line->quantity * line->size[0] * line->size[1] * line->size[2];
    }
    return weight > 0 ? weight / volume : 0;
}

/* This tells which of a box's own sides lie along x, y and z in each turn. */
static inline const char *pct_turn_name(int turn) {
    static const char *const names[] = {"LWH", "WLH", "LHW", "HLW", "WHL", "HWL"};
    return names[turn];
}

static inline const char *pct_order_id(const pct_order *order, const pct_order_line *line) {
    return order->names.at + line->id;
}

static inline const char *pct_order_category(const pct_order *order, const pct_order_line *line) {
    return order->names.at + line->category;
}

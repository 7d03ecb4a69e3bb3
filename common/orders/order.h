/* A list of boxes, as a file gives it. Plans and files of episodes are such lists too, with more columns. */
#pragma once

#include "common/base/notes.h"
#include "common/base/text.h"
#include "common/config/problem.h"
#include "common/orders/quantity.h"

enum { PCT_MOST_BOXES = 1000000, PCT_ORDER_MEGABYTES = 64 };

typedef struct {
    const pct_unit *length, *weight; /* NULL if unknown. */
} pct_units;

typedef enum { PCT_READ_ORDER, PCT_READ_PLAN, PCT_READ_EPISODES, PCT_READ_BINS } pct_reading;

/* A zeroed one reads an order, and works out all that it can. */
typedef struct {
    pct_reading reading;
    pct_units assumed; /* For values that name no unit. */
    pct_decimal_mark mark;
    const char *encoding, *columns, *ignored_columns, *sheet;
    const char *separating_column;
    bool needs_weights; /* There is a limit on a bin's weight, so no weight may be estimated from the others. */
    bool reads_stops;
    bool mixes_orders;   /* A file of several orders is one. */
    bool skips_bad_rows; /* They are listed in the order's `skipped`. */
} pct_order_options;

typedef struct {
    int line;     /* In the file. */
    int id;       /* Where its name starts in the order's `names`. */
    int category; /* Likewise; "" for none. */
    int order;    /* Likewise. */
    int own;      /* Its cells in the file's own columns start here, one after another. */
    int apart;    /* Likewise, its cell in the column that separates the boxes. */
    int quantity;
    int orientations; /* 0 if the file does not say. */
    bool upright;     /* It must not lie on a side, whatever the rules allow. */
    char vertical[4]; /* The sides that may point up; "" if the file does not say. */
    int stop;
    int max_layers; /* 0 for no limit. */
    double size[3];
    double weight;   /* 0 only if no line of the file, or of the episode, has one. */
    double max_load; /* INFINITY for no limit. */
    /* In plans and episodes. */
    int group; /* The bin, the episode or the order; 0 for a box that was left out. */
    int step;
    int turn; /* As for pct_turned; 0 if the file does not say. */
    double position[3];
    double density; /* 0 if the file does not say. */
    int bin_type;   /* Where its name starts. */
    /* In a list of bins, whose `quantity` is 0 for no limit. */
    double max_weight, cost; /* 0 and NAN if the file does not say. */
    double tare;             /* NAN likewise. */
} pct_order_line;

typedef struct {
    PCT_ARRAY(pct_order_line) lines;
    pct_text names;
    pct_ints own_headings; /* A plan gives back the columns that pct has no use for, under these names. */
    pct_units units;       /* Of all its numbers. */
    int box_count;         /* The sum of the quantities. */
    bool has_weights, names_orders;
    pct_text skipped; /* A line for each bad row. */
    pct_notes notes;  /* They say what was assumed or passed over. */
} pct_order;

/* A box's own orientations take the place of the rules', unless those are given as the most that any box may have. */
static inline int pct_order_orientations(const pct_order_line *line, int usual, bool at_most) {
    const int own = line->orientations == 0 || (at_most && line->orientations > usual) ? usual : line->orientations;
    return line->upright ? PCT_MIN(own, 2) : own;
}

/* The same holds for its vertical sides, unless it cannot stand on its bottom. NULL if the orientations say it all. */
static inline const char *pct_order_vertical(const pct_order_line *line, int usual, bool at_most) {
    const bool stays_up = line->upright || (at_most && usual < 6 && strchr(line->vertical, 'H'));
    return *line->vertical && !stays_up ? line->vertical : NULL;
}

/* 0 if there are no weights. */
static inline double pct_order_density(const pct_order *order) {
    double weight = 0, volume = 0;
    for (const pct_order_line *line = order->lines.at; line < order->lines.at + order->lines.count; line++) {
        weight += line->quantity * line->weight;
        volume += line->quantity * line->size[0] * line->size[1] * line->size[2];
    }
    return weight > 0 ? weight / volume : 0;
}

/* Which of a box's own sides lie along x, y and z in each turn. */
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

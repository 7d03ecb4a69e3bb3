/* This leads from the flags of `pct pack` to a finished plan, for the command and for the library. */
#pragma once

#include "launch/flags/bin_list.h"

#include <stdatomic.h>

#define PLANNING_FLAGS                                                                                                 \
    PACKER_FLAGS, READER_FLAGS, VIEW_FLAGS, FLAG_ANY_ORDER, FLAG_BIN_LIST, FLAG_MIX_ORDERS, FLAG_SEPARATE, FLAG_TARE,  \
        FLAG_DECK, FLAG_SKIP_BAD_ROWS, FLAG_HTML

/* Zero it, and perhaps set the first two. A lot is an order, or a part that --separate makes of it. Lots never share a
 * bin. */
typedef struct {
    void (*on_progress)(double share);
    int threads;
    pct_order order;
    bin_list bins;
    pct_boxes boxes; /* These are from the lot that was packed last. */
    pct_packer *packer;
    pct_freedom freedom;
    int visible;
    pct_plan plan;
    pct_ints starts; /* This is the first line of each lot, and then their count. */
    double density;
    pct_text faults;  /* This has a line for each bin that misses a rule. */
    pct_text summary; /* Whole lines, once the plan is finished. */
    pct_packer *_Atomic searching;
    atomic_int is_interrupted;
} planning;

/* The line's one operand is the order. The line must outlive the planning, and that must not be moved. */
bool read_planning(planning *p, const command_line *line, pct_error *error);

/* Forgets all that was packed. */
bool restart_planning(planning *p, pct_error *error);

static inline int count_lots(const planning *p) {
    return p->starts.count - 1;
}

/* With `results`, it follows what was found for that lot elsewhere. */
bool pack_lot(planning *p, int number, const pct_box_result *results, pct_error *error);

bool finish_planning(planning *p, pct_error *error);

/* This is safe in a signal handler, and from another thread. */
void interrupt_planning(planning *p);

/* This tells whether boxes or rows were left out, or a rule was missed. */
bool falls_short(const planning *p);

void write_page(pct_text *page, const planning *p);

/* It does nothing without --html. */
bool save_page(const planning *p, pct_error *error);

void free_planning(planning *p);

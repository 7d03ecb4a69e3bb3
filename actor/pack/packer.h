/* The files that implement pct.h share the inside of a pct_packer. */
#pragma once

#include "actor/include/pct.h"
#include "actor/pack/journal.h"
#include "actor/policy/models.h"
#include "actor/search/decide.h"
#include "common/base/table.h"
#include "common/depth/frame.h"
#include "common/orders/reader.h"

typedef PCT_ARRAY(pct_box) pct_boxes;

typedef struct {
    double origin[3], yaw;
    pct_camera camera; /* It has no pose if there is none. */
} pct_site;

/* This holds what pct_set_workcell gave. */
typedef struct {
    PCT_ARRAY(pct_site) sites;
    double unit;    /* This is the packer's unit, in millimetres. */
    pct_frame belt; /* The camera has a width of 0 if there is none, and the frame may be empty. */
    pct_text folder;
    bool is_confined, has_told_unit;
} pct_equipment;

struct pct_packer {
    pct_problem problem;
    pct_config config; /* Its bin and rules do not count. */
    bool ready;
    pct_ledger ledger;
    pct_journal journal;
    pct_chosen_policy chosen;
    pct_search search;
    pct_bin empty;
    pct_equipment equipment;
    int first_bin;                      /* The order in hand starts at this bin. */
    int diverted;                       /* So many boxes in a row were diverted. */
    bool admitted_with_weights;         /* This is about the boxes of the call in hand. */
    const pct_unit *likely_weight_unit; /* The payload was converted to this; NULL with no weights. */
    double told_max_weight;             /* A note has explained this limit. */
    pct_error error;
    pct_notes notes; /* These are from the call in hand. */
    /* Callers borrow these. */
    pct_order order;
    pct_boxes boxes;
    pct_text answer;
    void (*on_progress)(double share); /* If it is set, it is told how far pct_pack has come. */
    atomic_int interrupted;
    pct_text faults; /* This has a line for each bin of the last pct_pack that misses a rule. */
    int least_bins;  /* That the boxes of the last pct_pack could take. */
};

/* This works as pct_packer_create, but with the problem's bin and rules. */
pct_status pct_packer_open(pct_packer **packer, const pct_problem *problem, const pct_config *config);

/* This gives a packer that is not ready, and can only hold an error. It returns NULL if memory runs out. */
pct_packer *pct_packer_blank(void);

/* Starts a public call. False if the packer cannot be used; its error then still says why. */
bool pct_packer_begin(pct_packer *packer);

/* This gives the status that goes with the packer's error. */
pct_status pct_packer_failure(pct_packer *packer);

/* Checks a change, records it in the journal, and makes it. */
bool pct_packer_change(pct_packer *packer, const pct_change *change);

/* Closes all bins and forgets their boxes, so that the next order's plan does not depend on them. If that order has no
 * weights, its boxes get this density, in the packer's units; 0 for none. */
bool pct_packer_begin_order(pct_packer *packer, double density);

/* This holds what became of one box of a list. */
typedef struct {
    /* The bin counts from 1 within the order. It is 0 if the box was left out, and -1 if it was diverted. */
    int32_t index, bin, type;
    pct_cuboid place;
} pct_box_result;

pct_box_result pct_box_result_of(const pct_packer *packer, const pct_placement *placement);

/* As pct_pack, but it takes the results that another packer found, in the order of its placements. */
pct_status pct_pack_again(pct_packer *packer, pct_placement *placements, const pct_box *boxes, int count,
                          const pct_box_result *results);

/* This tells whether PCT_ANY_ORDER goes to the planner. It knows nothing of objectives or of a player that the caller
 * named, so those pack from the largest buffer. */
bool pct_packer_plans(const pct_packer *packer);
/* This tells people what placed the boxes, given this freedom. */
pct_field_value pct_packer_player(const pct_packer *packer, pct_freedom freedom);

bool pct_packer_equip(pct_packer *packer, const pct_workcell *cell);

/* This gives the site of a bin, from 0. */
const pct_site *pct_site_of(const pct_packer *packer, int bin);
/* This gives the origin and the yaw of a station. */
void pct_site_numbers(double numbers[4], const pct_packer *packer, int station);
/* Refuses sites other than those at which a journal says that its open bins stand. */
bool pct_check_sites(pct_packer *packer);
void pct_equipment_free(pct_equipment *equipment);

/* This works as pct_preload, for a box that stands in this turn. */
pct_status pct_preload_turned(pct_packer *packer, const pct_box *box, int bin, const double position[3], int turn);

/* This is pct_admit, with what the packer knows of weights. */
bool pct_packer_admit(pct_packer *packer, pct_item *items, const pct_box *boxes, int count);

/* This gives the size, position, turn and weights of an item at a place. */
pct_placement pct_placement_of(const pct_rules *rules, const pct_item *item, pct_cuboid place);
void pct_packer_describe(const pct_packer *packer, pct_placement *placement, int bin, int step);

/* Appends one box for each of a line's quantity. The last two are as for pct_order_orientations. */
bool pct_boxes_add_line(pct_boxes *boxes, const pct_order *order, const pct_order_line *line, pct_units units,
                        int orientations, bool at_most);

/* These are a plan's columns, and one placement as a row of them. A table may stop after the weight. */
#define PCT_PLAN_HEADINGS "bin", "step", "id", "x", "y", "z", "length", "width", "height", "weight", "max_load", "turn"
enum { PCT_BRIEF_PLAN_COLUMNS = 10 };
void pct_add_plan_row(pct_table *table, const pct_placement *placement);

/* libpct decides where each box goes.
 *
 * x runs along a bin's length, y along its width, and z up. A position is a box's corner with the least of each.
 * Lengths share one unit, and so do weights. Bins and steps count from 1.
 *
 * A packer may be used by one thread at a time; separate packers share nothing. The library never prints or exits.
 * Start every struct from its defaults function, or from zeros: `reserved` lets later versions add to it. */
#ifndef PCT_H
#define PCT_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PCT_API __attribute__((visibility("default")))

typedef enum {
    PCT_OK = 0,
    PCT_LEFT_OUT,   /* Some box has no place. */
    PCT_UNSAFE,     /* A stack, or a plan, does not keep the rules. */
    PCT_ERR_INPUT,  /* The call changed nothing. */
    PCT_ERR_SYSTEM, /* A file could not be written; the change that it should have recorded was not made. */
    PCT_ERR_MEMORY, /* The packer can only be destroyed. */
    PCT_DIVERTED,   /* The box was turned away, so that its bin stays open. Nothing is placed. */
} pct_status;

typedef struct {
    double bin[3];      /* These are the inner length, width and height. */
    int orientations;   /* A box stays as given (1), may turn about z (2), or may lie on any side (6). */
    bool stability;     /* Every stack must stand, after every box. */
    double tolerance;   /* A top this far under a box still carries it. */
    double min_support; /* At least this share of a box's footprint is carried. */
    double gap;         /* Neighbours keep this far apart. */
    double max_weight;  /* One bin holds at most this weight. 0 means no limit. */
    int max_bins;       /* 0 means no limit. */
    int open_bins;      /* So many are open at once. When a box fits none, the fullest is closed. */
    int effort;         /* This says how hard to search. -1 means the default. */
    double origin[3];   /* This is the bin's corner in a robot's frame. */
    double yaw;         /* The bin's x axis is this many degrees anticlockwise from the robot's. */
    /* Each of these may be NULL, and is read only by pct_packer_create. */
    const char *model;       /* This is the path of a trained model. Give at most one of this and `policy`. */
    const char *policy;      /* This names "greedy", a baseline or a shipped model. The default is "general". */
    const char *journal;     /* This file records each change before it is made, and a new packer resumes from it. */
    const char *objective;   /* "aisle" keeps the boxes of a category together, and "balance" evens out the weight. */
    double objective_weight; /* The more this is, the more room the objective may cost. */
    /* This gives rules by name, such as "lean=0.19,overhang=20", and may be NULL. They overrule all other members. */
    const char *settings;
    double margin; /* Every load acts over this far inside its support. -1 means a tenth of the box's shorter side. */
    double think;  /* Seconds to search for each box, in place of an effort; 0 for none. */
    int threads;   /* Searches use this many, and no plan of PCT_ANY_ORDER depends on it. 0 means all cores. */
    int divert;    /* So many boxes in a row are turned away, before a bin is closed. */
    double min_contact; /* A strip this narrow carries nothing. -1 means an eighth of the two boxes' shortest side. */
    short named_bin, unit; /* pct_config_named_bin sets these, for that bin's payload and door. */
    int reserved[1];
} pct_config;

typedef struct {
    const char *id; /* It is UTF-8, is copied, and may be NULL. */
    double size[3];
    double weight;        /* With 0 it is estimated from the volume, which a limit on weight or load forbids. */
    double max_load;      /* It bears at most this weight. 0 means no limit, and PCT_BEARS_NOTHING none. */
    int orientations;     /* 0 means the packer's. */
    const char *category; /* The objective "aisle" uses this. It may be NULL. */
    const char *vertical; /* These sides may point up, such as "WH", whatever `orientations` says. It may be NULL. */
    int stop;             /* Under the rule "door", the lowest stop is unloaded first. */
    int reserved[1];
    int max_layers; /* It may be the lowest of at most this many boxes on one another; 0 for no limit. */
    int reserved_too[1];
} pct_box;

#define PCT_BEARS_NOTHING (-1.0)

/* Its texts live until the packer is next changed. The id of a box that was left out is the caller's own. */
typedef struct {
    const char *id;
    int index;          /* This is its place among the boxes of the call that placed it. */
    int bin, step;      /* They are 0 if it was left out. */
    const char *reason; /* This says why it was left out, or is NULL. */
    double position[3];
    double size[3];        /* This is its size as placed. */
    const char *turn;      /* These of its own sides lie along x, y and z, such as "WLH". */
    double weight;         /* The statics used this weight. */
    double load, max_load; /* It bears the first now, and may bear the second, which is INFINITY for no limit. */
    double top_centre[3];  /* This is in the robot's frame. */
    double yaw;            /* This is the direction there of the first of its own sides that lies level. */
    int stop;
    int station; /* Its bin stands at this station. */
    int max_layers;
    int reserved[5];
} pct_placement;

typedef struct {
    int boxes;
    bool open;
    double utilization, height, weight;
    double centre_of_mass[3];
    const char *fault; /* It is NULL if the stack keeps every rule. */
    /* It withstands a sideways pull of this share of its weight, up to 1. This is NAN without stability. */
    double lean;
    int weakest; /* The box of this step gives way first beyond that. 0 means none. */
    int station; /* A new bin takes the lowest that is free, from 1. */
    const void *reserved;
    int type;  /* This counts among those of pct_set_bin_types, from 0. */
    int steps; /* These include the boxes that a look found missing, whose placements have a reason. */
} pct_bin_state;

/* This says where a bin stands. */
typedef struct {
    double origin[3], yaw; /* These are as in pct_config. */
    const char *camera;    /* This file describes a depth camera over it, with its pose. It may be NULL. */
    double reserved[4];
} pct_station;

typedef struct {
    const pct_station *stations; /* Give one for all bins, or one for each that may be open. */
    int station_count;           /* With 0, the config's origin is used. */
    /* Each of these may be NULL. */
    const char *unit;       /* Give the unit of the packer's lengths, if it is not "mm". */
    const char *camera;     /* This file describes the depth camera that measures boxes. */
    const char *background; /* This is that camera's frame of the empty belt. */
    const char *folder;     /* Requests may name depth files only under this; under none if it is "". */
    double reserved[4];
} pct_workcell;

typedef struct {
    double size[3];
    double max_weight; /* 0 means the packer's. */
    double cost;
    int count; /* There are so many of them. 0 means no limit. */
    double reserved[4];
} pct_bin_type;

/* This says how much freedom a packer has with a list of boxes. */
typedef enum {
    PCT_PREVIEW,  /* They go in the order given, and it sees some ahead. */
    PCT_BUFFER,   /* It may take any of those that it sees. */
    PCT_ANY_ORDER /* It sees them all, and aims at the fewest bins and then the lowest stack. For pct_pack only. */
} pct_freedom;

typedef struct pct_packer pct_packer;

PCT_API const char *pct_version(void);

/* The defaults are a unit cube, two orientations, stability, one open bin, the default margin and least contact, and no
 * other rule. */
PCT_API pct_config pct_config_defaults(void);

/* Sets the size and the rules of such as "euro-pallet", in a unit such as "mm". Its payload holds unless max_weight is
 * set. For that, weights are taken to be in kg, or in lb beside inches or feet, or in g if they would otherwise be
 * denser than steel. */
PCT_API pct_status pct_config_named_bin(pct_config *config, const char *name, const char *unit);

/* Unless memory runs out, *packer is set even on failure, so that pct_message can say why. Always destroy it. */
PCT_API pct_status pct_packer_create(pct_packer **packer, const pct_config *config);
PCT_API void pct_packer_destroy(pct_packer *packer); /* It accepts NULL. */

/* This says why the last call did not return PCT_OK. After one that did, it gives the notes, one to a line, or "". It
 * accepts NULL. */
PCT_API const char *pct_message(const pct_packer *packer);

/* Reads an order file in any supported form, converted to the units named, which may be NULL. The boxes live until the
 * next such call. */
PCT_API pct_status pct_read_boxes(pct_packer *packer, const pct_box **boxes, int *count, const char *path,
                                  const char *length_unit, const char *weight_unit);

/* Makes PCT_ANY_ORDER choose the cheapest bins among these, each no larger than the config's. The packer must have no
 * bins and no journal, and can then pack only in that way. */
PCT_API pct_status pct_set_bin_types(pct_packer *packer, const pct_bin_type *types, int count);

/* Gives a packer its stations and cameras. The files are read at once. */
PCT_API pct_status pct_set_workcell(pct_packer *packer, const pct_workcell *cell);

/* Ends the search of a pct_pack under way, which then gives the best plan so far. A signal handler may call it. */
PCT_API void pct_interrupt(pct_packer *packer);

/* Places one of up to 64 boxes in sight, opening a bin if need be. PCT_LEFT_OUT changes nothing. */
PCT_API pct_status pct_place(pct_packer *packer, pct_placement *placement, const pct_box *boxes, int count,
                             pct_freedom freedom);

/* Packs a list, seeing `visible` boxes at a time. Gives `count` placements: in loading order, then those left out. It
 * gives them with PCT_UNSAFE too, if it is only the plan that misses a rule such as "interlock". */
PCT_API pct_status pct_pack(pct_packer *packer, pct_placement *placements, const pct_box *boxes, int count,
                            pct_freedom freedom, int visible);

/* Adds a box that is already in a bin, its size as it stands. `bin` is an open one, or the next. */
PCT_API pct_status pct_preload(pct_packer *packer, const pct_box *box, int bin, const double position[3]);

/* Records that a box of an open bin is really at (x, y). After PCT_UNSAFE it is recorded all the same, and nothing more
 * is placed until the stack is mended by another drift, an undo or closing the bin. */
PCT_API pct_status pct_drift(pct_packer *packer, int bin, int step, double x, double y);

/* Takes back the last placement, drift, look or closing. */
PCT_API pct_status pct_undo(pct_packer *packer);

PCT_API pct_status pct_close_bin(pct_packer *packer, int bin);

PCT_API int pct_bin_count(const pct_packer *packer);
PCT_API pct_status pct_get_bin(pct_packer *packer, pct_bin_state *state, int bin);
PCT_API pct_status pct_get_placement(pct_packer *packer, pct_placement *placement, int bin, int step);

/* Answers one JSON request of `pct serve` with one line of JSON, which lives until the next call. */
PCT_API pct_status pct_answer(pct_packer *packer, const char **answer, const char *request);

#ifdef __cplusplus
}
#endif
#endif

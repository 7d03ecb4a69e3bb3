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
    double bin[3];      /* Inner length, width and height. */
    int orientations;   /* 1: as given. 2: also turned about z. 6: on any side. */
    bool stability;     /* Every stack must stand, after every box. */
    double tolerance;   /* A top this far under a box still carries it. */
    double min_support; /* The least share of a box's footprint that is carried. */
    double gap;         /* Between neighbours. */
    double max_weight;  /* In one bin; 0 for no limit. */
    int max_bins;       /* 0 for no limit. */
    int open_bins;      /* At once. When a box fits none of them, the fullest is closed. */
    int effort;         /* Of the search; -1 for the default. */
    double origin[3];   /* The bin's corner in a robot's frame, */
    double yaw;         /* and the degrees from the robot's x axis to the bin's, anticlockwise. */
    /* Each of these may be NULL, and is read only by pct_packer_create. */
    const char *model;     /* The path of a trained model, or else... */
    const char *policy;    /* ..."greedy", a baseline or a shipped model. By default the general model is used. */
    const char *journal;   /* A file that records each change before it is made, and that a new packer resumes from. */
    const char *objective; /* "isle" keeps the boxes of a category together, and "balance" evens out the weight... */
    double objective_weight; /* ...at some cost in room, which grows with this. */
    /* Rules by name, such as "lean=0.19,overhang=20"; may be NULL. They overrule all other members. */
    const char *settings;
    double margin; /* Every load acts over this far inside its support; -1 for a tenth of the box's shorter side. */
    double think;  /* Seconds to search for each box, in place of an effort; 0 for none. */
    int threads;   /* For that, and for PCT_ANY_ORDER, whose plan they do not change; 0 for all cores. */
    int divert;    /* How many boxes in a row are turned away, rather than close a bin. */
    double min_contact;    /* A strip this narrow carries nothing; -1 for an eighth of the two boxes' shortest side. */
    short named_bin, unit; /* pct_config_named_bin sets these, for that bin's payload and door. */
    int reserved[1];
} pct_config;

typedef struct {
    const char *id; /* UTF-8, copied; may be NULL. */
    double size[3];
    double weight;        /* 0 to estimate it from the volume, which a limit on weight or load forbids. */
    double max_load;      /* The most weight that it bears: 0 for no limit, PCT_BEARS_NOTHING for none. */
    int orientations;     /* 0 for the packer's. */
    const char *category; /* For the objective "isle"; may be NULL. */
    const char *vertical; /* The sides that may point up, such as "WH", in place of `orientations`; may be NULL. */
    int stop;             /* Under the rule "door": where it is unloaded, the lowest first. */
    int reserved[1];
    int max_layers; /* It may be the lowest of at most this many boxes on one another; 0 for no limit. */
    int reserved_too[1];
} pct_box;

#define PCT_BEARS_NOTHING (-1.0)

/* Its texts live until the packer is next changed. The id of a box that was left out is the caller's own. */
typedef struct {
    const char *id;
    int index;          /* Among the boxes of the call that placed it. */
    int bin, step;      /* 0 if it was left out... */
    const char *reason; /* ...and then why. Otherwise NULL. */
    double position[3];
    double size[3];        /* As placed. */
    const char *turn;      /* Which of its own sides lie along x, y and z, such as "WLH". */
    double weight;         /* What the statics used. */
    double load, max_load; /* What it bears now, and may bear: INFINITY for no limit. */
    double top_centre[3];  /* In the robot's frame, */
    double yaw;            /* with the direction of the first of its own sides that lies level. */
    int stop;
    int station; /* Its bin's. */
    int max_layers;
    int reserved[5];
} pct_placement;

typedef struct {
    int boxes;
    bool open;
    double utilization, height, weight;
    double centre_of_mass[3];
    const char *fault; /* NULL if the stack keeps every rule. */
    /* The greatest sideways pull that it withstands, as a share of its weight, up to 1; NAN without stability. */
    double lean;
    int weakest; /* The step of the box that gives way first beyond that; 0 for none. */
    int station; /* A new bin takes the lowest that is free, from 1. */
    const void *reserved;
    int type;  /* Among those of pct_set_bin_types, from 0. */
    int steps; /* Its boxes, and those that a look found missing. The placement of such a one has a reason. */
} pct_bin_state;

/* Where a bin stands. */
typedef struct {
    double origin[3], yaw; /* As in pct_config. */
    const char *camera;    /* The file of a depth camera over it, with its pose; may be NULL. */
    double reserved[4];
} pct_station;

typedef struct {
    const pct_station *stations; /* One for all bins, or one for each that may be open. */
    int station_count;           /* 0 for the config's origin. */
    /* Each of these may be NULL. */
    const char *unit;       /* Of the packer's lengths, if not "mm". */
    const char *camera;     /* The file of the depth camera that measures boxes... */
    const char *background; /* ...and its frame of the empty belt. */
    const char *folder;     /* Requests may name depth files only under this; under none if it is "". */
    double reserved[4];
} pct_workcell;

typedef struct {
    double size[3];
    double max_weight; /* 0 for the packer's. */
    double cost;
    int count; /* How many there are; 0 for no limit. */
    double reserved[4];
} pct_bin_type;

/* How much freedom a packer has with a list of boxes. */
typedef enum {
    PCT_PREVIEW,  /* They go in the order given, and it sees some ahead. */
    PCT_BUFFER,   /* It may take any of those that it sees. */
    PCT_ANY_ORDER /* It sees them all, and aims at the fewest bins and then the lowest stack. For pct_pack only. */
} pct_freedom;

typedef struct pct_packer pct_packer;

PCT_API const char *pct_version(void);

/* A unit cube, two orientations, stability, one open bin, the default margin and least contact, and no other rule. */
PCT_API pct_config pct_config_defaults(void);

/* Sets the size and the rules of such as "euro-pallet", in a unit such as "mm". Its payload holds unless max_weight is
 * set. For that, weights are taken to be in kg, or in lb beside inches or feet, or in g if they would otherwise be
 * denser than steel. */
PCT_API pct_status pct_config_named_bin(pct_config *config, const char *name, const char *unit);

/* Unless memory runs out, *packer is set even on failure, so that pct_message can say why. Always destroy it. */
PCT_API pct_status pct_packer_create(pct_packer **packer, const pct_config *config);
PCT_API void pct_packer_destroy(pct_packer *packer); /* Accepts NULL. */

/* Why the last call did not return PCT_OK; after one that did, its notes, one to a line, or "". Accepts NULL. */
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

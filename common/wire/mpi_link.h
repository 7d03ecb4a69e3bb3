/* The link over MPI. This is the only code that touches it. */
#pragma once

#include "common/wire/link.h"

typedef struct pct_mpi_peer pct_mpi_peer;

typedef struct {
    pct_link link;
    pct_mpi_peer *peers; /* By rank. */
    int rank;
    int cores;      /* This rank's share of the cores that it may run on. */
    bool crowded;   /* There are more ranks than cores. */
    double timeout; /* Seconds that a rank may stay silent; 0 for no limit. */
    bool broken;    /* A rank stayed silent, so the job cannot end in an orderly way. */
} pct_mpi_link;

/* Whether mpirun or srun started this process as a rank. Needs no MPI. */
bool pct_mpi_launched(void);

/* The rank that the launcher gave this process, and how many it started; 0 where it does not say. */
int pct_launcher_rank(void);
int pct_launcher_size(void);

/* Whether the launcher started more than one. */
bool pct_launched_with_others(void);

/* All ranks must call these two. Closing a broken link ends every rank with `status`, and does not return. */
bool pct_mpi_open(pct_mpi_link *mpi, pct_error *error);
void pct_mpi_close(pct_mpi_link *mpi, int status);

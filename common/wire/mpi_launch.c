/* What needs no MPI: telling that it started us, and all that a build without it does. */
#include "common/wire/mpi_link.h"

#include <stdlib.h>

bool pct_mpi_launched(void) {
    /* Not SLURM_PROCID: a batch script has it too, and every rank of mpirun sees 0. */
    return getenv("PMIX_RANK") || getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_RANK");
}

#if !PCT_HAS_MPI
bool pct_mpi_open(pct_mpi_link *mpi, pct_error *error) {
    return PCT_FAIL(error, "this pct was built without MPI, so run it without mpirun or srun");
}

void pct_mpi_close(pct_mpi_link *mpi, int status) {
}
#endif

/* What needs no MPI: telling that it started us, and all that a build without it does. */
#include "common/wire/mpi_link.h"

#include <stdlib.h>

bool pct_mpi_launched(void) {
    /* SLURM_PROCID will not do, because a batch script has it too, and every rank of mpirun sees 0. */
    return getenv("PMIX_RANK") || getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_RANK");
}

static int first_number(const char *const *variables) {
    for (; *variables; variables++) {
        const char *text = getenv(*variables);
        if (text)
            return (int)strtol(text, NULL, 10);
    }
    return 0;
}

int pct_launcher_rank(void) {
    return first_number((const char *[]){"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", NULL});
}

int pct_launcher_size(void) {
    return first_number((const char *[]){"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", NULL});
}

/* A launcher that does not give the count may have started several. */
bool pct_launched_with_others(void) {
    const int size = pct_launcher_size();
    return pct_mpi_launched() && (size ? size : first_number((const char *[]){"SLURM_STEP_NUM_TASKS", NULL})) != 1;
}

#if !PCT_HAS_MPI
bool pct_mpi_open(pct_mpi_link *mpi, pct_error *error) {
    return PCT_FAIL(error, "this pct was built without MPI, so run it without mpirun or srun");
}

void pct_mpi_close(pct_mpi_link *mpi, int status) {
}
#endif

#include "common/wire/mpi_link.h"

#include "common/base/machine.h"

#include <math.h>
#include <mpi.h>
#include <sched.h>
#include <time.h>

enum { TAG = 1 };

/* Blocking calls spin at full speed and never give up, so every wait is a poll. */
typedef struct {
    double last, waited;
} patience;

static bool keep_waiting(patience *p, pct_mpi_link *mpi, int rank, pct_error *error) {
    const double now = pct_clock();
    p->waited += fmin(now - p->last, 1); /* A longer pause means that this rank was suspended too. */
    p->last = now;
    if (mpi->timeout > 0 && p->waited > mpi->timeout) {
        mpi->broken = true;
        return PCT_FAIL(error,
                        "rank %d (%s) has not answered for %g s: it is dead or frozen. If it is only slow, raise "
                        "--timeout",
                        rank, rank ? "an actor" : "the learner", mpi->timeout);
    }
    /* Naps in proportion to the wait cost little delay, and leave the core to a rank with work to do. */
    const double longest = mpi->crowded || p->waited > 0.1 ? 2e-3 : 5e-5;
    if (p->waited > (mpi->crowded ? 0 : 2e-4))
        nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * fmin(p->waited / 4, longest))}, NULL);
    return true;
}

static bool finish(MPI_Request *request, pct_mpi_link *mpi, int rank, pct_error *error) {
    patience p = {.last = pct_clock()};
    for (int done = 0; MPI_Test(request, &done, MPI_STATUS_IGNORE), !done;)
        PCT_TRY(keep_waiting(&p, mpi, rank, error));
    return true;
}

/* The analyser knows only MPI_Wait as the end of a request, not MPI_Test. */
// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker)
static bool send_message(pct_link *link, int rank, const pct_bytes *message, pct_error *error) {
    MPI_Request request;
    MPI_Isend(message->at, message->count, MPI_BYTE, rank, TAG, MPI_COMM_WORLD, &request);
    return finish(&request, (pct_mpi_link *)link, rank, error);
}

static bool receive_message(pct_link *link, int rank, pct_bytes *message, pct_error *error) {
    pct_mpi_link *mpi = (pct_mpi_link *)link;
    patience p = {.last = pct_clock()};
    MPI_Status status;
    for (int arrived = 0; MPI_Iprobe(rank, TAG, MPI_COMM_WORLD, &arrived, &status), !arrived;)
        PCT_TRY(keep_waiting(&p, mpi, rank, error));
    int size;
    MPI_Get_count(&status, MPI_BYTE, &size);
    if (!PCT_RESIZE(*message, size)) {
        mpi->broken = true;
        return false;
    }
    MPI_Request request;
    MPI_Irecv(message->at, size, MPI_BYTE, rank, TAG, MPI_COMM_WORLD, &request);
    return finish(&request, mpi, rank, error);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

/* Splits each core among the ranks of this host that may run on it. */
static void share_cores(pct_mpi_link *mpi) {
    cpu_set_t allowed;
    CPU_ZERO(&allowed);
    sched_getaffinity(0, sizeof allowed, &allowed);
    int mine[CPU_SETSIZE], users[CPU_SETSIZE];
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
        mine[cpu] = CPU_ISSET(cpu, &allowed) != 0;
    MPI_Comm host;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Allreduce(mine, users, CPU_SETSIZE, MPI_INT, MPI_SUM, host);
    MPI_Comm_free(&host);
    double share = 1e-9;
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
        share += mine[cpu] ? 1.0 / users[cpu] : 0;
    mpi->crowded = share < 1;
    mpi->cores = (int)fmax(share, 1);
}

bool pct_mpi_open(pct_mpi_link *mpi, pct_error *error) {
    int provided, ranks;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return PCT_FAIL(error, "MPI did not start");
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    *mpi = (pct_mpi_link){.link = {ranks - 1, send_message, receive_message}};
    MPI_Comm_rank(MPI_COMM_WORLD, &mpi->rank);
    share_cores(mpi);
    return true;
}

void pct_mpi_close(pct_mpi_link *mpi, int status) {
    if (mpi->broken)
        MPI_Abort(MPI_COMM_WORLD, status);
    MPI_Finalize();
}

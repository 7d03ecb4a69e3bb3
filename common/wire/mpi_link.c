#include "common/wire/mpi_link.h"

#include "common/base/machine.h"

#include <math.h>
#include <mpi.h>
#include <sched.h>
#include <time.h>

/* A receiver says READY once it has begun to take a message, so that the sender stays awake until that is through. */
enum { MESSAGE = 1, READY };

/* At most one message is under way in each direction. */
struct pct_mpi_peer {
    pct_bytes outgoing, incoming;
    MPI_Request sending, hearing_ready, receiving;
    bool has_incoming, lacks_memory;
};

static bool is_done(MPI_Request *request) {
    int done = 1;
    if (*request != MPI_REQUEST_NULL)
        MPI_Test(request, &done, MPI_STATUS_IGNORE);
    return done;
}

static void begin_receiving(pct_mpi_peer *peer, int rank) {
    MPI_Status status;
    MPI_Request ready;
    int arrived, size;
    MPI_Iprobe(rank, MESSAGE, MPI_COMM_WORLD, &arrived, &status);
    if (!arrived)
        return;
    MPI_Get_count(&status, MPI_BYTE, &size);
    peer->has_incoming = true;
    peer->lacks_memory = !PCT_RESIZE(peer->incoming, size);
    if (peer->lacks_memory)
        return;
    MPI_Isend(NULL, 0, MPI_BYTE, rank, READY, MPI_COMM_WORLD, &ready);
    MPI_Request_free(&ready);
    MPI_Irecv(peer->incoming.at, size, MPI_BYTE, rank, MESSAGE, MPI_COMM_WORLD, &peer->receiving);
}

/* Moves every message on. Returns whether any is in mid-transfer. */
static bool advance(pct_mpi_link *mpi) {
    bool is_moving = false;
    for (int rank = mpi->rank ? 0 : 1; rank <= (mpi->rank ? 0 : mpi->link.actors); rank++) {
        pct_mpi_peer *peer = &mpi->peers[rank];
        if (!peer->has_incoming)
            begin_receiving(peer, rank);
        const bool is_taken = is_done(&peer->hearing_ready), is_sent = is_done(&peer->sending);
        is_moving |= !is_done(&peer->receiving) || (is_taken && !is_sent);
    }
    return is_moving;
}

static bool has_sent(const pct_mpi_peer *peer) {
    return peer->sending == MPI_REQUEST_NULL && peer->hearing_ready == MPI_REQUEST_NULL;
}

static bool has_received(const pct_mpi_peer *peer) {
    return peer->has_incoming && peer->receiving == MPI_REQUEST_NULL;
}

/* Naps in proportion to the wait cost little delay, and leave the core to a rank with work to do. But a large message
 * moves only inside calls of MPI, so there is none while one does, unless it is stuck. */
static void pause_after(double waited, double moved, const pct_mpi_link *mpi) {
    const double longest = mpi->crowded || waited > 0.1 ? 2e-3 : 5e-5;
    if (moved > 0 && moved < 1) {
        if (mpi->crowded)
            sched_yield();
    } else if (waited > (mpi->crowded ? 0 : 2e-4)) {
        nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * fmin(waited / 4, longest))}, NULL);
    }
}

/* Blocking calls spin at full speed and never give up, so every wait is a poll. */
static bool wait_until(bool (*holds)(const pct_mpi_peer *), pct_mpi_link *mpi, int rank, pct_error *error) {
    for (double last = pct_clock(), waited = 0, moved = 0;; pause_after(waited, moved, mpi)) {
        const bool is_moving = advance(mpi);
        if (holds(&mpi->peers[rank]))
            return true;
        const double now = pct_clock(),
                     passed = fmin(now - last, 1); /* After a longer pause, this rank was suspended too. */
        waited += passed;
        moved = is_moving ? moved + passed : 0;
        last = now;
        if (mpi->timeout > 0 && waited > mpi->timeout) {
            mpi->broken = true;
            return PCT_FAIL(error,
                            "rank %d (%s) has not answered for %g s: it is dead or frozen. If it is only slow, raise "
                            "--timeout",
                            rank, rank ? "an actor" : "the learner", mpi->timeout);
        }
    }
}

static bool send_message(pct_link *link, int rank, const pct_bytes *message, pct_error *error) {
    pct_mpi_link *mpi = (pct_mpi_link *)link;
    pct_mpi_peer *peer = &mpi->peers[rank];
    PCT_TRY(wait_until(has_sent, mpi, rank, error) && PCT_COPY(peer->outgoing, *message));
    MPI_Irecv(NULL, 0, MPI_BYTE, rank, READY, MPI_COMM_WORLD, &peer->hearing_ready);
    MPI_Isend(peer->outgoing.at, peer->outgoing.count, MPI_BYTE, rank, MESSAGE, MPI_COMM_WORLD, &peer->sending);
    return true;
}

static bool receive_message(pct_link *link, int rank, pct_bytes *message, pct_error *error) {
    pct_mpi_link *mpi = (pct_mpi_link *)link;
    pct_mpi_peer *peer = &mpi->peers[rank];
    PCT_TRY(wait_until(has_received, mpi, rank, error));
    PCT_SWAP(pct_bytes, *message, peer->incoming);
    peer->has_incoming = false;
    mpi->broken |= peer->lacks_memory;
    return !peer->lacks_memory;
}

static void attend(pct_link *link) {
    advance((pct_mpi_link *)link);
}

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

/* Under another MPI's launcher, each process would be a world of its own. */
static bool check_launcher(int rank, int ranks, pct_error *error) {
    char library[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    if (pct_launcher_rank() == rank && (pct_launcher_size() == 0 || pct_launcher_size() == ranks))
        return true;
    MPI_Get_library_version(library, &length);
    MPI_Finalize();
    return PCT_REFUSE(error,
                      "the launcher belongs to another MPI than this pct was built with (%.*s), so its processes "
                      "cannot reach each other. Use that MPI's mpirun",
                      (int)PCT_MIN(strcspn(library, ",\n"), 80), library);
}

bool pct_mpi_open(pct_mpi_link *mpi, pct_error *error) {
    int provided, ranks;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return PCT_FAIL(error, "MPI did not start");
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    *mpi = (pct_mpi_link){.link = {ranks - 1, send_message, receive_message, attend}};
    MPI_Comm_rank(MPI_COMM_WORLD, &mpi->rank);
    PCT_TRY(check_launcher(mpi->rank, ranks, error));
    mpi->peers = calloc(ranks, sizeof *mpi->peers);
    PCT_TRY(mpi->peers);
    for (pct_mpi_peer *peer = mpi->peers; peer < mpi->peers + ranks; peer++)
        peer->sending = peer->hearing_ready = peer->receiving = MPI_REQUEST_NULL;
    share_cores(mpi);
    return true;
}

void pct_mpi_close(pct_mpi_link *mpi, int status) {
    for (int rank = 0; rank <= mpi->link.actors && !mpi->broken; rank++)
        wait_until(has_sent, mpi, rank, &(pct_error){0});
    if (mpi->broken)
        MPI_Abort(MPI_COMM_WORLD, status ? status : 1);
    MPI_Finalize();
    for (int rank = 0; rank <= mpi->link.actors; rank++) {
        PCT_FREE(mpi->peers[rank].outgoing);
        PCT_FREE(mpi->peers[rank].incoming);
    }
    free(mpi->peers);
}

#include "harness/engine/mpi/pulse.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

#include "base/memory.h"
#include "harness/engine/mpi/protocol.h"

/* Time is counted in the thread's own naps, so a job that was suspended has heard no silence. */
enum { NAPS_A_SECOND = 50, NAPS_A_PULSE = 25 };

typedef struct {
    uint64_t silent_naps;
    bool told_farewell, said_farewell;
    MPI_Request sending;
} partner;

struct kj_pulse {
    double silence_s;
    void (*end_job)(const kj_error *);
    bool is_dealer;
    int first, end; /* the ranks of the partners */
    atomic_bool stopping;
    pthread_t thread;
    partner partners[]; /* by rank */
};

static void hear_pulses(kj_pulse *self) {
    MPI_Status status;
    for (int arrived;
         MPI_Iprobe(MPI_ANY_SOURCE, KJ_TAG_PULSE, MPI_COMM_WORLD, &arrived, &status), arrived;) {
        partner *sender = &self->partners[status.MPI_SOURCE];
        MPI_Recv(&sender->said_farewell, 1, MPI_C_BOOL, status.MPI_SOURCE, KJ_TAG_PULSE,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        sender->silent_naps = 0;
    }
}

/* The last pulse each way is a farewell; rank 0 gives its own first. Returns whether both have
 * passed. No send blocks, since its receiver may be gone. */
static bool attend_to(kj_pulse *self, int rank, bool pulse_is_due) {
    partner *other = &self->partners[rank];
    int sent;
    MPI_Test(&other->sending, &sent, MPI_STATUS_IGNORE);
    if (sent && other->told_farewell && other->said_farewell)
        return true;
    bool leaving = self->is_dealer ? atomic_load(&self->stopping) : other->said_farewell;
    if (sent && !other->told_farewell && (leaving || pulse_is_due)) {
        other->told_farewell = leaving;
        /* NOLINTNEXTLINE(clang-analyzer-optin.mpi.MPI-Checker): MPI_Test has ended the last one */
        MPI_Isend(&other->told_farewell, 1, MPI_C_BOOL, rank, KJ_TAG_PULSE, MPI_COMM_WORLD,
                  &other->sending);
    }
    if ((double)++other->silent_naps > self->silence_s * NAPS_A_SECOND) {
        kj_error error;
        kj_fail(&error,
                "nothing has come from rank %d for %g s; its machine or the network is down", rank,
                self->silence_s);
        self->end_job(&error);
    }
    return false;
}

static void *keep_watch(void *pulse) {
    kj_pulse *self = pulse;
    for (uint64_t naps = 0;; naps++) {
        hear_pulses(self);
        bool over = true;
        for (int rank = self->first; rank < self->end; rank++)
            over &= attend_to(self, rank, naps % NAPS_A_PULSE == 0);
        if (over)
            return NULL;
        nanosleep(&(struct timespec){.tv_nsec = 1000000000 / NAPS_A_SECOND}, NULL);
    }
}

kj_pulse *kj_pulse_start(double silence_s, void (*end_job)(const kj_error *), kj_error *error) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    kj_pulse *self = kj_allocate(1, sizeof *self + (size_t)ranks * sizeof(partner), error);
    if (!self)
        return NULL;
    self->silence_s = silence_s;
    self->end_job = end_job;
    self->is_dealer = rank == KJ_DEALER;
    self->first = self->is_dealer ? KJ_DEALER + 1 : KJ_DEALER;
    self->end = self->is_dealer ? ranks : KJ_DEALER + 1;
    for (int i = 0; i < ranks; i++)
        self->partners[i].sending = MPI_REQUEST_NULL;
    if ((errno = pthread_create(&self->thread, NULL, keep_watch, self)) == 0)
        return self;
    kj_fail_errno(error, NULL, "start a thread");
    free(self);
    return NULL;
}

void kj_pulse_stop(kj_pulse *pulse) {
    atomic_store(&pulse->stopping, true);
    pthread_join(pulse->thread, NULL);
    free(pulse);
}

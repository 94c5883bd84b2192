/* Notices a machine that is cut off. MPI itself waits for such a one until TCP gives up, or for
 * ever if nothing is being sent. So rank 0 and every other rank send each other pulses, each from a
 * thread of its own, however long a block takes. */
#ifndef KJ_MPI_PULSE_H
#define KJ_MPI_PULSE_H

#include "base/error.h"

typedef struct kj_pulse kj_pulse;

/* On every rank. The thread calls `end_job`, which must not return, if a partner has been silent
 * for so many seconds. */
kj_pulse *kj_pulse_start(double silence_s, void (*end_job)(const kj_error *), kj_error *error);

/* On every rank. It returns once rank 0 has called it too, and so watches until all is done. */
void kj_pulse_stop(kj_pulse *pulse);

#endif

/* One record for a job, from those of its ranks. */
#ifndef KJ_MPI_RECORDS_H
#define KJ_MPI_RECORDS_H

#include "harness/engine/join/record.h"

#endif

/* Turns the rows of a slice into queries. */
#ifndef KJ_TUNED_QUERIES_H
#define KJ_TUNED_QUERIES_H

#include "kernels/tuned/job.h"

/* Fills job->queries by the job's plan. No row may be longer than KJ_LONGEST_QUANTISED. */
bool kj_queries_make(kj_job *job);

#endif

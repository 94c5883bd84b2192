/* How one measured run ended. */
#ifndef KJ_MEASURE_OUTCOME_H
#define KJ_MEASURE_OUTCOME_H

#include "harness/engine/join/record.h"

typedef enum {
    KJ_RUN_OK,
    KJ_RUN_FAILED,
    KJ_RUN_CRASHED,
    KJ_RUN_TIMED_OUT,
    KJ_RUN_OUT_OF_MEMORY,
    KJ_RUN_LIED,     /* it claimed a row, a score or a time that cannot be true */
    KJ_RUN_DECLINED, /* an outside tool cannot take this data, which is no fault */
} kj_run_status;

/* A plain value, so it can cross a pipe. */
typedef struct {
    kj_run_status status;
    kj_error cause;    /* unless the status is KJ_RUN_OK */
    double elapsed_s;  /* of the child process */
    bool missed_truth; /* an exact kernel did not give the result that recall is measured by */
    kj_record record;  /* zeroed unless the status is KJ_RUN_OK */
} kj_run_outcome;

/* As in runs.csv. */
static inline const char *kj_run_status_name(kj_run_status status) {
    static const char *const names[] = {"ok",   "failed",  "crashed", "timed_out", "out_of_memory",
                                        "lied", "declined"};
    return names[status];
}

#endif

/* One HTML page about some sweeps. It has no script and needs no other file. */
#ifndef KJ_REPORT_REPORT_H
#define KJ_REPORT_REPORT_H

#include "harness/bench/report/results.h"

typedef struct {
    const char *title;    /* NULL for the usual one */
    const char *baseline; /* as in kj_rank_request */
} kj_report_request;

/* The page, or NULL with the arena's error set. */
const char *kj_report_page(kj_arena *arena, const kj_collection *collection,
                           const kj_report_request *request);

#endif

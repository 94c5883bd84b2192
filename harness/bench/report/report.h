/* One HTML page about some sweeps. It has no script and needs no other file.
 *
 * For each sweep, the page has these sections:
 * - Ranking: The table of `rank`, after a line on any failed or differing run; with outside
 *   tools, also the best kernel against the fastest of them at each point.
 * - Time: The usual figure; a heat map if there is a second axis; recall against time if a
 *   kernel is inexact. Medians with paired speed-ups; building and searching; each phase with
 *   its events.
 * - Work and I/O: A figure of multiply-adds, unless there are outside tools; work counts and
 *   pairs.
 * - Counters: Events, or why one was not measured; a table of each kernel's own counters.
 * - Correctness: Whether the exact kernels agree; failed, false, declined, unchecked and missing
 *   runs.
 * - Noise: Drift between batches; repeats that range over 10%; runs under 10 ms; single runs;
 *   wall time over 1.2 times CPU time on one thread; more load than cores.
 * - Provenance: Program, compiler, machine, input hashes and the spec.
 *
 * Each kind of warning takes one line, with its runs folded under it. Tables stop at 400 rows,
 * and each kind of figure at six. */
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

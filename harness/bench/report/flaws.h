/* Which times may not be compared, because the kernel did not do the job. */
#ifndef KJ_REPORT_FLAWS_H
#define KJ_REPORT_FLAWS_H

#include "harness/bench/report/measure.h"

#define KJ_FLAW_DIFFERS "differs"
#define KJ_FLAW_NOT_RUN "not run"

/* An entry for each series, at point * kernel_count + kernel: NULL if it is sound, and otherwise
 * one of the words above or the status of a run that was not ok. Returns NULL on failure. */
const char **kj_find_flaws(kj_arena *arena, const kj_folder *folder);

/* Whether any result differs from another or from the exact one. */
bool kj_results_differ(kj_arena *arena, const kj_folder *folder);

#endif

/* Runs another program as a kernel, by the protocol of docs/outside-tools.md. */
#ifndef KJ_MEASURE_OUTSIDE_TOOL_H
#define KJ_MEASURE_OUTSIDE_TOOL_H

#include "base/child.h"
#include "harness/bench/measure/outcome.h"
#include "harness/engine/join/join.h"

typedef struct {
    const char *command; /* exec:PROGRAM:key=value,... */
    const kj_dataset *r, *s;
    const kj_join_settings *settings;
    kj_child_limits limits;
    const char *temporary_folder; /* may be NULL */
    /* For a whole command: the paths of R and S, then any key=value, then NULL. Else NULL. */
    char *const *point;
} kj_outside_call;

/* Puts the tool's answers, unchecked, into `answers`; a whole command gives none. It ends every
 * child of the calling process. */
kj_run_status kj_run_outside_tool(const kj_outside_call *call, const kj_result_sink *answers,
                                  kj_record *record, kj_error *cause);

#endif

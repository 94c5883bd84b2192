/* What only the files of this folder, and their tests, use. */
#ifndef KJ_MEASURE_PRIVATE_H
#define KJ_MEASURE_PRIVATE_H

#include <stdbool.h>

#include "base/child.h"
#include "harness/bench/measure/outcome.h"
#include "harness/engine/join/join.h"
#include "harness/engine/join/meter.h"

/* What an approximate kernel or an outside tool returned, kept in a temporary file until the timing
 * is over. Nothing in it is believed: every pair is scored again. */

/* One process may write them, and its parent read them after it has ended. */
typedef struct {
    FILE *file; /* NULL if not open */
    const char *folder;
} kj_answers;

bool kj_answers_open(kj_answers *answers, const char *temporary_folder, kj_error *error);
void kj_answers_close(kj_answers *answers);

/* Rows come in ascending id, and their neighbours in any order. A score of NaN claims nothing. */
kj_result_sink kj_answers_sink(kj_answers *answers);
bool kj_answers_flush(kj_answers *answers, kj_error *error);

typedef struct {
    const kj_dataset *r, *s;
    const kj_join_settings *settings;
    double tolerance; /* of a claimed score, as a share of the sum of the products' magnitudes */
} kj_rescoring;

/* Puts each row's eligible answers into `results`, with their defined scores and order. A false
 * claim fails, and sets `*lied`. */
bool kj_answers_rescore(kj_answers *answers, const kj_rescoring *task,
                        const kj_result_sink *results, bool *lied, kj_error *error);

/* Runs another program as a kernel, by the protocol of docs/outside-tools.md. */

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

/* A PAPI set that counts the thread that opened it. */

/* Makes a set and starts it. Another thread may read and close one that is `shared`. Returns PAPI's
 * status; the set must be closed in any case. */
int kj_event_set_open(const int *codes, int count, bool shared, int *set);
void kj_event_set_close(int *set);

const char *kj_papi_cause(int status);

enum { KJ_PROCESSOR_COMPONENT = 0 }; /* PAPI's perf_event, the one that counts by thread */

/* Finds out which events can really be counted here. PAPI claims some that it cannot count, so each
 * is added to a set, started and read. */

enum { KJ_FROM_GETRUSAGE = -1 }; /* context switches, which Linux tells every user that way */

typedef struct {
    kj_event_count events[KJ_MAX_EVENTS]; /* with their names, and any reasons */
    int sources[KJ_MAX_EVENTS]; /* of those without a reason: a place in `codes`, or the above */
    size_t event_count;
    int codes[KJ_MAX_EVENTS]; /* PAPI can count all of these together, on each thread of the team */
    int code_count;
} kj_event_plan;

/* May raise the process's limit on open files, since each thread needs one for each event. */
void kj_probe_events(const kj_event_list *wanted, const kj_team *team, kj_event_plan *plan);

#endif

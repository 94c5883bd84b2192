/* A call of `join`, from its options to its output files. Another program, such as the one for MPI,
 * can run the same call with a loop of its own. */
#ifndef KJ_CLI_JOIN_CALL_H
#define KJ_CLI_JOIN_CALL_H

#include "harness/engine/join/join.h"
#include "harness/front/cli/command.h"

/* -o, --names, --files, --stats */
extern const kj_option kj_join_call_options[];

typedef struct {
    const kj_arguments *arguments; /* the caller's */
    kj_join_settings settings;
    kj_pair_request inputs;
    const char *output_path; /* NULL for standard output */
    const char *stats_path;  /* or NULL */
    bool names;
} kj_join_call;

/* Takes the options above and the groups of shared_options.h. With `quiet`, for
 * a process that writes no output, it leaves the outputs unchecked. */
bool kj_join_call_read(const kj_arguments *arguments, bool quiet, kj_join_call *call,
                       kj_error *error);

/* Does what kj_join_datasets does. */
typedef bool kj_join_runner(void *self, const kj_dataset *r, const kj_dataset *s,
                            const kj_join_settings *settings, const kj_result_sink *results,
                            kj_record *record, kj_error *error);

/* Opens the outputs and the inputs, joins, and puts the outputs in place. A NULL `runner` stands
 * for kj_join_datasets. */
bool kj_join_call_run(const kj_join_call *call, kj_join_runner *runner, void *self,
                      kj_error *error);

#endif

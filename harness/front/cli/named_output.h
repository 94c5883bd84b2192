/* An output file that is compressed if its name ends in .gz. Its content then waits in a
 * temporary file, so that the stream can seek either way. */
#ifndef KJ_CLI_NAMED_OUTPUT_H
#define KJ_CLI_NAMED_OUTPUT_H

#include "base/output.h"

typedef struct {
    kj_output *file;   /* to be finished by the caller, after kj_named_output_end */
    FILE *stream;      /* for the content */
    const char *label; /* of the stream, for messages */
    bool compressed;
} kj_named_output;

/* `path` is as for kj_output_open. Call kj_named_output_end after a failure too. */
bool kj_named_output_open(kj_named_output *output, const char *path, const char *temporary_folder,
                          kj_error *error);

/* If `ok`, hands all the content to the file. Otherwise it returns false. */
bool kj_named_output_end(kj_named_output *output, bool ok, kj_error *error);

/* Ends and finishes both, of which the second may never have been opened and be zeros. Whatever can
 * fail comes before either file takes its place. */
bool kj_named_outputs_finish(kj_named_output *first, kj_named_output *second, bool ok,
                             kj_error *error);

#endif

/* Writes rows in the format that the file's extension names. */
#ifndef KJ_CLI_ROW_FILE_H
#define KJ_CLI_ROW_FILE_H

#include "harness/engine/storage/facts.h"
#include "harness/front/cli/command.h"

typedef struct {
    /* Puts every row into `sink`, and says where they came from. */
    bool (*produce)(const void *self, kj_sink sink, kj_dataset_history *history, kj_error *error);
    const void *self;
    uint64_t expected_rows;  /* for the progress line; 0 if unknown */
    const kj_lexicon *terms; /* where they are once the rows have been produced; may be NULL */
    uint32_t index_base;     /* of an svmlight file */
} kj_row_producer;

#define KJ_ROW_FILE_OPTION                                                                         \
    {                                                                                              \
        .name = "output", .letter = 'o', .value = "FILE", .required = true,                        \
        .help = "a page file (.kjp), SciPy (.npz) or big-ann (.csr) matrix, Matrix Market (.mtx) " \
                "or svmlight file (.svm); a further .gz compresses any but the first"              \
    }

/* For a command with KJ_ROW_FILE_OPTION and kj_page_options. The file appears whole or not at all.
 */
bool kj_write_row_file(const kj_arguments *arguments, kj_row_producer producer, kj_error *error);

#endif

/* The table of settings, as the options that several commands take. */
#ifndef KJ_CLI_SHARED_OPTIONS_H
#define KJ_CLI_SHARED_OPTIONS_H

#include "datagen/source.h"
#include "harness/front/cli/command.h"

#define KJ_INPUT_HELP                                                                              \
    "An input is a page file (.kjp); an MS2, MGF, MSP, MassBank, mzML, mzXML, FASTA, "             \
    "Matrix Market, svmlight, .npz, .csr, JSONL or FPS file or a table of triples, plain or "      \
    "compressed; a folder, tar or zip archive; or - for standard input. Several inputs form one "  \
    "data set, in the order given."

extern const kj_option_group kj_kernel_options, kj_result_options, kj_preparation_options,
    kj_digestion_options, kj_execution_options, kj_page_options;

/* Changes `settings` by every given option that has the name of one, the command's own included,
 * and by --events. */
bool kj_read_settings(const kj_arguments *arguments, kj_settings *settings, kj_error *error);

/* 0 if --page-size was not given. */
bool kj_read_page_size(const kj_arguments *arguments, uint32_t *page_size, kj_error *error);

/* The operands as one data set, with its preparation and --temp-dir. */
bool kj_read_source(const kj_arguments *arguments, kj_source *source, kj_error *error);

#endif

/* Options that several commands take. Their names are also the keys of a sweep's spec. */
#ifndef KJ_CLI_SHARED_OPTIONS_H
#define KJ_CLI_SHARED_OPTIONS_H

#include "datagen/source.h"
#include "harness/front/cli/command.h"

#define KJ_INPUT_HELP                                                                              \
    "An input is a page file (.kjp); an MS2, MGF, MSP, MassBank, mzML, mzXML, FASTA, "             \
    "Matrix Market, svmlight, .npz, .csr, JSONL or FPS file or a table of triples, plain or "      \
    "compressed; a folder, tar or zip archive; or - for standard input. Several inputs form one "  \
    "data set, in the order given."

/* The keys of kj_preparation_set: those for FASTA files are the second group. */
extern const kj_option_group kj_preparation_options, kj_digestion_options;

/* --page-size, --temp-dir */
extern const kj_option_group kj_page_options;

/* The paper's defaults, changed by the options given. */
bool kj_read_preparation(const kj_arguments *arguments, kj_preparation *preparation,
                         kj_error *error);

/* The same from other defaults. */
bool kj_amend_preparation(const kj_arguments *arguments, kj_preparation *preparation,
                          kj_error *error);

/* 0 if --page-size was not given. */
bool kj_read_page_size(const kj_arguments *arguments, uint32_t *page_size, kj_error *error);

/* The operands as one data set, with its preparation and --temp-dir. */
bool kj_read_source(const kj_arguments *arguments, kj_source *source, kj_error *error);

#endif

/* Options that several commands take. Their names are also the keys of a sweep's spec. */
#ifndef KJ_CLI_SHARED_OPTIONS_H
#define KJ_CLI_SHARED_OPTIONS_H

#include "datagen/preparation.h"
#include "harness/cli/command.h"

/* --bin-width, --bin-offset, --index-base, --top-peaks, --sqrt, --metric */
extern const kj_option_group kj_preparation_options;

/* --page-size, --temp-dir */
extern const kj_option_group kj_page_options;

/* The paper's defaults, changed by the options given. */
bool kj_read_preparation(const kj_arguments *arguments, kj_preparation *preparation,
                         kj_error *error);

#endif

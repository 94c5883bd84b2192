/* The options of every command that runs a join. */
#ifndef KJ_CLI_JOIN_OPTIONS_H
#define KJ_CLI_JOIN_OPTIONS_H

#include "harness/engine/join/settings.h"
#include "harness/front/cli/command.h"

/* -k, --min-score, --exclude-self, --precursor-window */
extern const kj_option_group kj_result_options;

/* --threads, --buffer, --r-share, --strict-split, --disk, --direct, --events */
extern const kj_option_group kj_execution_options;

/* Changes `settings` by every given option that kj_join_set knows: those of the two groups, and
 * any of the command's own, such as --kernel. */
bool kj_read_join_settings(const kj_arguments *arguments, kj_join_settings *settings,
                           kj_error *error);

#endif

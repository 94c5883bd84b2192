/* knnjoin columns: what each column of a run's record means. */
#include "harness/engine/join/record.h"
#include "harness/front/cli/private.h"

static bool run(const kj_arguments *arguments, kj_error *error) {
    enum { HELP_INDENT = 24 };
    (void)arguments, (void)error;
    for (const kj_record_column *column = kj_record_columns; column->name; column++)
        kj_print_entry(stdout, column->name, HELP_INDENT, column->help);
    return true;
}

const kj_command kj_command_columns = {
    .name = "columns",
    .summary = "say what each column of a run's record means",
    .usage = "",
    .details = "These are the keys of `join --stats` and the columns of a sweep's runs.csv. The "
               "kernel's own counters, which `knnjoin kernels` lists, its events and its phases "
               "follow them there.",
    .example = "knnjoin columns",
    .run = run,
};

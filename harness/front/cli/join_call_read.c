/* Reads and checks the options of `join`, before any long work starts. */
#include <string.h>

#include "harness/bench/measure/events.h"
#include "harness/engine/join/results.h"
#include "harness/front/cli/join_call.h"
#include "harness/front/cli/output_guard.h"
#include "harness/front/cli/shared_options.h"

const kj_option kj_join_call_options[] = {
    {.name = "output",
     .letter = 'o',
     .value = "FILE",
     .help = "by extension: .csv, .mtx, .npz, big-ann ground truth (.gt, .bin, .ibin), or "
             ".tsv, which is the default; a further .gz compresses it"},
    {.name = "names",
     .help = "add the title or scan number of each side; with a window or a tolerance, its "
             "precursor too"},
    {.name = "files", .help = "add the file that each side came from, in a folder or archive"},
    {.name = "stats", .value = "FILE", .help = "write the record of the run, as JSON"},
    {0},
};

static bool check_outputs(const kj_join_call *call, kj_error *error) {
    const kj_planned_output outputs[] = {{call->output_path, .kind = KJ_OUTPUT_NEIGHBOURS},
                                         {call->stats_path, .kind = KJ_OUTPUT_RECORD}};
    if (!kj_guard_outputs(outputs, call->stats_path ? 2 : 1, kj_operands_of(call->arguments),
                          error))
        return false;
    return !(call->names || call->inputs.keep_files) ||
           kj_result_check_names(kj_result_format_of(call->output_path), error);
}

bool kj_join_call_read(const kj_arguments *arguments, bool quiet, kj_join_call *call,
                       kj_error *error) {
    const char *stats_path = kj_option_text(arguments, "stats");
    kj_settings settings = kj_settings_defaults();
    if (stats_path)
        settings.join.events = kj_default_events();
    kj_isa isa;
    if (!kj_read_settings(arguments, &settings, error) || !kj_isa_choose(&isa, error))
        return false;
    *call = (kj_join_call){
        .arguments = arguments,
        .settings = settings.join,
        .inputs = kj_join_inputs(&settings, arguments->operands[0], arguments->operands[1]),
        .output_path = kj_option_text(arguments, "output"),
        .stats_path = stats_path,
        .names = kj_option_given(arguments, "names")};
    call->inputs.keep_files = kj_option_given(arguments, "files");
    call->inputs.concurrently = settings.join.threads != 1;
    return quiet || check_outputs(call, error);
}

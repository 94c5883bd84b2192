/* Reads and checks the options of `join`, before any long work starts. */
#include <string.h>

#include "harness/bench/measure/events.h"
#include "harness/engine/join/results.h"
#include "harness/front/cli/join_call.h"
#include "harness/front/cli/join_options.h"
#include "harness/front/cli/output_guard.h"
#include "harness/front/cli/shared_options.h"

const kj_option kj_join_call_options[] = {
    {.name = "kernel",
     .value = "KERNEL",
     .help = "NAME, PATH.so or exec:PROGRAM, then optionally :key=value,... (tuned)"},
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
    {.name = "count-unpruned",
     .help = "add the multiply-adds of a join that prunes nothing to the record"},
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
    *call = (kj_join_call){.arguments = arguments,
                           .settings = kj_join_defaults(),
                           .inputs = {.r_path = arguments->operands[0],
                                      .s_path = arguments->operands[1],
                                      .temporary_folder = kj_option_text(arguments, "temp-dir"),
                                      .keep_files = kj_option_given(arguments, "files")},
                           .output_path = kj_option_text(arguments, "output"),
                           .stats_path = kj_option_text(arguments, "stats"),
                           .names = kj_option_given(arguments, "names")};
    kj_join_settings *settings = &call->settings;
    if (call->stats_path)
        settings->events = kj_default_events();
    kj_isa isa;
    if (!kj_read_join_settings(arguments, settings, error) || !kj_isa_choose(&isa, error))
        return false;
    call->inputs.concurrently = settings->threads != 1;
    return (quiet || check_outputs(call, error)) &&
           kj_read_page_size(arguments, &call->inputs.page_size, error) &&
           kj_read_preparation(arguments, &call->inputs.preparation, error);
}

/* Reads and checks the options of `join`, before any long work starts. */
#include <string.h>

#include "harness/cli/join_call.h"
#include "harness/cli/join_options.h"
#include "harness/cli/shared_options.h"
#include "harness/join/results.h"
#include "harness/storage/history.h"
#include "harness/system/files.h"
#include "kernels/base/memory.h"

const kj_option kj_join_call_options[] = {
    {.name = "kernel",
     .value = "KERNEL",
     .help = "NAME or PATH.so, then optionally :key=value,... (tuned)"},
    {.name = "output",
     .letter = 'o',
     .value = "FILE",
     .help = "by extension: .csv, .mtx, big-ann ground truth (.gt, .bin, .ibin), or else TSV"},
    {.name = "names", .help = "add the title or scan number of each side"},
    {.name = "stats", .value = "FILE", .help = "write the record of the run, as JSON"},
    {.name = "count-unpruned",
     .help = "add the multiply-adds of a join that prunes nothing to the record"},
    {0},
};

/* Devices and pipes may be named twice; only a file would be replaced. */
static bool would_replace(const char *output, const char *other) {
    if (!output || !other || strcmp(output, "-") == 0 || strncmp(output, "/dev/", 5) == 0)
        return false;
    return strcmp(output, other) == 0 || kj_same_file(output, other);
}

static bool check_outputs(const kj_join_call *call, kj_error *error) {
    const char *outputs[] = {call->output_path, call->stats_path};
    for (size_t i = 0; i < KJ_COUNT_OF(outputs); i++)
        if (would_replace(outputs[i], call->inputs.r_path) ||
            would_replace(outputs[i], call->inputs.s_path))
            return kj_fail_usage(error, "%s is an input; name another file for the output",
                                 outputs[i]);
    if (would_replace(call->stats_path, call->output_path))
        return kj_fail_usage(error, "-o and --stats both name %s", call->stats_path);
    return !call->names || kj_result_check_names(kj_result_format_of(call->output_path), error);
}

/* Storage cannot tell a default from an option that spells the default out, but a user who spells
 * it out means it. */
static bool check_page_file(const kj_arguments *arguments, const char *path, bool quiet,
                            const kj_preparation *wanted, kj_error *error) {
    if (!kj_is_page_file(path))
        return true;
    kj_source source = {.paths = &path, .path_count = 1, .preparation = KJ_PREPARATION_DEFAULT};
    kj_dataset *dataset = kj_dataset_open(&source, 0, error);
    if (!dataset)
        return false;
    kj_dataset_history history = kj_dataset_facts_of(dataset)->history;
    kj_dataset_close(dataset);
    if (kj_option_given(arguments, "bin-width") || kj_option_given(arguments, "bin-offset"))
        if (!kj_history_require_bins(&history, wanted, path, error))
            return false;
    char steps[KJ_STEPS_TEXT_SIZE];
    bool asked = kj_preparation_changes_rows(wanted) || kj_option_given(arguments, "metric");
    if (!quiet && asked && kj_preparation_changes_rows(&history.preparation))
        kj_note("%s was converted with %s; that is neither repeated nor undone", path,
                kj_row_steps_text(&history.preparation, steps));
    return true;
}

static bool read_inputs(const kj_arguments *arguments, bool quiet, kj_pair_request *inputs,
                        kj_error *error) {
    const char *page_size = kj_option_text(arguments, "page-size");
    if (page_size && !kj_page_size_parse(page_size, &inputs->page_size, error))
        return kj_option_blame("page-size", error);
    const kj_preparation *wanted = &inputs->preparation;
    return kj_read_preparation(arguments, &inputs->preparation, error) &&
           check_page_file(arguments, inputs->r_path, quiet, wanted, error) &&
           (strcmp(inputs->r_path, inputs->s_path) == 0 ||
            check_page_file(arguments, inputs->s_path, quiet, wanted, error));
}

bool kj_join_call_read(const kj_arguments *arguments, bool quiet, kj_join_call *call,
                       kj_error *error) {
    *call = (kj_join_call){.settings = kj_join_defaults(),
                           .inputs = {.r_path = arguments->operands[0],
                                      .s_path = arguments->operands[1],
                                      .temporary_folder = kj_option_text(arguments, "temp-dir")},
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
    return check_outputs(call, error) && read_inputs(arguments, quiet, &call->inputs, error);
}

#include "harness/front/cli/join_options.h"

#include <string.h>

#include "harness/bench/measure/events.h"

static const kj_option result_options[] = {
    {.name = "k", .letter = 'k', .value = "N", .help = "neighbours for each row of R (5)"},
    {.name = "min-score",
     .value = "X",
     .help = "leave out neighbours that score less, by more than 5 parts in 10 million"},
    {.name = "exclude-self", .help = "row i of S is no neighbour of row i of R"},
    {.name = "precursor-window",
     .value = "WIDTH",
     .help = "only rows whose precursor is this near, such as 0.5Da or 20ppm (none)"},
    {0},
};

const kj_option_group kj_result_options = {"What is found", result_options};

static const kj_option execution_options[] = {
    {.name = "threads", .value = "N|auto", .help = "threads for the kernel; auto is every core"},
    {.name = "buffer",
     .value = "SIZE",
     .help = "memory for pages: 512M, 50% (of R plus S), or auto, which suits the machine"},
    {.name = "r-share", .value = "SHARE", .help = "R's part of the buffer (80%)"},
    {.name = "strict-split", .help = "do not lend one side the frames that the other cannot fill"},
    {.name = "disk",
     .value = "MODEL",
     .help = "for modelled I/O time: hdd, ssd, nvme or SEEK_MS:MB_PER_S (hdd)"},
    {.name = "direct", .help = "read past the operating system's cache"},
    {.name = "events", .value = "LIST", .help = "PAPI events between commas, default or none"},
    {0},
};

const kj_option_group kj_execution_options = {"How it runs", execution_options};

bool kj_read_join_settings(const kj_arguments *arguments, kj_join_settings *settings,
                           kj_error *error) {
    settings->temporary_folder = kj_option_text(arguments, "temp-dir");
    for (size_t i = 0; i < arguments->given_count; i++) {
        const kj_given_option *given = &arguments->given[i];
        if (kj_join_has_setting(given->option->name) &&
            !kj_join_set(settings, given->option->name, given->value, error))
            return false;
        if (strcmp(given->option->name, "events") == 0 &&
            !kj_events_parse(given->value, &settings->events, error)) {
            kj_error_locate(error, "events", 0);
            return false;
        }
    }
    return true;
}
